// A raster map beneath the chart: the basemap, or a side-scan mosaic. Its tiles are Web Mercator squares, numbered from the north-west.

/** @typedef {{minZoom: number, maxZoom: number, bounds: [number, number, number, number], attribution: string}} BasemapInfo */

const TILE_PIXELS = 256;
// A map that is zoomed far out beyond its coarsest level would need more tiles than are worth loading.
const MOST_TILES_IN_VIEW = 400;
const MOST_TILES_KEPT = 1200;
// Coarser levels are painted first, and show wherever a finer tile is absent or has not come yet.
const COARSER_LEVELS = 4;

/**
 * @param {Pair} lonLat
 * @param {number} zoom
 * @returns {Pair}
 */
function tileAt([lon, lat], zoom) {
  return [Math.floor((lon / 360 + 0.5) * 2 ** zoom), Math.floor((0.5 - Math.asinh(Math.tan(lat * DEGREE)) / (2 * Math.PI)) * 2 ** zoom)];
}

/**
 * @param {number} zoom
 * @param {number} x
 * @param {number} y
 * @returns {Pair}
 */
function tileCorner(zoom, x, y) {
  return [(x / 2 ** zoom - 0.5) * 360, Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / 2 ** zoom))) / DEGREE];
}

class Basemap {
  /** @type {Map<string, HTMLImageElement>} the least lately used first */
  #tiles = new Map();
  #repainting = 0;

  /**
   * @param {BasemapInfo} info
   * @param {(key: string) => string | undefined} addressOf a tile, given "zoom/x/y"
   * @param {() => void} repaint
   * @param {number} coarserLevels 0 for a map with holes, which a coarser level would blur over
   */
  constructor(info, addressOf, repaint, coarserLevels = COARSER_LEVELS) {
    this.info = info;
    this.addressOf = addressOf;
    this.repaint = repaint;
    this.coarserLevels = coarserLevels;
  }

  /**
   * @param {Pair} origin
   * @returns {Box}
   */
  box(origin) {
    const [west, south, east, north] = this.info.bounds;
    return boxAround([Float64Array.of(...toChart(origin, [west, south]), ...toChart(origin, [east, north]))]);
  }

  /**
   * @param {Sheet} sheet
   * @param {Pair} origin
   */
  paint(sheet, origin) {
    const { box, context } = sheet;
    const corners = [box.left, box.right].flatMap((x) => [box.bottom, box.top].map((y) => toLonLat(origin, [x, y])));
    const lons = corners.map(([lon]) => lon + 360 * Math.round((origin[0] - lon) / 360));
    const lats = corners.map(([, lat]) => Math.max(this.info.bounds[1] - 1, Math.min(lat, this.info.bounds[3] + 1)));
    const wanted = Math.round(Math.log2((2 * Math.PI * EQUATOR_RADIUS * Math.cos(lats[0] * DEGREE)) / TILE_PIXELS / sheet.pixel));
    const finest = Math.max(this.info.minZoom, Math.min(wanted, this.info.maxZoom));
    for (let zoom = Math.max(this.info.minZoom, finest - this.coarserLevels); zoom <= finest; zoom++) {
      const [west, north] = tileAt([Math.min(...lons), Math.max(...lats)], zoom);
      const [east, south] = tileAt([Math.max(...lons), Math.min(...lats)], zoom);
      if (!((east - west + 1) * (south - north + 1) <= MOST_TILES_IN_VIEW)) break;
      for (let x = west; x <= east; x++) {
        for (let y = north; y <= south; y++) {
          const picture = this.#tile(`${zoom}/${x & (2 ** zoom - 1)}/${y}`);
          if (!picture?.naturalWidth) continue;
          const [at, right, below] = [[x, y], [x + 1, y], [x, y + 1]].map(([i, j]) => toChart(origin, tileCorner(zoom, i, j)));
          const seam = sheet.pixel / (right[0] - at[0]); // tiles overlap by a pixel, or a hairline would show between them
          context.save();
          context.transform(right[0] - at[0], right[1] - at[1], below[0] - at[0], below[1] - at[1], at[0], at[1]);
          context.drawImage(picture, 0, 0, 1 + seam, 1 + seam);
          context.restore();
        }
      }
    }
  }

  /** @param {string} key */
  #tile(key) {
    let picture = this.#tiles.get(key);
    if (!picture) {
      const address = this.addressOf(key);
      if (!address) return undefined;
      picture = Object.assign(new Image(), { onload: () => this.#loaded(), src: address });
    }
    this.#tiles.delete(key);
    this.#tiles.set(key, picture);
    if (this.#tiles.size > MOST_TILES_KEPT) this.#tiles.delete(this.#tiles.keys().next().value ?? "");
    return picture;
  }

  /** Tiles come in bursts, and one repaint serves a burst. */
  #loaded() {
    this.#repainting ||= setTimeout(() => {
      this.#repainting = 0;
      this.repaint();
    }, 80);
  }
}
