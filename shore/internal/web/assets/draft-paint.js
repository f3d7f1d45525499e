// How a plan's shapes lie on the chart, and how they and their handles are drawn.

/** @typedef {{origin: Pair, lines: Pair[][], water: Shape}} PlacedShape lines are its points and holes, in metres */

/**
 * @typedef {object} Handle
 * @property {"corner" | "edge" | "whole" | "radius"} kind an edge's handle makes a new corner before index
 * @property {Pair} pixel
 * @property {number} ring 0 for the points, and then each hole
 * @property {number} index
 */

/** @type {WeakMap<PlanShape, PlacedShape>} */
const placedShapes = new WeakMap();

/**
 * @param {PlanShape} shape
 * @param {Pair} origin
 */
function placeShape(shape, origin) {
  let placed = placedShapes.get(shape);
  if (placed?.origin !== origin) {
    const lines = [shape.points, ...(shape.holes ?? [])].map((ring) => ring.map((point) => toChart(origin, point)));
    const outlines = shape.radius ? [circleOutline(lines[0][0], shape.radius)] : shape.width ? [corridorOutline(lines[0], shape.width)] : lines;
    const rings = outlines.map((ring) => Float64Array.from(ring.flat()));
    placed = { origin, lines, water: { rings, box: boxAround(rings) } };
    placedShapes.set(shape, placed);
  }
  return placed;
}

/**
 * @param {Pair} centre
 * @param {number} radius
 * @returns {Pair[]}
 */
function circleOutline([x, y], radius) {
  return Array.from({ length: 64 }, (_, i) => [x + radius * Math.cos((i * Math.PI) / 32), y + radius * Math.sin((i * Math.PI) / 32)]);
}

/**
 * A strip with mitred bends. The station rounds a bend that is very sharp, where this merely cuts it short.
 * @param {Pair[]} line
 * @param {number} width
 * @returns {Pair[]}
 */
function corridorOutline(line, width) {
  /** @type {(from: Pair, to: Pair) => Pair} */
  const along = ([x, y], [toX, toY]) => {
    const length = Math.hypot(toX - x, toY - y) || 1;
    return [(toX - x) / length, (toY - y) / length];
  };
  /** @type {(side: number) => Pair[]} */
  const edge = (side) => line.map((at, i) => {
    const [into, out] = [along(line[i - 1] ?? at, at), along(at, line[i + 1] ?? at)];
    const reach = (side * width) / 2 / Math.max(0.5, 1 + into[0] * out[0] + into[1] * out[1]);
    return [at[0] - (into[1] + out[1]) * reach, at[1] + (into[0] + out[0]) * reach];
  });
  return [...edge(1), ...edge(-1).reverse()];
}

/**
 * @param {Shape} shape
 * @param {Pair} at
 */
function shapeHolds({ rings }, [x, y]) {
  let inside = false;
  for (const xy of rings) {
    for (let i = 0, j = xy.length - 2; i < xy.length; j = i, i += 2) {
      if (xy[i + 1] > y !== xy[j + 1] > y && x < xy[i] + ((y - xy[i + 1]) * (xy[j] - xy[i])) / (xy[j + 1] - xy[i + 1])) inside = !inside;
    }
  }
  return inside;
}

/** @type {(a: Pair, b: Pair) => number} */
const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/**
 * Returns the handles in view. Corners that crowd together show only once the chart is zoomed in.
 * @param {PlanShape} shape
 * @param {Pair} origin
 * @param {Viewport} view
 * @returns {Handle[]}
 */
function handlesOf(shape, origin, view) {
  const [crowded, roomForEdge] = [22, 70];
  const { lines, water: { box } } = placeShape(shape, origin);
  /** @type {Handle[]} */
  const handles = [];
  /** @type {(kind: Handle["kind"], pixel: Pair, ring?: number, index?: number) => void} */
  const add = (kind, pixel, ring = 0, index = 0) => {
    if (pixel[0] > 0 && pixel[1] > 0 && pixel[0] < view.width && pixel[1] < view.height) handles.push({ kind, pixel, ring, index });
  };
  lines.forEach((line, ring) => {
    const pixels = line.map((at) => view.toScreen(at));
    let shown = pixels[0];
    pixels.forEach((pixel, index) => {
      if (!index || apart(pixel, shown) >= crowded) add("corner", (shown = pixel), ring, index);
      const next = pixels[index + 1] ?? (shape.width ? pixel : pixels[0]);
      if (apart(pixel, next) > roomForEdge) add("edge", [(pixel[0] + next[0]) / 2, (pixel[1] + next[1]) / 2], ring, index + 1);
    });
  });
  // A fence or a region follows the shore, so nothing invites a slip of the finger to move all of it.
  if (shape.radius) add("radius", view.toScreen([box.right, lines[0][0][1]]));
  else if (shape.role === "keep-out" || shape.role === "afresh") add("whole", view.toScreen([(box.left + box.right) / 2, (box.bottom + box.top) / 2]));
  return handles;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} colour
 * @param {number} width
 * @param {number[]} dashes
 */
function strokeOnWhite(pen, colour, width, dashes = []) {
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: width + 2 });
  pen.stroke();
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Viewport} view
 * @param {Shape} water
 * @param {Role} role
 * @param {boolean} selected
 */
function drawPlanShape(pen, view, water, role, selected) {
  if (!boxesMeet(water.box, view.box(), 0)) return;
  pen.beginPath();
  for (const xy of water.rings) {
    pen.moveTo(...view.toScreen([xy[xy.length - 2], xy[xy.length - 1]]));
    for (let i = 0; i < xy.length; i += 2) pen.lineTo(...view.toScreen([xy[i], xy[i + 1]]));
  }
  strokeOnWhite(pen, ROLES[role].colour, selected ? 3.5 : 2, role === "region" || role === "afresh" ? [8, 6] : []);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Pick<Handle, "kind" | "pixel">} handle
 * @param {string} colour
 * @param {boolean} selected
 */
function drawHandle(pen, { kind, pixel: [x, y] }, colour, selected) {
  pen.beginPath();
  pen.arc(x, y, kind === "whole" ? 11 : 7, 0, 2 * Math.PI);
  finishSymbol(pen, selected ? colour : "#fff", colour, kind === "edge" ? 1 : 2.5);
  if (kind !== "edge" && kind !== "whole") return;
  const arm = kind === "whole" ? 6 : 3.5;
  pen.beginPath();
  for (const [right, down] of [[arm, 0], [0, arm]]) {
    pen.moveTo(x - right, y - down);
    pen.lineTo(x + right, y + down);
  }
  pen.lineWidth = 1.75;
  pen.stroke();
}

/**
 * A leg's length and true bearing.
 * @param {Pair} from longitude and latitude
 * @param {Pair} to
 */
function measureLeg(from, to) {
  const [east, north] = toChart(from, to);
  return { metres: Math.hypot(east, north), bearing: Math.round(Math.atan2(east, north) / DEGREE + 360) % 360 };
}

/** @param {number} metres */
function lengthText(metres) {
  return metres < 10000 ? `${metres.toFixed(metres < 100 ? 1 : 0)} m` : `${(metres / 1000).toFixed(2)} km`;
}

/**
 * Draws a line that is being drawn or measured, with each leg's length and bearing.
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair[]} points longitude and latitude
 * @param {Pair[]} pixels
 * @param {string} colour
 */
function drawSketch(pen, points, pixels, colour) {
  pen.beginPath();
  for (const pixel of pixels) pen.lineTo(...pixel);
  strokeOnWhite(pen, colour, 2.5);
  pixels.forEach((pixel, i) => {
    drawHandle(pen, { kind: "corner", pixel }, colour, false);
    if (!i || apart(pixel, pixels[i - 1]) < 40) return;
    const { metres, bearing } = measureLeg(points[i - 1], points[i]);
    const middle = /** @type {Pair} */ ([(pixel[0] + pixels[i - 1][0]) / 2 + 8, (pixel[1] + pixels[i - 1][1]) / 2 - 10]);
    drawLabel(pen, `${lengthText(metres)}, ${String(bearing).padStart(3, "0")}°`, middle, INK);
  });
}
