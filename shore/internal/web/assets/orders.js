// Giving orders, and showing how far they have got.

/** @type {Record<string, string>} */
const ORDER_LABELS = { start: "Start", pause: "Pause", resume: "Resume", return: "Return" };

/**
 * Every order that sets a vehicle moving is asked about first. A pause never waits.
 * @type {Record<string, ((who: string) => [string, string]) | undefined>}
 */
const ORDER_QUESTIONS = {
  start: (who) => [`Start ${who}?`, "Propellers will turn. Check that people and lines are clear."],
  resume: (who) => [`Resume ${who}?`, "This also takes back a vehicle that is being steered by hand."],
  return: (who) => [`Call back ${who}?`, "Work stops, for a return by water to the launch point."],
};

/**
 * @param {string} question
 * @param {string} detail
 * @param {string} verb
 * @returns {Promise<boolean>}
 */
function confirmAction(question, detail, verb) {
  const dialog = byId("question", HTMLDialogElement);
  byId("question-title", HTMLElement).textContent = question;
  byId("question-detail", HTMLElement).textContent = detail;
  byId("question-yes", HTMLButtonElement).textContent = verb;
  dialog.showModal();
  return new Promise((resolve) => {
    const answer = (/** @type {boolean} */ yes) => () => {
      resolve(yes);
      dialog.close();
    };
    byId("question-yes", HTMLButtonElement).onclick = answer(true);
    byId("question-no", HTMLButtonElement).onclick = dialog.oncancel = answer(false);
  });
}

/**
 * A refusal stays until it is dismissed, or another command is sent.
 * @param {string} problem
 */
function showRefusal(problem) {
  byId("refusal-text", HTMLElement).textContent = problem;
  byId("refusal", HTMLElement).hidden = !problem;
}

/**
 * @param {string} action
 * @param {number} vehicle 0 for the whole fleet
 */
async function giveOrder(action, vehicle) {
  const question = ORDER_QUESTIONS[action]?.(vehicle ? `vehicle ${vehicle}` : "the fleet");
  if (question && !(await confirmAction(...question, ORDER_LABELS[action]))) return;
  showRefusal(await sendCommand("order", { action, vehicle }));
}

/** @param {number} vehicle */
async function failVehicle(vehicle) {
  const detail = "The simulated vehicle stops dead and falls silent, for good.";
  if (await confirmAction(`Fail vehicle ${vehicle}?`, detail, "Fail")) showRefusal(await sendCommand("fail", { vehicle }));
}

/**
 * @param {string} action
 * @param {number} vehicle
 */
function orderButton(action, vehicle) {
  const made = button(ORDER_LABELS[action], "", () => giveOrder(action, vehicle));
  made.dataset.order = action;
  return made;
}

/** @type {Partial<Record<Status["phase"], string>>} */
const LIKELY_ORDERS = { waiting: "start", surveying: "pause", paused: "resume", returning: "pause", complete: "return" };

class OrderBar {
  #buttons = Object.keys(ORDER_LABELS).map((action) => orderButton(action, 0));

  constructor() {
    byId("orders", HTMLElement).append(...this.#buttons);
    byId("refusal-close", HTMLButtonElement).addEventListener("click", () => showRefusal(""));
  }

  /** @param {Update} update */
  update({ status: { phase, order }, vehicles }) {
    for (const each of this.#buttons) {
      each.classList.toggle("primary", each.dataset.order === LIKELY_ORDERS[phase]);
      // The picture may be late, so an order that stops vehicles is never barred.
      if (each.dataset.order === "start") each.disabled = !vehicles.some(({ waiting }) => waiting);
    }
    const receipt = byId("receipt", HTMLElement);
    receipt.className = order?.awaited?.length ? "warn" : "good";
    setText(receipt, order ? receiptText(order) : "");
  }
}

/** @param {Order} order */
function receiptText({ action, vehicle, confirmed, awaited }) {
  const mostNamed = 8;
  const named = (/** @type {number[]} */ ids) => ids.slice(0, mostNamed).join(", ") + (ids.length > mostNamed ? "…" : "");
  const [done, left] = [confirmed ?? [], awaited ?? []];
  const label = ORDER_LABELS[action];
  if (vehicle) return left.length ? `${label}: waiting for vehicle ${vehicle}` : `✓ ${label} confirmed by vehicle ${vehicle}`;
  if (left.length) return `${label}: ${done.length} of ${done.length + left.length} confirmed; waiting for ${named(left)}`;
  if (!done.length) return `${label}: no vehicle has confirmed`;
  return `✓ ${label} confirmed by ${done.length > mostNamed ? `${done.length} vehicles` : named(done)}`;
}
