// The vessels that are not of the fleet, on the chart.

/**
 * @typedef {object} VesselMarker
 * @property {string} name the vessel's own text
 * @property {Pair} at
 * @property {number | null} heading null if it is not known
 * @property {number} speed in m/s
 * @property {number} length in metres; 0 if it is not known
 */

const VESSEL_FILL = "#7d8794";
// A line ahead of a vessel shows where it will be after this many seconds.
const VESSEL_VECTOR_SECONDS = 30;
const SHORTEST_VESSEL_PIXELS = 20;
// The corners of a hull, in lengths ahead and to starboard.
const HULL_CORNERS = [[0.5, 0], [0.25, 0.14], [-0.5, 0.14], [-0.5, -0.14], [0.25, -0.14]];

/**
 * A hull that points along its heading, or a disc if that is not known.
 * @param {CanvasRenderingContext2D} pen
 * @param {Pair} pixel
 * @param {number | null} heading
 * @param {number} length in pixels
 */
function drawHull(pen, [x, y], heading, length) {
  pen.beginPath();
  if (heading === null) {
    pen.arc(x, y, length / 3, 0, 2 * Math.PI);
  } else {
    const [sin, cos] = [length * Math.sin(heading), length * Math.cos(heading)];
    for (const [ahead, aside] of HULL_CORNERS) pen.lineTo(x + ahead * sin + aside * cos, y - ahead * cos + aside * sin);
  }
  finishSymbol(pen, VESSEL_FILL, INK, 1.5);
}

/**
 * Vessels are drawn to scale, unless they would be too small to see. They are named unless there is a crowd.
 * @param {CanvasRenderingContext2D} pen
 * @param {Viewport} view
 * @param {VesselMarker[]} vessels
 */
function drawVessels(pen, view, vessels) {
  const mostLabelled = 25;
  for (const { name, at, heading, speed, length } of vessels) {
    const [x, y] = view.toScreen(at);
    const pixels = Math.max(SHORTEST_VESSEL_PIXELS, length * view.scale);
    if (heading !== null) {
      const run = speed * VESSEL_VECTOR_SECONDS;
      pen.beginPath();
      pen.moveTo(x, y);
      pen.lineTo(...view.toScreen([at[0] + run * Math.sin(heading), at[1] + run * Math.cos(heading)]));
      pen.lineWidth = 1.5;
      pen.strokeStyle = INK;
      pen.stroke();
    }
    drawHull(pen, [x, y], heading, pixels);
    if (vessels.length <= mostLabelled) drawLabel(pen, name.slice(0, 32), [x + pixels / 2 + 5, y + 10], INK);
  }
}
