// Geometry as it arrives from Go (see projection.go and scene.go), and as the chart holds it: metres east and north.

/** @typedef {[number, number]} Pair */
/** @typedef {{left: number, bottom: number, right: number, top: number}} Box */
/** @typedef {number[][]} WireShape */
/** @typedef {{origin: Pair, fence: WireShape, region: WireShape, hidden: WireShape, keepOuts?: WireShape[], afresh?: {from: number, shape: WireShape}[]}} WireOutline */
/** @typedef {{vehicle: number, line: number[], width?: number, blind?: number, square?: boolean, times?: number[], revision?: number}} WireTrace */
/** @typedef {{reason: string, shape: WireShape}} WireGap */

/** @typedef {{rings: Float64Array[], box: Box}} Shape */
/** @typedef {{origin: Pair, fence: Shape, region: Shape, hidden: Shape, keepOuts: Shape[], afresh: Afresh[]}} Outline */
/** @typedef {Shape & {from: number}} Afresh water in which a swath counts only if its revision is from or later */
/** @typedef {{fences: Shape[], regions: Shape[], keepOuts: Shape[], afresh: Shape[], shares: Share[]}} Waters shapes in one list may overlap */
/** @typedef {Omit<WireTrace, "line" | "times"> & {xy: Float64Array, box: Box, times: Float64Array | null}} Trace */
/** @typedef {Shape & {reason: string}} Gap */
/** @typedef {Shape & {vehicle: number}} Share */
/** @typedef {{id: string, name: string, class: string, at: Pair, radius: number, time: number}} ContactMarker */
/** @typedef {{vehicle: number, at: Pair, time: number}} FailureMarker */
/** @typedef {{id: number, at: Pair, heading: number | null, stale?: boolean, note?: string, wake?: Float64Array}} VehicleMarker */
/** @typedef {{time: number, kind: string, text: string, vehicles: number[]}} TimelineEvent */

/**
 * Adds up steps, given in tenths, into values.
 * @param {number[]} steps
 * @param {number} stride how many series are interleaved
 */
function accumulate(steps, stride) {
  const values = Float64Array.from(steps);
  for (let i = stride; i < values.length; i++) values[i] += values[i - stride];
  return values.map((tenths) => tenths / 10);
}

/**
 * @param {Float64Array[]} lines
 * @returns {Box}
 */
function boxAround(lines) {
  const box = { left: Infinity, bottom: Infinity, right: -Infinity, top: -Infinity };
  for (const xy of lines) {
    for (let i = 0; i < xy.length; i += 2) {
      box.left = Math.min(box.left, xy[i]);
      box.right = Math.max(box.right, xy[i]);
      box.bottom = Math.min(box.bottom, xy[i + 1]);
      box.top = Math.max(box.top, xy[i + 1]);
    }
  }
  return box;
}

/**
 * @param {Box} a
 * @param {Box} b
 * @param {number} margin
 */
function boxesMeet(a, b, margin) {
  return a.left - margin <= b.right && b.left <= a.right + margin && a.bottom - margin <= b.top && b.bottom <= a.top + margin;
}

/**
 * @param {WireShape} wire
 * @returns {Shape}
 */
function readShape(wire) {
  const rings = wire.map((ring) => accumulate(ring, 2));
  return { rings, box: boxAround(rings) };
}

/**
 * @param {WireOutline} wire
 * @returns {Outline}
 */
function readOutline({ origin, fence, region, hidden, keepOuts = [], afresh = [] }) {
  return {
    origin, fence: readShape(fence), region: readShape(region), hidden: readShape(hidden),
    keepOuts: keepOuts.map(readShape),
    afresh: afresh.map(({ from, shape }) => ({ from, ...readShape(shape) })).sort((a, b) => a.from - b.from),
  };
}

/**
 * @param {WireTrace} wire
 * @returns {Trace}
 */
function readTrace({ line, times, ...brush }) {
  const xy = accumulate(line, 2);
  return { ...brush, xy, box: boxAround([xy]), times: times ? accumulate(times, 1) : null };
}

/**
 * @param {Trace} swath
 * @returns {Trace}
 */
function centreLine({ vehicle, xy, box, times }) {
  return { vehicle, xy, box, times };
}

/**
 * Makes one untimed trace of two, if the second carries on from the first with much the same brush. A few long
 * traces are painted far sooner than many short ones. The narrower brush stands, so no water is added.
 * @param {Trace} first
 * @param {Trace} second
 * @returns {Trace | null}
 */
function joined(first, second) {
  const longest = 64;
  const [x, y] = first.xy.subarray(-2);
  const [width, other] = [first.width ?? 0, second.width ?? 0];
  const sameBrush = Math.abs(width - other) <= 0.01 * width && first.blind === second.blind && first.square === second.square;
  if (!sameBrush || first.revision !== second.revision || x !== second.xy[0] || y !== second.xy[1] || first.xy.length >= longest) return null;
  const xy = new Float64Array(first.xy.length + second.xy.length - 2);
  xy.set(first.xy);
  xy.set(second.xy, first.xy.length - 2);
  return { ...first, xy, box: boxAround([xy]), width: Math.min(width, other) };
}

/**
 * @param {WireGap} wire
 * @returns {Gap}
 */
function readGap({ reason, shape }) {
  return { reason, ...readShape(shape) };
}

/**
 * Finds where a trace was at a time, and on which of its legs.
 * @param {Float64Array} xy
 * @param {Float64Array} times
 * @param {number} time
 * @returns {{leg: number, at: Pair, heading: number | null}}
 */
function traceAt(xy, times, time) {
  let leg = 0;
  for (let end = times.length - 1; end - leg > 1; ) {
    const middle = (leg + end) >> 1;
    if (times[middle] <= time) leg = middle;
    else end = middle;
  }
  const next = Math.min(leg + 1, times.length - 1);
  const span = times[next] - times[leg];
  const along = span > 0 ? Math.min(1, Math.max(0, (time - times[leg]) / span)) : 1;
  const east = xy[2 * next] - xy[2 * leg];
  const north = xy[2 * next + 1] - xy[2 * leg + 1];
  return {
    leg,
    at: [xy[2 * leg] + east * along, xy[2 * leg + 1] + north * along],
    heading: east || north ? Math.atan2(east, north) : null,
  };
}
