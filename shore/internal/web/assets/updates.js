// The page's side of the station's HTTP interface. The types are the twins of those in feed.go and view.go.

/** @typedef {{action: string, vehicle: number, confirmed: number[] | null, awaited: number[] | null}} Order */

/**
 * @typedef {object} Status
 * @property {"waiting" | "surveying" | "paused" | "changing" | "ashore" | "returning" | "complete" | "incomplete" | "unheard"} phase
 * @property {number} searched
 * @property {boolean} standard
 * @property {number} water
 * @property {number} elapsed
 * @property {number | null} timeLeft
 * @property {Order | null} order
 * @property {Delivery | null} task
 * @property {{calls: Call[] | null, needed: number | null} | null} batteries
 * @property {string[] | null} grids
 * @property {string[] | null} alerts
 */

/** @typedef {{vehicle: number, stage: "due" | "returning" | "home" | "ready", in: number}} Call */

/**
 * @typedef {object} Delivery
 * @property {number} version
 * @property {boolean} arriving
 * @property {number[] | null} held
 * @property {number[] | null} awaited
 * @property {number[] | null} limited
 * @property {number[] | null} refused
 */

/**
 * @typedef {object} Vehicle
 * @property {number} id
 * @property {"working" | "homing" | "resting" | "trouble" | "stale" | "lost"} condition
 * @property {string} state
 * @property {number | null} battery
 * @property {number | null} reliability
 * @property {number} endurance
 * @property {string} sonar
 * @property {boolean} sonarFault
 * @property {boolean} waiting
 * @property {number | null} silence
 * @property {number | null} heading
 * @property {number[]} wake
 * @property {Pair} [home]
 */

/**
 * @typedef {object} ContactFacts
 * @property {number} confidence
 * @property {number} depth
 * @property {string} size
 * @property {string} sensor
 * @property {number[]} [vehicles]
 */

/** @typedef {ContactMarker & ContactFacts} Contact */
/** @typedef {{name: string, outline: WireOutline | null, simulated: boolean, origin: Pair, basemap: BasemapInfo | null, mosaic: BasemapInfo | null}} Setup */

/**
 * Items by key; null for one that has gone.
 * @template T
 * @typedef {Record<string, T | null> | undefined} Changes
 */

/**
 * @typedef {object} Update
 * @property {string} epoch
 * @property {number} revision
 * @property {Setup} [setup]
 * @property {Status} status
 * @property {Vehicle[]} vehicles
 * @property {VesselMarker[]} [vessels]
 * @property {WireTrace[]} [swaths]
 * @property {Changes<{vehicle: number, shape: WireShape}>} [shares]
 * @property {Changes<Pair>} [marks]
 * @property {Changes<WireGap>} [gaps]
 * @property {Changes<Contact>} [contacts]
 * @property {Changes<TimelineEvent>} [events]
 */

const POLL_MS = 500;
const PATIENCE_MS = 15000;
// A large plan takes a while to lay out, and a fence to cross the radio.
const PLANNING_PATIENCE_MS = 110000;

/**
 * @param {string} path
 * @param {Record<string, string>} query
 */
function stationURL(path, query = {}) {
  const token = new URLSearchParams(location.search).get("token");
  return `${path}?${new URLSearchParams(token ? { ...query, token } : query)}`;
}

/**
 * @param {string} url
 * @param {RequestInit} options
 */
async function askStation(url, options = {}, patience = PATIENCE_MS) {
  const response = await fetch(url, { ...options, signal: AbortSignal.timeout(patience) });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response.json();
}

/**
 * Asks for what is new, for as long as the page is open.
 * @param {(update: Update) => void} take
 */
async function followUpdates(take) {
  /** @type {Record<string, string>} */
  let query = {};
  for (;;) {
    /** @type {Update | null} */
    const update = await askStation(stationURL("api/updates", query)).catch(() => null);
    if (update) {
      take(update);
      query = { epoch: update.epoch, since: String(update.revision) };
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

/**
 * @template T
 * @typedef {{answer: T | null, problem: string}} Answer the problem says why there is no answer, and is otherwise ""
 */

/**
 * @template T
 * @param {string} route
 * @param {object} request
 * @returns {Promise<Answer<T>>}
 */
async function post(route, request) {
  try {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
    const answer = await askStation(stationURL(`api/${route}`), options, route.startsWith("task") ? PLANNING_PATIENCE_MS : PATIENCE_MS);
    return answer.refusal ? { answer: null, problem: `Refused: ${answer.refusal}.` } : { answer, problem: "" };
  } catch (error) {
    return { answer: null, problem: `The station did not confirm this (${error instanceof Error ? error.message : error}).` };
  }
}

/**
 * Applies changes to a collection, and tells whether there were any.
 * @template Wire, Held
 * @param {Map<string, Held>} held
 * @param {Changes<Wire>} changes
 * @param {(wire: Wire) => Held} read
 */
function applyChanges(held, changes, read) {
  for (const [key, wire] of Object.entries(changes ?? {})) {
    if (wire === null) held.delete(key);
    else held.set(key, read(wire));
  }
  return changes !== undefined;
}
