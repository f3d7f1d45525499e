// The layers that are costly to draw. Each is painted on a sheet, which slides under a gesture and is repainted after it.

const INK = "#14202b";
const ALARM = "#c1121f";
const LAND = "#ddd8c8";
const KEEP_OUT = "#a3128f"; // magenta, as nautical charts mark restricted water
const AFRESH = "#b85c00";
const SWATH_STRENGTH = 0.45;

/** @type {Record<string, {colour: string, wash: string} | undefined>} */
const GAP_STYLES = { unreachable: { colour: "#3d4650", wash: "#eceef0" }, shallow: { colour: "#8a6d1f", wash: "#f7efd4" } };
const UNSEARCHED_STYLE = { colour: ALARM, wash: "#fff0ee" };

/** A canvas that is drawn on in metres. */
class Sheet {
  canvas = element("canvas", "");
  context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
  box = boxAround([]);
  /** How many metres a pixel spans. */
  pixel = 1;

  /**
   * Wipes the sheet and lays it over a view.
   * @param {Viewport} view
   * @param {number} density device pixels to a pixel
   */
  reset(view, density) {
    const width = Math.round(view.width * density);
    const height = Math.round(view.height * density);
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
    this.box = view.box();
    this.pixel = 1 / view.scale;
    const scale = view.scale * density;
    this.context.resetTransform();
    this.context.clearRect(0, 0, width, height);
    this.context.setTransform(scale, 0, 0, -scale, -this.box.left * scale, this.box.top * scale);
    this.context.lineJoin = this.context.lineCap = "round";
  }

  /**
   * Begins a path around those shapes that are in view.
   * @param {Shape[]} shapes
   */
  outline(shapes) {
    this.context.beginPath();
    for (const shape of shapes) {
      if (!boxesMeet(shape.box, this.box, 2 * this.pixel)) continue;
      for (const xy of shape.rings) {
        this.context.moveTo(xy[0], xy[1]);
        for (let i = 2; i < xy.length; i += 2) this.context.lineTo(xy[i], xy[i + 1]);
        // closePath takes time in proportion to the whole path so far.
        this.context.lineTo(xy[0], xy[1]);
      }
    }
  }

  /** @param {string | CanvasPattern} style */
  fill(style) {
    this.context.fillStyle = style;
    this.context.fill("evenodd");
  }

  /**
   * Fills shapes that may overlap.
   * @param {Shape[]} shapes
   * @param {string | CanvasPattern} style
   */
  fillEach(shapes, style) {
    for (const shape of shapes) {
      this.outline([shape]);
      this.fill(style);
    }
  }

  /**
   * @param {string} colour
   * @param {number} pixels
   * @param {number[]} dashes in pixels
   */
  stroke(colour, pixels, dashes = []) {
    this.context.strokeStyle = colour;
    this.context.lineWidth = pixels * this.pixel;
    this.context.setLineDash(dashes.map((dash) => dash * this.pixel));
    this.context.stroke();
  }

  /**
   * A fill that keeps its size on the screen, so that it tells water apart without the help of colour.
   * @param {"hatch" | "cross" | "dots"} kind
   * @param {string} colour
   * @param {string} wash
   */
  pattern(kind, colour, wash) {
    const size = 16;
    const tile = Object.assign(element("canvas", ""), { width: size, height: size });
    const pen = /** @type {CanvasRenderingContext2D} */ (tile.getContext("2d"));
    pen.fillStyle = wash;
    pen.fillRect(0, 0, size, size);
    pen.fillStyle = pen.strokeStyle = colour;
    pen.lineWidth = kind === "cross" ? 1.25 : 2.5;
    if (kind === "dots") {
      pen.arc(size / 2, size / 2, 2, 0, 2 * Math.PI);
      pen.fill();
    } else {
      for (const shift of [-size, 0, size]) {
        pen.moveTo(shift - size, -size);
        pen.lineTo(shift + 2 * size, 2 * size);
        if (kind !== "cross") continue;
        pen.moveTo(shift + 2 * size, -size);
        pen.lineTo(shift - size, 2 * size);
      }
      pen.stroke();
    }
    const pattern = /** @type {CanvasPattern} */ (this.context.createPattern(tile, "repeat"));
    pattern.setTransform(new DOMMatrix().scale(this.pixel / 2));
    return pattern;
  }
}

/**
 * @param {Sheet} sheet
 * @param {Waters} waters
 * @param {number[]} spotlit vehicles whose shares are to stand out, as colour alone cannot make them
 * @param {boolean} overBasemap
 */
function paintWater(sheet, { fences, regions, shares }, spotlit, overBasemap) {
  // A basemap is washed out under the water to search, so that its own blues are not taken for swaths.
  sheet.fillEach(fences, overBasemap ? "#ffffff60" : "#e8eff3");
  sheet.fillEach(regions.length ? regions : fences, overBasemap ? "#ffffff70" : "#fff");
  const chosen = shares.filter((share) => spotlit.includes(share.vehicle));
  for (const share of shares) {
    sheet.outline([share]);
    if (!chosen.length || chosen.includes(share)) sheet.fill(sheet.pattern("dots", vehicleColour(share.vehicle), "transparent"));
    sheet.stroke(vehicleColour(share.vehicle), 1.25);
  }
  sheet.outline(chosen);
  sheet.stroke(INK, 2.5);
}

/**
 * Paints what traces cover between two times. A trace without times is painted whole.
 * @param {Sheet} sheet
 * @param {Trace[]} traces
 * @param {number} from
 * @param {number} to
 */
function paintTraces(sheet, traces, from, to) {
  const { context } = sheet;
  // Water keeps the colour of the first vehicle to search it, whoever crosses it later.
  context.globalCompositeOperation = "destination-over";
  for (const { vehicle, xy, box, width = 0, blind = 0, square, times } of traces) {
    if (!boxesMeet(box, sheet.box, width + sheet.pixel)) continue;
    if (times && (times[0] > to || times[times.length - 1] < from)) continue;
    const first = times ? traceAt(xy, times, from) : { leg: 0, at: xy };
    const last = times ? traceAt(xy, times, to) : { leg: xy.length / 2 - 2, at: xy.subarray(-2) };
    const path = [first.at[0], first.at[1], ...xy.subarray(2 * first.leg + 2, 2 * last.leg + 2), last.at[0], last.at[1]];
    context.strokeStyle = width ? vehicleTint(vehicle, SWATH_STRENGTH) : vehicleColour(vehicle);
    if (blind) strokeBands(context, path, (width - blind) / 2, [(width + blind) / 4, -(width + blind) / 4]);
    else if (square) strokeBands(context, path, width, [0]);
    else strokeRound(context, path, width || sheet.pixel);
  }
}

/**
 * Paints traces from the start, in slices of time, and so in the order that a replay would.
 * @param {Sheet} sheet
 * @param {Trace[]} traces
 * @param {number} until
 */
function paintHistory(sheet, traces, until) {
  const slices = 40;
  const timed = traces.filter((trace) => trace.times);
  const slice = timed.reduce((end, { times }) => Math.max(end, times?.at(-1) ?? 0), 1) / slices;
  for (let i = 0; i < slices && i * slice <= until; i++) paintTraces(sheet, timed, i * slice, Math.min(until, (i + 1) * slice));
  paintTraces(sheet, traces.filter((trace) => !trace.times), 0, until);
}

/**
 * Paints swaths, but not where they no longer count. Each zone wipes out those that were made before it.
 * @param {Sheet} sheet
 * @param {Trace[]} swaths
 * @param {Afresh[]} zones in order of revision
 * @param {number} until
 */
function paintSwaths(sheet, swaths, zones, until) {
  let painted = 0;
  for (const zone of zones) {
    paintHistory(sheet, swaths.filter(({ revision = 0 }) => revision >= painted && revision < zone.from), until);
    sheet.context.globalCompositeOperation = "destination-out";
    sheet.fillEach([zone], "#000");
    painted = zone.from;
  }
  paintHistory(sheet, swaths.filter(({ revision = 0 }) => revision >= painted), until);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} path
 * @param {number} width
 */
function strokeRound(context, path, width) {
  // Many short paths are filled far sooner than one that crosses the whole sheet.
  const piece = 64;
  context.lineWidth = width;
  context.lineCap = "round";
  for (let start = 0; start < path.length - 2; start += piece) {
    context.beginPath();
    for (let i = start; i <= start + piece && i < path.length; i += 2) context.lineTo(path[i], path[i + 1]);
    context.stroke();
  }
}

/**
 * Strokes each leg by itself with square ends, as a side-scan sonar sweeps it.
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} path
 * @param {number} width
 * @param {number[]} offsets of the bands' middles, to the left
 */
function strokeBands(context, path, width, offsets) {
  context.lineWidth = width;
  context.lineCap = "butt";
  context.beginPath();
  for (let i = 0; i < path.length - 2; i += 2) {
    const [x, y, toX, toY] = path.slice(i, i + 4);
    const length = Math.hypot(toX - x, toY - y);
    for (const offset of length ? offsets : []) {
      const [east, north] = [((y - toY) * offset) / length, ((toX - x) * offset) / length];
      context.moveTo(x + east, y + north);
      context.lineTo(toX + east, toY + north);
    }
  }
  context.stroke();
}

/**
 * Gaps are opaque and lie over the swaths, so that water that was not searched never looks as if it was.
 * @param {Sheet} sheet
 * @param {Gap[]} gaps
 */
function paintGaps(sheet, gaps) {
  for (const reason of new Set(gaps.map((gap) => gap.reason))) {
    const { colour, wash } = GAP_STYLES[reason] ?? UNSEARCHED_STYLE;
    const sliver = reason === "sliver";
    const fill = sliver ? colour : sheet.pattern("hatch", colour, wash);
    for (const gap of gaps) {
      if (gap.reason !== reason || !boxesMeet(gap.box, sheet.box, sheet.pixel)) continue;
      sheet.outline([gap]);
      sheet.fill(fill);
      if (!sliver) sheet.stroke(colour, 1.25);
    }
  }
}

/**
 * Land covers the edge of any swath that reaches over the shore. It must be painted first on its sheet.
 * @param {Sheet} sheet
 * @param {Waters} waters
 * @param {boolean} overBasemap
 */
function paintLand(sheet, { fences }, overBasemap) {
  const { context, box } = sheet;
  if (overBasemap && !fences.length) return;
  context.fillStyle = overBasemap ? "#14202b22" : fences.length ? LAND : "#e8eff3";
  context.fillRect(box.left, box.bottom, box.right - box.left, box.top - box.bottom);
  context.globalCompositeOperation = "destination-out";
  sheet.fillEach(fences, "#000");
  context.globalCompositeOperation = "source-over";
}

/**
 * @param {Sheet} sheet
 * @param {Waters} waters
 */
function paintLimits(sheet, { fences, regions, keepOuts, afresh }) {
  sheet.outline(fences);
  sheet.stroke("#4a4636", 1.25);
  sheet.outline(regions);
  sheet.stroke(INK, 1.5, [7, 5]);
  sheet.outline(afresh);
  sheet.stroke(AFRESH, 2, [7, 5]);
  if (keepOuts.length) sheet.fillEach(keepOuts, sheet.pattern("cross", KEEP_OUT, "#fdeffb"));
  sheet.outline(keepOuts);
  sheet.stroke(KEEP_OUT, 2.5);
}

/**
 * @param {Sheet} sheet
 * @param {Outline} outline
 * @param {Float64Array} marks
 */
function paintObstacles(sheet, outline, marks) {
  const { context } = sheet;
  for (const ring of outline.hidden.rings) {
    sheet.outline([{ rings: [ring], box: outline.hidden.box }]);
    sheet.stroke("#7a6a45", 1.5);
  }
  sheet.outline([outline.hidden]);
  sheet.fill("#b3a47e");
  const side = Math.max(1, 2.5 * sheet.pixel);
  context.fillStyle = INK;
  for (let i = 0; i < marks.length; i += 2) context.fillRect(marks[i] - side / 2, marks[i + 1] - side / 2, side, side);
}
