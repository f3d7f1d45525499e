// The key to a chart. Its entries also switch layers on and off.

/**
 * @param {(pen: CanvasRenderingContext2D) => void} draw on a square of 22 pixels
 */
function swatch(draw) {
  const canvas = Object.assign(element("canvas", "swatch"), { width: 44, height: 44 });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(2, 2);
  pen.lineJoin = pen.lineCap = "round";
  draw(pen);
  return canvas;
}

/** @param {string} contactClass */
function contactSwatch(contactClass) {
  return swatch((pen) => drawContactSymbol(pen, contactClass, [11, 11]));
}

/**
 * @typedef {object} LegendEntry
 * @property {string} label
 * @property {() => HTMLElement} symbol
 * @property {keyof Layers} [layer] what it switches
 */

/** @type {(name: string) => () => HTMLElement} */
const styledSwatch = (name) => () => element("span", `swatch ${name}`);

/** @satisfies {Record<string, LegendEntry>} */
const LEGEND = {
  swaths: { label: "Searched", symbol: styledSwatch("searched"), layer: "swaths" },
  tracks: { label: "Tracks", symbol: styledSwatch("track"), layer: "tracks" },
  shares: { label: "Shares", symbol: styledSwatch("share"), layer: "shares" },
  basemap: { label: "Basemap", symbol: () => element("span", ""), layer: "basemap" },
  mosaic: { label: "Mosaic", symbol: styledSwatch("mosaic"), layer: "mosaic" },
  keepOuts: { label: "Keep-out", symbol: styledSwatch("keep-out") },
  afresh: { label: "Search afresh", symbol: styledSwatch("afresh") },
  unsearched: { label: "Not searched", symbol: styledSwatch("unsearched") },
  unreachable: { label: "Unreachable", symbol: styledSwatch("unreachable") },
  shallow: { label: "Too shallow", symbol: styledSwatch("shallow") },
  sliver: { label: "Slivers", symbol: styledSwatch("sliver") },
  region: { label: "Survey region", symbol: styledSwatch("region") },
  hidden: { label: "Uncharted land", symbol: styledSwatch("hidden-obstacle") },
  marks: { label: "Obstacles", symbol: styledSwatch("mark") },
  vessels: { label: "Other vessels", symbol: () => swatch((pen) => drawHull(pen, [11, 11], Math.PI / 4, SHORTEST_VESSEL_PIXELS)) },
  homes: { label: "Home", symbol: () => swatch((pen) => drawHome(pen, [11, 11])) },
  failures: { label: "Dropout", symbol: () => swatch((pen) => drawCross(pen, [11, 11])) },
  contacts: { label: "Contacts", symbol: () => contactSwatch("unknown"), layer: "contacts" },
  MILCO: { label: "MILCO", symbol: () => contactSwatch("MILCO") },
  "NON-MILCO": { label: "NON-MILCO", symbol: () => contactSwatch("NON-MILCO") },
  NOMBO: { label: "NOMBO", symbol: () => contactSwatch("NOMBO") },
};

class Legend {
  /** @type {Map<string, HTMLElement>} */
  #entries = new Map();

  /**
   * @param {HTMLElement} container
   * @param {Chart} chart
   */
  constructor(container, chart) {
    for (const [name, { label, symbol, layer }] of /** @type {[string, LegendEntry][]} */ (Object.entries(LEGEND))) {
      const entry = element(layer ? "label" : "span", "legend-entry", symbol(), label);
      if (layer) {
        const box = Object.assign(element("input", ""), { type: "checkbox", checked: chart.layers[layer] });
        box.addEventListener("change", () => chart.showLayer(layer, box.checked));
        entry.prepend(box);
      }
      this.#entries.set(name, entry);
      container.append(entry);
    }
  }

  /**
   * Lists only what the chart holds.
   * @param {Chart} chart
   */
  update({ scene, markers, waters, basemap, mosaic }) {
    const present = new Set(["swaths", "tracks"]);
    if (basemap) present.add("basemap");
    if (mosaic) present.add("mosaic");
    for (const gap of scene.gaps) present.add(gap.reason);
    for (const contact of markers.contacts) present.add("contacts").add(contact.class);
    const lists = {
      shares: waters.shares,
      keepOuts: waters.keepOuts,
      afresh: waters.afresh,
      marks: scene.marks,
      failures: markers.failures,
      homes: markers.homes,
      vessels: markers.vessels,
      region: waters.regions,
      hidden: scene.outline.hidden.rings,
    };
    for (const [name, list] of Object.entries(lists)) if (list.length) present.add(name);
    for (const [name, entry] of this.#entries) entry.hidden = !present.has(name);
  }
}
