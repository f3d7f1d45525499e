// Drawing and reshaping on the chart, with a mouse or a finger.

/**
 * @typedef {object} DrawingTool
 * @property {string} label
 * @property {string} hint
 * @property {number} fewest points that make a shape
 * @property {Omit<PlanShape, "points">} [makes] absent for the ruler
 */

/** @type {Record<string, DrawingTool>} */
const DRAWING_TOOLS = {
  fence: { label: "Fence", hint: "Press at each corner of the water that vehicles may use.", fewest: 3, makes: { role: "fence" } },
  region: { label: "Region", hint: "Press at each corner of the water to search.", fewest: 3, makes: { role: "region" } },
  corridor: { label: "Corridor", hint: "Press along the middle of the channel to search.", fewest: 2, makes: { role: "region", width: 100 } },
  afresh: { label: "Search afresh", hint: "Press at each corner of the water to search again.", fewest: 3, makes: { role: "afresh" } },
  "keep-out": { label: "Keep-out", hint: "Press at each corner of the water to stay out of.", fewest: 3, makes: { role: "keep-out" } },
  circle: { label: "Keep-out circle", hint: "Press at the centre of the water to stay out of.", fewest: 1, makes: { role: "keep-out", radius: 50 } },
  ruler: { label: "Ruler", hint: "Press at each end of a distance.", fewest: Infinity },
};

/** @implements {ChartTool} */
class Drawing {
  /** @type {DrawingTool | null} with none, a press selects a shape */
  tool = null;
  /** @type {Pair[]} the points so far of what is being drawn */
  sketch = [];
  /** The index of a shape in the plan, or -1. */
  selected = -1;
  /** @type {{ring: number, index: number} | null} */
  corner = null;
  onChange = () => {};
  /** @type {PlanShape | null} the selected shape, as it is while a handle is held */
  #dragged = null;
  /** @type {Pair | null} */
  #pointer = null;

  /**
   * @param {Chart} chart
   * @param {Draft} draft
   */
  constructor(chart, draft) {
    this.chart = chart;
    this.draft = draft;
  }

  /** @returns {PlanShape | undefined} */
  get shape() {
    return this.draft.plan.shapes[this.selected];
  }

  /** @returns {Pair | undefined} */
  get cornerPosition() {
    return this.shape && this.corner ? ringsOf(this.shape)[this.corner.ring]?.[this.corner.index] : undefined;
  }

  get #origin() {
    return this.chart.scene.outline.origin;
  }

  /** @param {DrawingTool | null} tool */
  use(tool) {
    Object.assign(this, { tool, sketch: [], selected: -1, corner: null });
    this.onChange();
  }

  /** @param {number} index */
  select(index) {
    const corner = this.draft.plan.shapes[index]?.radius ? { ring: 0, index: 0 } : null;
    Object.assign(this, { tool: null, sketch: [], selected: index, corner });
    this.onChange();
  }

  /** @param {Pair} point */
  addPoint(point) {
    this.sketch.push(point);
    if (this.tool?.fewest === 1) this.finish();
    else this.onChange();
  }

  removeLastPoint() {
    this.sketch.pop();
    this.onChange();
  }

  finish() {
    const { tool, sketch, draft } = this;
    if (!tool?.makes || sketch.length < tool.fewest) return;
    draft.setShape(draft.plan.shapes.length, { ...tool.makes, points: sketch });
    this.select(draft.plan.shapes.length - 1);
  }

  /** @param {Pair} point */
  moveCorner(point) {
    if (this.shape && this.corner) this.draft.setShape(this.selected, spliced(this.shape, this.corner, 1, [point]));
  }

  get canRemoveCorner() {
    if (!this.shape || !this.corner || !this.cornerPosition) return false;
    return this.corner.ring > 0 || this.shape.points.length > (this.shape.width ? 2 : 3);
  }

  removeCorner() {
    const { shape, corner } = this;
    if (!shape || !corner || !this.canRemoveCorner) return;
    this.corner = null;
    this.draft.setShape(this.selected, spliced(shape, corner, 1, []));
  }

  removeShape() {
    const index = this.selected;
    if (!this.shape) return;
    this.select(-1);
    this.draft.setShape(index, null);
  }

  /** @type {ChartTool["point"]} */
  point(pixel) {
    this.#pointer = pixel;
    if (this.sketch.length) this.chart.repaint();
  }

  /** @type {ChartTool["tap"]} */
  tap(pixel, reach) {
    const at = this.chart.view.toWorld(pixel);
    if (!this.tool) return this.select(this.#smallestShapeAt(at));
    const near = (/** @type {Pair | undefined} */ point) => point && apart(this.#pixelOf(point), pixel) < reach * 0.6;
    if (near(this.sketch.at(-1)) || (this.tool.fewest === 3 && near(this.sketch[0]))) this.finish();
    else this.addPoint(toLonLat(this.#origin, at));
  }

  /** @type {ChartTool["grab"]} */
  grab(pixel, reach) {
    const { shape } = this;
    const handles = shape ? handlesOf(shape, this.#origin, this.chart.view) : [];
    const [handle] = handles.filter((each) => apart(each.pixel, pixel) < reach).sort((a, b) => apart(a.pixel, pixel) - apart(b.pixel, pixel));
    if (!shape || !handle) return null;
    if (handle.kind === "corner" || handle.kind === "edge") this.corner = { ring: handle.ring, index: handle.index };
    this.#dragged = handle.kind === "edge" ? this.#reshaped(shape, handle, handle.pixel) : null;
    return {
      // The handle keeps its distance from the finger, so that it does not jump when it is taken.
      move: ([x, y]) => {
        this.#dragged = this.#reshaped(shape, handle, [handle.pixel[0] + x - pixel[0], handle.pixel[1] + y - pixel[1]]);
        this.chart.repaint();
      },
      end: (completed) => {
        const dragged = this.#dragged;
        this.#dragged = null;
        if (dragged && completed && this.shape === shape) this.draft.setShape(this.selected, dragged);
        else this.onChange();
      },
    };
  }

  /**
   * @param {PlanShape} shape
   * @param {Handle} handle
   * @param {Pair} pixel where the handle is now
   * @returns {PlanShape}
   */
  #reshaped(shape, handle, pixel) {
    const [origin, from, to] = [this.#origin, this.chart.view.toWorld(handle.pixel), this.chart.view.toWorld(pixel)];
    const { lines } = placeShape(shape, origin);
    if (handle.kind === "radius") return { ...shape, radius: Math.max(1, Math.round(apart(lines[0][0], to))) };
    if (handle.kind !== "whole") return spliced(shape, handle, handle.kind === "edge" ? 0 : 1, [toLonLat(origin, to)]);
    const [points, ...holes] = lines.map((line) => line.map(([x, y]) => toLonLat(origin, [x + to[0] - from[0], y + to[1] - from[1]])));
    return { ...shape, points, holes };
  }

  /** @param {Pair} at */
  #smallestShapeAt(at) {
    let found = { index: -1, size: Infinity };
    this.draft.plan.shapes.forEach((shape, index) => {
      const { water } = placeShape(shape, this.#origin);
      const size = (water.box.right - water.box.left) * (water.box.top - water.box.bottom);
      if (size <= found.size && shapeHolds(water, at)) found = { index, size };
    });
    return found.index;
  }

  /** @param {Pair} point */
  #pixelOf(point) {
    return this.chart.view.toScreen(toChart(this.#origin, point));
  }

  /** @type {ChartTool["draw"]} */
  draw(pen) {
    const { view } = this.chart;
    for (const shape of this.draft.plan.shapes) {
      if (shape !== this.shape) drawPlanShape(pen, view, placeShape(shape, this.#origin).water, shape.role, false);
    }
    const chosen = this.#dragged ?? this.shape;
    if (chosen) {
      drawPlanShape(pen, view, placeShape(chosen, this.#origin).water, chosen.role, true);
      for (const handle of handlesOf(chosen, this.#origin, view)) {
        const held = handle.kind === "corner" && handle.ring === this.corner?.ring && handle.index === this.corner.index;
        drawHandle(pen, handle, ROLES[chosen.role].colour, held);
      }
    }
    if (!this.tool || !this.sketch.length) return;
    const points = this.#pointer ? [...this.sketch, toLonLat(this.#origin, view.toWorld(this.#pointer))] : this.sketch;
    drawSketch(pen, points, points.map((point) => this.#pixelOf(point)), this.tool.makes ? ROLES[this.tool.makes.role].colour : INK);
  }
}

/** @param {PlanShape} shape */
function ringsOf({ points, holes }) {
  return [points, ...(holes ?? [])];
}

/**
 * Returns a shape with some corners replaced. A hole that is left with fewer than three goes.
 * @param {PlanShape} shape
 * @param {{ring: number, index: number}} at
 * @param {number} count
 * @param {Pair[]} corners
 * @returns {PlanShape}
 */
function spliced(shape, { ring, index }, count, corners) {
  const rings = ringsOf(shape);
  rings[ring] = [...rings[ring].slice(0, index), ...corners, ...rings[ring].slice(index + count)];
  return { ...shape, points: rings[0], holes: rings.slice(1).filter((hole) => hole.length >= 3) };
}
