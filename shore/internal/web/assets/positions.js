// Positions: between the chart's metres and longitude and latitude, and as text. geo/frame.go and geo/position are the twins.

const EQUATOR_RADIUS = 6378137;
const ECCENTRICITY_SQUARED = 6.69437999014e-3;
const DEGREE = Math.PI / 180;

/**
 * @param {number} latitude
 * @returns {{sin: number, cos: number, normal: number}} normal is the distance to the earth's axis, straight down
 */
function atLatitude(latitude) {
  const sin = Math.sin(latitude * DEGREE);
  return { sin, cos: Math.cos(latitude * DEGREE), normal: EQUATOR_RADIUS / Math.sqrt(1 - ECCENTRICITY_SQUARED * sin * sin) };
}

/**
 * The chart's projection, which is the plane that touches WGS 84 at the origin.
 * @param {Pair} origin
 * @param {Pair} lonLat
 * @returns {Pair}
 */
function toChart(origin, [lon, lat]) {
  const [from, to] = [atLatitude(origin[1]), atLatitude(lat)];
  const turn = (lon - origin[0]) * DEGREE;
  const outward = to.normal * to.cos * Math.cos(turn) - from.normal * from.cos;
  const polar = (1 - ECCENTRICITY_SQUARED) * (to.normal * to.sin - from.normal * from.sin);
  return [to.normal * to.cos * Math.sin(turn), polar * from.cos - outward * from.sin];
}

/**
 * The inverse of toChart. It finds where the vertical of the origin, moved to the point, meets the sea.
 * @param {Pair} origin
 * @param {Pair} at
 * @returns {Pair}
 */
function toLonLat(origin, [east, north]) {
  const { sin, cos, normal } = atLatitude(origin[1]);
  const squash = 1 - ECCENTRICITY_SQUARED;
  const [outward, polar] = [normal * cos - north * sin, normal * squash * sin + north * cos];
  const a = cos * cos + (sin * sin) / squash;
  const b = outward * cos + (polar * sin) / squash;
  const c = outward * outward + east * east + (polar * polar) / squash - EQUATOR_RADIUS ** 2;
  const up = (Math.sqrt(Math.max(0, b * b - a * c)) - b) / a;
  const lon = origin[0] + Math.atan2(east, outward + up * cos) / DEGREE;
  return [((lon + 540) % 360) - 180, Math.atan2(polar + up * sin, squash * Math.hypot(outward + up * cos, east)) / DEGREE];
}

/** @param {Pair} lonLat */
function degreesText([lon, lat]) {
  return `${Math.abs(lat).toFixed(6)}° ${lat < 0 ? "S" : "N"}, ${Math.abs(lon).toFixed(6)}° ${lon < 0 ? "W" : "E"}`;
}

/** @param {Pair} lonLat */
function minutesText([lon, lat]) {
  /** @type {(degrees: number, width: number, letters: string) => string} */
  const write = (degrees, width, letters) => {
    const thousandths = Math.round(Math.abs(degrees) * 60000);
    const whole = String(Math.floor(thousandths / 60000)).padStart(width, "0");
    return `${whole}°${((thousandths % 60000) / 1000).toFixed(3).padStart(6, "0")}'${letters[degrees < 0 && thousandths ? 1 : 0]}`;
  };
  return `${write(lat, 2, "NS")} ${write(lon, 3, "EW")}`;
}

/**
 * The UTM zone, with the wider ones of Norway and Svalbard.
 * @param {Pair} lonLat
 */
function utmZone([lon, lat]) {
  if (lat >= 56 && lat < 64 && lon >= 3 && lon < 12) return 32;
  if (lat >= 72 && lon >= 0 && lon < 42) return 31 + 2 * Math.floor((lon + 3) / 12);
  return (Math.floor((lon + 180) / 6) % 60) + 1;
}

/**
 * Easting and northing by Krüger's series, which is true to a millimetre within a zone.
 * @param {Pair} lonLat
 * @param {number} zone
 * @returns {Pair}
 */
function toUTM([lon, lat], zone) {
  const eccentricity = Math.sqrt(ECCENTRICITY_SQUARED);
  const n = ECCENTRICITY_SQUARED / (1 + Math.sqrt(1 - ECCENTRICITY_SQUARED)) ** 2;
  const scale = ((0.9996 * EQUATOR_RADIUS) / (1 + n)) * (1 + n ** 2 / 4 + n ** 4 / 64);
  const [sin, turn] = [Math.sin(lat * DEGREE), (lon - (6 * zone - 183)) * DEGREE];
  const t = Math.sinh(Math.atanh(sin) - eccentricity * Math.atanh(eccentricity * sin));
  const [xi, eta] = [Math.atan2(t, Math.cos(turn)), Math.atanh(Math.sin(turn) / Math.hypot(1, t))];
  let [east, north] = [eta, xi];
  [n / 2 - (2 * n ** 2) / 3 + (5 * n ** 3) / 16, (13 * n ** 2) / 48 - (3 * n ** 3) / 5, (61 * n ** 3) / 240].forEach((alpha, i) => {
    east += alpha * Math.cos(2 * (i + 1) * xi) * Math.sinh(2 * (i + 1) * eta);
    north += alpha * Math.sin(2 * (i + 1) * xi) * Math.cosh(2 * (i + 1) * eta);
  });
  return [500000 + scale * east, (lat < 0 ? 1e7 : 0) + scale * north];
}

/**
 * The one-metre square that holds a position. The polar caps have no zones, so there it gives degrees.
 * @param {Pair} lonLat
 */
function mgrsText(lonLat) {
  const letters = "ABCDEFGHJKLMNPQRSTUVWXYZ";
  if (lonLat[1] < -80 || lonLat[1] >= 84) return degreesText(lonLat);
  const zone = utmZone(lonLat);
  const [east, north] = toUTM(lonLat, zone).map(Math.floor);
  const band = letters[2 + Math.min(19, Math.floor(lonLat[1] / 8) + 10)];
  const square = letters[((zone - 1) % 3) * 8 + Math.floor(east / 1e5) - 1] + letters[(Math.floor(north / 1e5) + (zone % 2 ? 0 : 5)) % 20];
  const digits = (/** @type {number} */ metres) => String(metres % 1e5).padStart(5, "0");
  return `${String(zone).padStart(2, "0")}${band} ${square} ${digits(east)} ${digits(north)}`;
}

/** @type {Record<string, (lonLat: Pair) => string>} */
const POSITION_FORMATS = { Degrees: degreesText, Minutes: minutesText, MGRS: mgrsText };

/** The choice of how positions are written. The browser remembers it, where it may. */
const positionFormat = element("select", "chart-format", ...Object.keys(POSITION_FORMATS).map((name) => new Option(name)));
positionFormat.ariaLabel = "How positions are written";
try {
  positionFormat.selectedIndex = Math.max(0, Object.keys(POSITION_FORMATS).indexOf(localStorage.getItem("shoal-positions") ?? ""));
  positionFormat.addEventListener("change", () => localStorage.setItem("shoal-positions", positionFormat.value));
} catch {
  // A report that is opened from a mail program has no storage.
}

/** @param {Pair} lonLat */
function positionText([lon, lat]) {
  return POSITION_FORMATS[positionFormat.value]([Math.abs(lon) > 180 ? ((lon + 540) % 360) - 180 : lon, lat]);
}
