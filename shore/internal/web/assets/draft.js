// The operator's unsent plan, with its undo history. The types are the twins of those in package plan and planning.go.

/** @typedef {"fence" | "region" | "keep-out" | "afresh"} Role */
/** @typedef {{role: Role, points: Pair[], holes?: Pair[][], radius?: number, width?: number}} PlanShape */
/** @typedef {{base: string, name: string, standoff: number, overlap: number, shapes: PlanShape[], prior?: string, detection?: number}} Plan */
/** @typedef {{plan: Plan, version: number, priorZones: number}} Task */

/** @type {Record<Role, {label: string, colour: string}>} */
const ROLES = {
  fence: { label: "Fence", colour: "#0b57a4" },
  region: { label: "Region", colour: "#00624a" },
  "keep-out": { label: "Keep-out", colour: KEEP_OUT },
  afresh: { label: "Afresh", colour: AFRESH },
};

/**
 * Returns the keep-outs of one plan that another lacks.
 * @param {Plan} plan
 * @param {Plan} other
 */
function keepOutsNotIn(plan, other) {
  const keepOuts = (/** @type {Plan} */ { shapes }) => shapes.filter(({ role }) => role === "keep-out");
  const held = new Set(keepOuts(other).map(({ points }) => JSON.stringify(points)));
  return keepOuts(plan).filter(({ points }) => !held.has(JSON.stringify(points)));
}

/** Plans and shapes are never altered, only replaced, so the history can share them. */
class Draft {
  /** @type {Task} the task that the plan was made from */
  task = { plan: { base: "", name: "", standoff: 0, overlap: 0, shapes: [] }, version: 0, priorZones: 0 };
  plan = this.task.plan;
  /** @type {Task | null} a later task, which came while the plan had unsent changes */
  newer = null;
  onChange = () => {};
  /** @type {Plan[]} */
  #past = [];
  /** @type {Plan[]} */
  #future = [];

  get unsent() {
    return this.plan !== this.task.plan;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /** The plan as it is sent: an edit of the task, whichever version the history began with. */
  get toSend() {
    return { ...this.plan, base: this.task.plan.base };
  }

  /** @param {Partial<Plan>} changes */
  change(changes) {
    this.#past.push(this.plan);
    this.#future = [];
    this.plan = { ...this.plan, ...changes };
    this.onChange();
  }

  /**
   * @param {number} index one past the last adds a shape
   * @param {PlanShape | null} shape null removes it
   */
  setShape(index, shape) {
    const { shapes } = this.plan;
    this.change({ shapes: [...shapes.slice(0, index), ...(shape ? [shape] : []), ...shapes.slice(index + 1)] });
  }

  undo() {
    this.#step(this.#past, this.#future);
  }

  redo() {
    this.#step(this.#future, this.#past);
  }

  /**
   * @param {Plan[]} from
   * @param {Plan[]} to
   */
  #step(from, to) {
    const plan = from.pop();
    if (!plan) return;
    to.push(this.plan);
    this.plan = plan;
    this.onChange();
  }

  /**
   * Begins again from a task.
   * @param {Task} task
   */
  reset(task) {
    Object.assign(this, { task, plan: task.plan, newer: null });
    this.#past = [];
    this.#future = [];
    this.onChange();
  }

  /**
   * Takes in the task in force, but never at the cost of unsent changes.
   * @param {Task} task
   */
  follow(task) {
    if (!this.unsent) return this.reset(task);
    this.newer = task.plan.base === this.task.plan.base ? null : task;
    this.onChange();
  }

  /** Makes the plan an edit of the newer task. It takes on that task's new keep-outs, since one may guard a diver. */
  keepOverNewer() {
    if (!this.newer) return;
    const added = keepOutsNotIn(this.newer.plan, this.task.plan);
    Object.assign(this, { task: this.newer, newer: null });
    this.change({ shapes: [...this.plan.shapes, ...added] });
  }
}
