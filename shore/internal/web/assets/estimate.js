// The station's verdict on the draft: the shares and the time, or why it would be refused.

/**
 * @typedef {object} Estimate
 * @property {number} water
 * @property {number} left
 * @property {number} unreachable
 * @property {number} vehicles
 * @property {number} time
 * @property {number} batteries
 * @property {number} bytes
 * @property {number} delivery
 * @property {{vehicle: number, area: number, outline: Pair[][][]}[]} shares
 */

// The operator's next change usually comes within this time, and would make a check useless.
const CHECK_DELAY_MS = 300;

/** @param {Estimate} estimate */
function estimateText({ left, time, vehicles, batteries }) {
  if (!time) return "Nothing that a vehicle can reach is left to search";
  const spares = batteries ? ` and ${batteries} fresh ${batteries > 1 ? "batteries" : "battery"}` : "";
  return `${areaText(left)} to search: about ${timeLeftText(time)} with ${vehicles > 1 ? `${vehicles} vehicles` : "one vehicle"}${spares}`;
}

/** @param {Estimate} estimate */
function estimateWarnings({ water, unreachable, vehicles, delivery }) {
  return [
    unreachable > 0.005 * water && `${areaText(unreachable)} of it is out of the vehicles' reach.`,
    !vehicles && "No vehicle has told its position yet.",
    delivery > 10 && `The radio will need about ${ageText(delivery)} to carry it.`,
  ].filter((warning) => warning !== false);
}

class EstimatePanel {
  /** @type {Estimate | null} for the present plan */
  estimate = null;
  #panel = byId("estimate", HTMLElement);
  #timer = 0;
  #asking = false;
  #changes = 0;

  /**
   * @param {Draft} draft
   * @param {() => void} arrived
   */
  constructor(draft, arrived) {
    this.draft = draft;
    this.arrived = arrived;
  }

  /** Drops the estimate, and asks for another soon. */
  renew() {
    this.#changes++;
    this.estimate = null;
    clearTimeout(this.#timer);
    if (this.draft.newer) return this.#show("warn", "The task in force has changed: choose above which to keep.");
    if (!this.draft.plan.shapes.length) return this.#show("quiet", "Open or drop an area file, or draw a fence round the vehicles.");
    this.#show("quiet", "Working out the shares… You can send without waiting.");
    this.#timer = setTimeout(() => this.#ask(), CHECK_DELAY_MS);
  }

  async #ask() {
    if (this.#asking) return; // the answer that is on its way will be found outdated, and ask again
    const changes = this.#changes;
    this.#asking = true;
    /** @type {Answer<Estimate>} */
    const { answer, problem } = await post("task/check", { plan: this.draft.toSend });
    this.#asking = false;
    if (changes !== this.#changes) return this.renew();
    if (!answer) return this.#show("alarm", problem);
    this.estimate = answer;
    const shares = answer.shares.map(({ vehicle, area }) => element("span", "", vehicleBadge(vehicle), areaText(area)));
    this.#show("", estimateText(answer), element("div", "shares", ...shares), ...estimateWarnings(answer).map((text) => element("p", "warn", text)));
    this.arrived();
  }

  /**
   * @param {string} tone
   * @param {string} headline
   * @param {...Node} details
   */
  #show(tone, headline, ...details) {
    this.#panel.replaceChildren(element("p", `verdict ${tone}`, headline), ...details);
  }
}
