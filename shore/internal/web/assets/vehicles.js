// The list of vehicles. Rows are kept and refilled, so that a button is never swapped under a finger.

const LOW_BATTERY = 0.2;
// A longer list scrolls, so the vehicles that need attention go to its top.
const LONGEST_IN_SIGHT = 5;

/** @param {number} seconds */
function ageText(seconds) {
  if (seconds < 100) return `${Math.floor(seconds)} s`;
  return seconds < 6000 ? `${Math.floor(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** @param {number | null} fraction */
function fractionText(fraction) {
  return fraction === null ? "?" : `${Math.round(100 * fraction)}%`;
}

/** @param {Vehicle} vehicle */
function isSilent({ condition }) {
  return condition === "stale" || condition === "lost";
}

class VehicleRow {
  #state = element("span", "state");
  #battery = element("b", "");
  #reliability = element("b", "");
  #sonar = element("b", "");
  #heard = element("span", "heard");
  #actions = element("div", "actions");
  #summary;
  #fail;

  /**
   * @param {number} id
   * @param {boolean} simulated
   * @param {() => void} pressed
   */
  constructor(id, simulated, pressed) {
    const fact = (/** @type {string} */ label, /** @type {HTMLElement} */ value) => element("span", "", `${label} `, value);
    this.#summary = button("", "row", pressed);
    this.#summary.append(vehicleBadge(id), element("span", "lines",
      element("span", "headline", this.#state, this.#heard),
      element("span", "facts", fact("Battery", this.#battery), fact("Reliability", this.#reliability), fact("Sonar", this.#sonar))));
    this.#fail = button("Fail", "fail", () => failVehicle(id));
    this.#fail.hidden = !simulated;
    this.#fail.ariaLabel = `Fail vehicle ${id}`;
    this.#actions.append(...Object.keys(ORDER_LABELS).map((action) => orderButton(action, id)));
    this.item = element("li", "", this.#summary, this.#fail, this.#actions);
    this.item.dataset.vehicle = String(id);
    this.open(false);
  }

  /** @param {boolean} opened */
  open(opened) {
    this.#actions.hidden = !opened;
    this.#summary.ariaExpanded = String(opened);
  }

  /** @param {Vehicle} vehicle */
  update(vehicle) {
    this.item.className = vehicle.condition;
    setText(this.#state, vehicle.state);
    setText(this.#heard, vehicle.silence === null ? "" : `heard ${ageText(vehicle.silence)} ago`);
    setText(this.#battery, fractionText(vehicle.battery));
    setText(this.#reliability, fractionText(vehicle.reliability));
    // Until a battery is seen to drain, its reliability is only an assumption, which would alarm for nothing.
    /** @type {HTMLElement} */ (this.#reliability.parentElement).hidden = !vehicle.endurance;
    setText(this.#sonar, vehicle.sonar);
    this.#battery.classList.toggle("alarm", (vehicle.battery ?? 1) < LOW_BATTERY);
    this.#sonar.classList.toggle("alarm", vehicle.sonarFault);
    this.#actions.classList.toggle("started", !vehicle.waiting);
    this.#fail.disabled = vehicle.condition === "lost";
  }
}

class VehicleList {
  #list = byId("vehicles", HTMLUListElement);
  /** @type {Map<number, VehicleRow>} */
  #rows = new Map();
  /** @type {Vehicle[]} */
  #vehicles = [];
  #simulated = false;
  #opened = 0;

  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
  }

  /** @param {boolean} simulated */
  reset(simulated) {
    this.#simulated = simulated;
    this.#rows.clear();
    this.#list.replaceChildren();
  }

  /** @param {Vehicle[]} vehicles in order of id */
  update(vehicles) {
    this.#vehicles = vehicles;
    vehicles.forEach((vehicle, place) => {
      const row = this.#rows.get(vehicle.id) ?? new VehicleRow(vehicle.id, this.#simulated, () => this.#toggle(vehicle.id));
      if (!this.#rows.has(vehicle.id)) this.#list.insertBefore(row.item, this.#list.children[place] ?? null);
      this.#rows.set(vehicle.id, row);
      row.update(vehicle);
    });
    this.#list.classList.toggle("long", vehicles.length > LONGEST_IN_SIGHT);
    // The planning panel covers the list, so it tells of the vehicles too.
    for (const id of ["fleet-count", "planning-fleet"]) setText(byId(id, HTMLElement), this.#tally());
    this.mark(false);
  }

  /**
   * Puts the vehicles on the chart.
   * @param {boolean} allStale
   */
  mark(allStale) {
    this.chart.markers.vehicles = this.#vehicles.filter(({ wake }) => wake.length).map((vehicle) => {
      const wake = accumulate(vehicle.wake, 2);
      const silence = vehicle.silence === null ? "not heard" : `silent ${ageText(vehicle.silence)}`;
      const notes = { working: "", homing: "", resting: "", trouble: vehicle.state, stale: silence, lost: "lost" };
      const stale = allStale || isSilent(vehicle);
      const at = /** @type {Pair} */ ([...wake.subarray(-2)]);
      return { id: vehicle.id, at, heading: vehicle.heading, stale, note: notes[vehicle.condition], wake };
    });
    this.chart.repaint();
  }

  #tally() {
    const words = { working: "working", homing: "going home", resting: "standing by", trouble: "in trouble", stale: "silent", lost: "lost" };
    const count = (/** @type {string} */ condition) => this.#vehicles.filter((each) => each.condition === condition).length;
    return Object.entries(words).filter(([key]) => count(key)).map(([key, word]) => `${count(key)} ${word}`).join(" · ");
  }

  /** @param {number} id */
  #toggle(id) {
    this.#opened = this.#opened === id ? 0 : id;
    for (const [each, row] of this.#rows) row.open(each === this.#opened);
    this.#rows.get(id)?.item.scrollIntoView({ block: "nearest" });
    this.chart.markers.spotlit = [this.#opened];
    const marker = this.chart.markers.vehicles.find((vehicle) => vehicle.id === this.#opened);
    if (marker) this.chart.reveal(marker.at);
    this.chart.repaint("water");
  }
}
