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
  return: (who) => [`Call back ${who}?`, "Work stops, for a return home by water."],
};

/**
 * @param {string} question
 * @param {string} detail
 * @param {string} verb
 * @returns {Promise<boolean>}
 * @param {boolean} enterConfirms otherwise Enter cancels, so that a slip of the hand gives no order
 */
function confirmAction(question, detail, verb, enterConfirms = false) {
  const dialog = byId("question", HTMLDialogElement);
  byId("question-title", HTMLElement).textContent = question;
  byId("question-detail", HTMLElement).textContent = detail;
  byId("question-yes", HTMLButtonElement).textContent = verb;
  dialog.showModal();
  if (enterConfirms) byId("question-yes", HTMLButtonElement).focus();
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
 * Returns the station's answer, or shows why there is none and returns null.
 * @template T
 * @param {string} route
 * @param {object} request
 * @returns {Promise<T | null>}
 */
async function postOrRefuse(route, request) {
  /** @type {Answer<T>} */
  const { answer, problem } = await post(route, request);
  showRefusal(problem);
  return answer;
}

/**
 * @param {string} action
 * @param {number} vehicle 0 for the whole fleet
 */
async function giveOrder(action, vehicle) {
  const question = ORDER_QUESTIONS[action]?.(vehicle ? `vehicle ${vehicle}` : "the fleet");
  if (question && action !== "return" && document.querySelector(".unsent")) question[1] += "\nYour draft has not been sent, so the task in force applies.";
  if (question && !(await confirmAction(...question, ORDER_LABELS[action]))) return;
  await postOrRefuse("order", { action, vehicle });
}

/** @param {number} vehicle */
async function failVehicle(vehicle) {
  const detail = "The simulated vehicle stops dead and falls silent, for good.";
  if (await confirmAction(`Fail vehicle ${vehicle}?`, detail, "Fail")) await postOrRefuse("fail", { vehicle });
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
    onClick("refusal-close", () => showRefusal(""));
  }

  /** @param {Update} update */
  update({ status: { phase, order, task }, vehicles }) {
    for (const each of this.#buttons) {
      each.classList.toggle("primary", each.dataset.order === LIKELY_ORDERS[phase]);
      // The picture may be late, so an order that stops vehicles is never barred.
      if (each.dataset.order === "start") each.disabled = !task || !vehicles.some(({ waiting }) => waiting);
    }
    const receipt = byId("receipt", HTMLElement);
    receipt.className = order?.awaited?.length ? "warn" : "good";
    setText(receipt, order ? receiptText(order) : "");
  }
}

const MOST_NAMED = 8;

/** @param {number[]} ids */
function idsText(ids) {
  return ids.slice(0, MOST_NAMED).join(", ") + (ids.length > MOST_NAMED ? "…" : "");
}

/**
 * Tells which vehicles hold the task in force.
 * @param {Delivery | null} task
 */
function showDelivery(task) {
  const [held, awaited, limited, refused] = [task?.held ?? [], task?.awaited ?? [], task?.limited ?? [], task?.refused ?? []];
  const name = task?.version ? `Task version ${task.version}` : "Task";
  const progress = awaited.length
    ? `${name}: ${held.length} of ${held.length + awaited.length + refused.length} hold it; waiting for ${idsText(awaited)}`
    : held.length ? `✓ ${name} held by ${held.length > MOST_NAMED ? `${held.length} vehicles` : idsText(held)}` : `${name}: no vehicle holds it`;
  const lines = [
    task ? progress : "No task yet",
    limited.length && `Partly outside the autopilot's fence of ${idsText(limited)}`,
    refused.length && `No water in it for ${idsText(refused)}`,
    task?.arriving && "A later version is on its way here",
  ].filter(Boolean);
  const line = byId("delivery", HTMLElement);
  line.className = refused.length ? "alarm" : awaited.length || !held.length || lines.length > 1 ? "warn" : "good";
  setText(line, lines.join("\n"));
}

/** @param {Order} order */
function receiptText({ action, vehicle, confirmed, awaited }) {
  const [done, left] = [confirmed ?? [], awaited ?? []];
  const label = ORDER_LABELS[action];
  if (vehicle) return left.length ? `${label}: waiting for vehicle ${vehicle}` : `✓ ${label} confirmed by vehicle ${vehicle}`;
  if (left.length) return `${label}: ${done.length} of ${done.length + left.length} confirmed; waiting for ${idsText(left)}`;
  if (!done.length) return `${label}: no vehicle has confirmed`;
  return `✓ ${label} confirmed by ${done.length > MOST_NAMED ? `${done.length} vehicles` : idsText(done)}`;
}
