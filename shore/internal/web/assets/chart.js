// The chart that both pages show.

/**
 * @typedef {object} Scene
 * @property {Outline} outline
 * @property {Share[]} shares
 * @property {Trace[]} swaths
 * @property {Trace[]} tracks
 * @property {Gap[]} gaps
 * @property {Float64Array} marks
 */

/**
 * @typedef {object} Markers
 * @property {ContactMarker[]} contacts
 * @property {FailureMarker[]} failures
 * @property {VehicleMarker[]} vehicles
 * @property {VesselMarker[]} vessels
 * @property {Pair[]} homes
 * @property {string} selected a contact's id
 * @property {number[]} spotlit vehicles to ring
 */

/** @typedef {{swaths: boolean, tracks: boolean, shares: boolean, contacts: boolean, basemap: boolean, mosaic: boolean}} Layers */
/** @typedef {"base" | "water" | "swaths" | "mosaic" | "tracks" | "land"} SheetName */

/**
 * @typedef {object} ChartTool what takes the pointer, and draws over the chart, while a task is edited
 * @property {(pen: CanvasRenderingContext2D) => void} draw
 * @property {(pixel: Pair | null) => void} point where a mouse hovers
 * @property {Gestures["tapped"]} tap
 * @property {Gestures["grabbed"]} grab
 */

/** @type {SheetName[]} */
const SHEETS = ["base", "water", "swaths", "mosaic", "tracks", "land"];

// Sheets reach past the window by this share of it, so that a short pan uncovers no blank edge.
const SHEET_MARGIN = 0.25;
const SETTLE_MS = 140;
// Seconds of a survey. Painting more at once would get wrong who was first to the water.
const LONGEST_STEP = 900;
// Metres of water shown round the vehicles, or round a typed position, while there is no area.
const ROOM_TO_DRAW = 400;
// Metres from its origin beyond which the flat chart is visibly out of shape.
const FURTHEST_FROM_ORIGIN = 300000;

class Chart {
  view = new Viewport();
  /** @type {Layers} */
  layers = { swaths: true, tracks: true, shares: true, contacts: true, basemap: true, mosaic: true };
  /** @type {Markers} */
  markers = { contacts: [], failures: [], vehicles: [], vessels: [], homes: [], selected: "", spotlit: [] };
  /** @type {(id: string) => void} */
  onContactPicked = () => {};
  /** @type {((lonLat: Pair) => void) | null} if set, it takes the next tap in place of a contact */
  onPlacePicked = null;
  /** @type {ChartTool | null} */
  tool = null;
  /** @type {Basemap | null} */
  basemap = null;
  /** @type {Basemap | null} */
  mosaic = null;

  /** @type {Waters | null} */
  #draft = null;
  /** @type {Pair | null} the longitude and latitude last pointed at */
  #pointedAt = null;
  #credit = element("div", "chart-credit");
  #sheets = { base: new Sheet(), water: new Sheet(), swaths: new Sheet(), mosaic: new Sheet(), tracks: new Sheet(), land: new Sheet() };
  #stack = element("div", "chart-sheets", ...SHEETS.map((name) => this.#sheets[name].canvas));
  #surface = element("canvas", "chart-surface");
  #scaleBar = element("div", "chart-scale");
  #position = element("span", "");
  /** The view that the sheets were painted for. */
  #painted = new Viewport();
  /** @type {Set<SheetName>} */
  #outdated = new Set();
  /** @type {Map<string, number>} where in the scene each vehicle's latest swath and track are */
  #lastTraces = new Map();
  #time = Infinity;
  #fitted = true;
  #frame = 0;
  #settling = 0;

  /**
   * @param {HTMLElement} container
   * @param {Scene} scene
   */
  constructor(container, scene) {
    this.scene = scene;
    for (const name of SHEETS) this.#sheets[name].canvas.dataset.sheet = name;
    this.#surface.tabIndex = 0;
    this.#surface.setAttribute("aria-label", "Chart, north up. Arrow keys pan; plus and minus zoom.");
    const north = element("div", "chart-north", "N");
    const readout = element("div", "chart-position", this.#position, positionFormat);
    container.append(this.#stack, this.#surface, this.#buttons(), north, this.#scaleBar, readout, this.#credit);
    const showPosition = () => setText(this.#position, this.#pointedAt ? positionText(this.#pointedAt) : "");
    positionFormat.addEventListener("change", showPosition);
    watchGestures(this.#surface, this.view, {
      moved: (held) => this.#moved(held),
      pointed: (pixel, hovering) => {
        this.#pointedAt = toLonLat(this.scene.outline.origin, this.view.toWorld(pixel));
        showPosition();
        this.tool?.point(hovering ? pixel : null);
      },
      tapped: (pixel, reach) => {
        if (this.onPlacePicked) return this.onPlacePicked(toLonLat(this.scene.outline.origin, this.view.toWorld(pixel)));
        if (!this.tool) return this.#pick(pixel);
        this.#fitted = false; // the chart must not move under a drawing
        this.tool.tap(pixel, reach);
      },
      doubleClicked: (pixel) => {
        if (this.tool) return; // there it ends a drawing
        this.view.zoom(2, pixel);
        this.#moved(false);
      },
      grabbed: (pixel, reach) => this.tool?.grab(pixel, reach) ?? null,
    });
    this.#surface.addEventListener("pointerleave", () => this.tool?.point(null));
    new ResizeObserver(() => this.#resize(container.clientWidth, container.clientHeight)).observe(container);
  }

  /** @returns {Waters} those of the draft if one is shown, and otherwise those in force */
  get waters() {
    const { outline: { fence, region, keepOuts, afresh }, shares } = this.scene;
    return this.#draft ?? { fences: fence.rings.length ? [fence] : [], regions: region.rings.length ? [region] : [], keepOuts, afresh, shares };
  }

  /** @param {Waters | null} draft */
  showDraft(draft) {
    this.#draft = draft;
    this.repaint("water", "land");
  }

  /**
   * @param {BasemapInfo | null} info
   * @param {Basemap["addressOf"]} addressOf
   */
  useBasemap(info, addressOf) {
    if (JSON.stringify(info) === JSON.stringify(this.basemap?.info ?? null)) return;
    this.basemap = info && new Basemap(info, addressOf, () => this.repaint("base"));
    setText(this.#credit, info?.attribution ?? "");
    this.#repaintAll();
  }

  /**
   * @param {BasemapInfo | null} info
   * @param {Basemap["addressOf"]} addressOf
   */
  useMosaic(info, addressOf) {
    if (JSON.stringify(info) === JSON.stringify(this.mosaic?.info ?? null)) return;
    this.mosaic = info && new Basemap(info, addressOf, () => this.repaint("mosaic"), 0);
    this.#repaintAll();
  }

  /**
   * Shows another scene, whose origin may differ, and keeps the same water in view.
   * @param {Scene} scene
   */
  setScene(scene) {
    const middle = toLonLat(this.scene.outline.origin, [this.view.x, this.view.y]);
    this.scene = scene;
    this.#lastTraces.clear();
    [this.view.x, this.view.y] = toChart(scene.outline.origin, middle);
    this.#repaintAll();
  }

  /** Fits the chart again, unless the operator has chosen a view that still shows some of the water. */
  refit() {
    if (this.#fitted || !boxesMeet(this.#home(), this.view.box(), 0)) this.fit();
  }

  /**
   * Moves the origin to a far position, provided that the station has placed nothing on the chart.
   * @param {Pair} lonLat
   */
  adoptOrigin(lonLat) {
    const { outline } = this.scene;
    const degrees = Math.hypot(lonLat[0] - outline.origin[0], lonLat[1] - outline.origin[1]);
    if (outline.fence.rings.length || this.markers.vehicles.length || degrees * DEGREE * EQUATOR_RADIUS < FURTHEST_FROM_ORIGIN) return;
    outline.origin = lonLat;
    this.centre([0, 0]);
  }

  /** The area if there is one, or else the vehicles, or else the mosaic or the basemap. */
  #home() {
    const { fences } = this.waters;
    if (fences.length) return boxAround(fences.flatMap(({ rings }) => rings));
    const places = this.markers.vehicles.map(({ at }) => at);
    const picture = this.mosaic ?? this.basemap;
    if (!places.length && picture) return picture.box(this.scene.outline.origin);
    return boxAround((places.length ? places : [[0, 0]]).map(([x, y]) => Float64Array.of(x - ROOM_TO_DRAW, y - ROOM_TO_DRAW, x + ROOM_TO_DRAW, y + ROOM_TO_DRAW)));
  }

  /** Shows the whole area, and keeps doing so as the window changes. */
  fit() {
    this.view.fit(this.#home(), this.tool ? 60 : 24);
    this.#fitted = true;
    this.#repaintAll();
  }

  /**
   * Brings a place to the middle.
   * @param {Pair} at
   * @param {number} leastScale
   */
  centre([x, y], leastScale = 0) {
    Object.assign(this.view, { x, y, scale: Math.max(this.view.scale, leastScale) });
    this.#fitted = false;
    this.#repaintAll();
  }

  /**
   * Pans to a place only if it is out of sight.
   * @param {Pair} at
   */
  reveal([x, y]) {
    if (!boxesMeet({ left: x, right: x, bottom: y, top: y }, this.view.box(), -20 / this.view.scale)) this.centre([x, y]);
  }

  /** @param {Box} box */
  zoomTo(box) {
    this.view.fit(box, 80);
    this.#fitted = false;
    this.#repaintAll();
  }

  /**
   * @param {keyof Layers} layer
   * @param {boolean} shown
   */
  showLayer(layer, shown) {
    this.layers[layer] = shown;
    this.repaint(...SHEETS);
  }

  /**
   * Shows timed traces up to a moment. Going forward paints only what is new.
   * @param {number} time
   */
  setTime(time) {
    const before = this.#time;
    this.#time = time;
    if (time < before || time - before > LONGEST_STEP) return this.repaint("swaths", "tracks");
    for (const name of /** @type {const} */ (["swaths", "tracks"])) {
      if (this.layers[name]) paintTraces(this.#sheets[name], this.scene[name].filter((trace) => trace.times), before, time);
    }
    this.repaint();
  }

  /**
   * Adds traces, painting only them.
   * @param {"swaths" | "tracks"} name
   * @param {Trace[]} traces
   */
  extend(name, traces) {
    const held = this.scene[name];
    for (const trace of traces) {
      const key = `${name} ${trace.vehicle}`;
      const last = this.#lastTraces.get(key) ?? held.length;
      const longer = held[last]?.vehicle === trace.vehicle && joined(held[last], trace);
      if (longer) held[last] = longer;
      else this.#lastTraces.set(key, held.push(trace) - 1);
    }
    const lastAfresh = this.scene.outline.afresh.at(-1)?.from ?? 0;
    if (name === "swaths" && traces.some(({ revision = 0 }) => revision < lastAfresh)) this.repaint(name); // some of it may not count
    if (this.layers[name] && !this.#outdated.has(name)) paintTraces(this.#sheets[name], traces, -Infinity, this.#time);
  }

  /**
   * Redraws the markers in the next frame, and the sheets named.
   * @param {...SheetName} names
   */
  repaint(...names) {
    for (const name of names) this.#outdated.add(name);
    this.#frame ||= requestAnimationFrame(() => this.#draw());
  }

  #buttons() {
    /** @type {(label: string, title: string, action: () => void) => HTMLElement} */
    const titled = (label, title, action) => Object.assign(button(label, "", action), { title, ariaLabel: title });
    const zoom = (/** @type {number} */ factor) => () => {
      this.view.zoom(factor);
      this.#moved(false);
    };
    return element("div", "chart-buttons",
      titled("+", "Zoom in", zoom(1.6)),
      titled("−", "Zoom out", zoom(1 / 1.6)),
      titled("Fit", "Show the whole area", () => this.fit()));
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  #resize(width, height) {
    if (!width || !height) return;
    Object.assign(this.view, { width, height });
    if (this.#fitted) this.fit();
    else this.#repaintAll();
    this.#draw();
  }

  /** @param {boolean} held whether a finger or button is still down, when a repaint would make the chart stick */
  #moved(held) {
    this.#fitted = false;
    clearTimeout(this.#settling);
    if (!held) this.#settling = setTimeout(() => this.#repaintAll(), SETTLE_MS);
    this.repaint();
  }

  #repaintAll() {
    const grown = 1 + 2 * SHEET_MARGIN;
    Object.assign(this.#painted, this.view, {
      width: Math.round(this.view.width * grown),
      height: Math.round(this.view.height * grown),
    });
    this.repaint(...SHEETS);
  }

  /** @param {Pair} pixel */
  #pick([x, y]) {
    let nearest = { id: "", distance: 24 };
    for (const { id, at } of this.layers.contacts ? this.markers.contacts : []) {
      const [left, top] = this.view.toScreen(at);
      const distance = Math.hypot(left - x, top - y);
      if (distance < nearest.distance) nearest = { id, distance };
    }
    this.onContactPicked(nearest.id);
  }

  #draw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    for (const name of this.#outdated) this.#paint(name);
    this.#outdated.clear();
    this.#placeSheets();
    this.#drawMarkers();
    this.#drawScaleBar();
  }

  /** @param {SheetName} name */
  #paint(name) {
    const { scene, layers } = this;
    const sheet = this.#sheets[name];
    sheet.canvas.hidden = (name === "base" && !this.basemap) || (name === "mosaic" && !this.mosaic);
    if (sheet.canvas.hidden) return; // an empty sheet would still cost memory
    sheet.reset(this.#painted, Math.min(devicePixelRatio, 2));
    const overBasemap = layers.basemap && this.basemap !== null;
    if (name === "base") {
      if (overBasemap) this.basemap?.paint(sheet, scene.outline.origin);
    } else if (name === "water") {
      paintWater(sheet, layers.shares ? this.waters : { ...this.waters, shares: [] }, this.markers.spotlit, overBasemap);
      this.#sheets.swaths.canvas.style.opacity = overBasemap ? "0.8" : "";
    } else if (name === "mosaic") {
      if (layers.mosaic) this.mosaic?.paint(sheet, scene.outline.origin);
    } else if (name === "land") {
      paintLand(sheet, this.waters, overBasemap || (this.mosaic !== null && !this.waters.fences.length));
      if (!this.#draft) paintGaps(sheet, scene.gaps);
      paintLimits(sheet, this.waters);
      paintObstacles(sheet, scene.outline, scene.marks);
    } else if (layers[name]) {
      paintSwaths(sheet, scene[name], name === "swaths" ? scene.outline.afresh : [], this.#time);
    }
  }

  #placeSheets() {
    const painted = this.#painted;
    const [left, top] = this.view.toScreen(painted.toWorld([0, 0]));
    Object.assign(this.#stack.style, {
      width: `${painted.width}px`,
      height: `${painted.height}px`,
      transform: `translate(${Math.round(left)}px, ${Math.round(top)}px) scale(${this.view.scale / painted.scale})`,
    });
    // Lanes that are only a few pixels apart would drown the swaths in lines.
    const swathPixels = (this.scene.swaths[0]?.width ?? Infinity) * this.view.scale;
    this.#sheets.tracks.canvas.classList.toggle("over-mosaic", this.mosaic !== null && this.layers.mosaic);
    this.#sheets.tracks.canvas.style.opacity = String(this.layers.swaths ? Math.min(0.9, 0.15 + swathPixels / 20) : 1);
  }

  #drawMarkers() {
    const { view } = this;
    const canvas = this.#surface;
    const width = Math.round(view.width * devicePixelRatio);
    const height = Math.round(view.height * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, view.width, view.height);
    drawMarkers(pen, view, this.layers.contacts ? this.markers : { ...this.markers, contacts: [] });
    this.tool?.draw(pen);
  }

  #drawScaleBar() {
    const most = 170 / this.view.scale;
    const decade = 10 ** Math.floor(Math.log10(most));
    const metres = decade * ([5, 2].find((step) => step * decade <= most) ?? 1);
    this.#scaleBar.style.width = `${metres * this.view.scale}px`;
    this.#scaleBar.textContent = distanceText(metres);
  }
}
