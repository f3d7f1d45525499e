// The crew's panel: who comes home next for a battery, and moving home.

/** @type {Record<Call["stage"], (when: number) => string>} */
const CALL_TEXTS = {
  due: (when) => `Home in ${timeLeftText(when)}`,
  returning: (when) => (when > 30 ? `On its way: home in ${timeLeftText(when)}` : "On its way: nearly home"),
  home: (when) => (when > 0 ? `At home: due out in ${timeLeftText(when)}` : `At home: ${timeLeftText(-when)} late`),
  ready: () => "Has its battery",
};

class CallRow {
  #text = element("span", "state");
  #clock = element("span", "heard");
  #resume;

  /** @param {number} id */
  constructor(id) {
    this.#resume = orderButton("resume", id);
    this.#resume.className = "primary";
    this.item = element("li", "", vehicleBadge(id), this.#text, this.#clock, this.#resume);
  }

  /** @param {Call} call */
  update({ stage, in: when }) {
    this.item.className = stage === "home" && when < 0 ? "late" : stage;
    setText(this.#text, CALL_TEXTS[stage](when));
    const at = new Date(Date.now() + 1000 * when).toLocaleTimeString([], { hour: "2-digit", minute: "2-digit" });
    setText(this.#clock, when > 0 && stage !== "ready" ? at : "");
    this.#resume.hidden = stage !== "ready";
  }
}

class BatteryPanel {
  /** @type {Map<number, CallRow>} */
  #rows = new Map();
  #chart;

  /** @param {Chart} chart */
  constructor(chart) {
    this.#chart = chart;
    onClick("home-move", () => this.#choose(true));
    onClick("home-cancel", () => this.#choose(false));
    onClick("plan-open", () => this.#choose(false));
  }

  /** @param {Update} update */
  update({ status: { batteries, task }, vehicles }) {
    const calls = batteries?.calls ?? [];
    arrange(byId("calls", HTMLUListElement), calls.map((call) => {
      const row = this.#rows.get(call.vehicle) ?? new CallRow(call.vehicle);
      this.#rows.set(call.vehicle, row);
      row.update(call);
      return row.item;
    }));
    const next = calls.find(({ stage }) => stage === "due" || stage === "returning");
    byId("next-home-figure", HTMLElement).hidden = !batteries;
    setText(byId("next-home-label", HTMLElement), next ? `Vehicle ${next.vehicle} home in` : "Next home");
    setText(byId("next-home", HTMLElement), next ? timeLeftText(next.in) : "–");
    const waiting = calls.filter(({ stage }) => stage === "home" || stage === "ready").length;
    Object.assign(byId("call-count", HTMLElement), { hidden: !waiting, textContent: String(waiting) });
    setText(byId("batteries-needed", HTMLElement), neededText(batteries));
    byId("home-move", HTMLButtonElement).disabled = !task;
    this.#chart.markers.homes = vehicles.flatMap(({ home }) => (home ? [home] : []));
  }

  /**
   * Lets the operator tap the chart for a new home, or stops that.
   * @param {boolean} choosing
   */
  #choose(choosing) {
    byId("home-hint", HTMLElement).hidden = !choosing;
    this.#chart.onPlacePicked = choosing ? (lonLat) => this.#moveTo(lonLat) : null;
  }

  /** @param {Pair} position */
  async #moveTo(position) {
    this.#choose(false);
    const detail = `Vehicles will come to ${positionText(position)} for batteries, and when they are called back or have finished.`;
    if (await confirmAction("Move the fleet's home?", detail, "Move home")) await postOrRefuse("home", { position, vehicle: 0 });
  }
}

/** @param {Status["batteries"]} batteries */
function neededText(batteries) {
  if (!batteries) return "No vehicle is set to change batteries (--swap).";
  if (batteries.needed === null) return "";
  return batteries.needed === 1 ? "About 1 more battery is needed." : batteries.needed ? `About ${batteries.needed} more batteries are needed.` : "No more batteries are needed.";
}
