// The planning panel, which takes the place of the vehicles and the timeline while the task is edited.

/** @typedef {{id: string, name: string, version: number, area: number, written?: string, current: boolean}} ListedSurvey */

class Planner {
  draft = new Draft();
  #chart;
  #drawing;
  #form;
  #sources = new AreaSources(this.draft, () => {
    this.open();
    this.#drawing.use(null);
    this.#chart.fit();
  });
  #estimate = new EstimatePanel(this.draft, () => this.#preview());
  #located = 0;
  #loads = 0;
  #sending = false;
  #openedForNoTask = false;

  /** @param {Chart} chart */
  constructor(chart) {
    const { draft } = this;
    this.#chart = chart;
    this.#drawing = new Drawing(chart, draft);
    this.#form = new ShapeForm(this.#drawing);
    this.#drawing.onChange = () => this.#show();
    draft.onChange = () => this.#changed();
    positionFormat.addEventListener("change", () => this.#show());
    document.addEventListener("keydown", (event) => this.#key(event));
    addEventListener("beforeunload", (event) => draft.unsent && event.preventDefault());

    onClick("plan-open", () => this.open());
    onClick("plan-close", () => this.#close());
    onClick("undo", () => this.#undo());
    onClick("redo", () => draft.redo());
    onClick("keep-draft", () => draft.keepOverNewer());
    onClick("drop-draft", () => this.#discard());
    onClick("discard", () => this.#discard());
    onClick("send", () => this.#send(false));
    onClick("new-survey", () => this.#send(true));
    onClick("prior-remove", () => draft.change({ prior: "" }));
    onFileChosen("prior-open", "prior-file", async (file) => draft.change({ prior: (await file.text()) || " " }));
    this.#onSetting("task-name", ({ value }) => ({ name: value }));
    this.#onSetting("standoff", ({ valueAsNumber }) => ({ standoff: valueAsNumber }));
    this.#onSetting("overlap", ({ valueAsNumber }) => ({ overlap: valueAsNumber / 100 }));
    this.#onSetting("detection", ({ valueAsNumber }) => ({ detection: Math.round(valueAsNumber * 100) / 1e4 }));
    byId("surveys-section", HTMLDetailsElement).addEventListener("toggle", () => this.#listSurveys());
  }

  get isOpen() {
    return this.#chart.tool !== null;
  }

  open() {
    this.#chart.tool = this.#drawing;
    this.#changed();
    this.#listSurveys();
  }

  #close() {
    this.#chart.tool = null;
    this.#drawing.use(null);
    this.#preview();
  }

  /** Fetches the task in force, which has changed. With none, planning is all that there is to do. */
  async reload() {
    const load = ++this.#loads;
    this.#preview(); // the chart's origin may have moved
    /** @type {Task | null} */
    const task = await askStation(stationURL("api/task")).catch(() => null);
    if (load !== this.#loads) return;
    if (!task) return void setTimeout(() => this.reload(), POLL_MS);
    this.draft.follow(task);
    if (!task.plan.base) this.open();
    else if (this.#openedForNoTask && !this.draft.unsent && !this.#drawing.tool) this.#close();
    this.#openedForNoTask = !task.plan.base;
  }

  /** @param {Vehicle[]} vehicles */
  update(vehicles) {
    this.#sources.offer(vehicles);
    const located = vehicles.filter((vehicle) => vehicle.wake.length && vehicle.condition !== "lost").length;
    if (located !== this.#located && this.isOpen) this.#estimate.renew();
    this.#located = located;
  }

  /**
   * @param {string} id
   * @param {(input: HTMLInputElement) => Partial<Plan>} read
   */
  #onSetting(id, read) {
    const input = byId(id, HTMLInputElement);
    input.addEventListener("change", () => input.reportValidity() && this.draft.change(read(input)));
    input.addEventListener("blur", () => this.#show());
  }

  #changed() {
    if (this.isOpen) this.#estimate.renew();
    this.#show();
    this.#preview();
  }

  #show() {
    const { draft } = this;
    const { plan, task } = draft;
    document.body.classList.toggle("planning", this.isOpen);
    setText(byId("plan-open", HTMLElement), draft.unsent ? "Unsent draft…" : "Edit task…");
    byId("plan-open", HTMLElement).classList.toggle("unsent", draft.unsent);
    byId("overtaken", HTMLElement).hidden = !draft.newer;
    const enabled = {
      undo: draft.canUndo || this.#drawing.sketch.length > 0,
      redo: draft.canRedo,
      discard: draft.unsent,
      send: draft.unsent && plan.shapes.length > 0 && !draft.newer && !this.#sending,
      "new-survey": plan.shapes.length > 0 && Boolean(task.plan.base) && !this.#sending,
      "prior-remove": Boolean(plan.prior ?? task.priorZones),
    };
    for (const [id, on] of Object.entries(enabled)) byId(id, HTMLButtonElement).disabled = !on;
    showValue(byId("task-name", HTMLInputElement), plan.name);
    showValue(byId("standoff", HTMLInputElement), String(plan.standoff));
    showValue(byId("overlap", HTMLInputElement), String(Math.round(plan.overlap * 1e4) / 100));
    showValue(byId("detection", HTMLInputElement), String(Math.round((plan.detection ?? 0) * 1e4) / 100));
    setText(byId("prior-state", HTMLElement), plan.prior ? "A new file" : enabled["prior-remove"] ? "As sent" : "None");
    this.#form.show();
    this.#chart.repaint();
  }

  /** Paints the draft's water and shares in place of those in force. */
  #preview() {
    const anyPoint = this.draft.plan.shapes[0]?.points[0];
    if (anyPoint) this.#chart.adoptOrigin(anyPoint);
    const { origin } = this.#chart.scene.outline;
    const waterOf = (/** @type {Role} */ role) => this.draft.plan.shapes.filter((shape) => shape.role === role).map((shape) => placeShape(shape, origin).water);
    const shares = (this.#estimate.estimate?.shares ?? []).map(({ vehicle, outline }) => {
      const rings = outline.flat().map((ring) => Float64Array.from(ring.flatMap((point) => toChart(origin, point))));
      return { vehicle, rings, box: boxAround(rings) };
    });
    const [fences, regions] = [waterOf("fence"), waterOf("region")];
    const waters = { fences: fences.length ? fences : regions, regions, keepOuts: waterOf("keep-out"), afresh: waterOf("afresh"), shares };
    this.#chart.showDraft(this.isOpen ? waters : null);
  }

  #undo() {
    if (this.#drawing.sketch.length) this.#drawing.removeLastPoint();
    else this.draft.undo();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (!this.isOpen || event.target instanceof HTMLInputElement || byId("question", HTMLDialogElement).open) return;
    const drawing = this.#drawing;
    const remove = () => (drawing.sketch.length ? drawing.removeLastPoint() : drawing.canRemoveCorner ? drawing.removeCorner() : drawing.removeShape());
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = event.ctrlKey || event.metaKey
      ? { z: () => (event.shiftKey ? this.draft.redo() : this.#undo()), y: () => this.draft.redo() }
      : { escape: () => drawing.use(null), delete: remove, backspace: remove, enter: drawing.sketch.length ? () => drawing.finish() : undefined };
    const action = actions[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  }

  async #discard() {
    if (!(await confirmAction("Discard the draft?", "Your unsent changes are lost. The fleet's task stays as it is.", "Discard"))) return;
    this.#beginAgain(this.draft.newer ?? this.draft.task);
  }

  /** @param {Task} task */
  #beginAgain(task) {
    this.#drawing.use(null);
    this.#sources.showNotes([]);
    this.draft.reset(task);
  }

  /** @param {boolean} newSurvey */
  async #send(newSurvey) {
    const { draft } = this;
    this.#drawing.finish();
    if (this.#drawing.tool?.makes && this.#drawing.sketch.length) return showRefusal("Finish or cancel the shape that you are drawing first.");
    const submission = { plan: draft.toSend, newSurvey };
    this.#sending = true;
    this.#show();
    // An edit may be an urgent keep-out, so it does not wait for its estimate. The station checks it all the same.
    /** @type {Estimate | null} */
    const estimate = newSurvey ? await postOrRefuse("task/check", submission) : this.#estimate.estimate;
    if ((estimate || !newSurvey) && (await this.#confirm(estimate, newSurvey))) await this.#putInForce("task", submission);
    this.#sending = false;
    this.#show();
  }

  /**
   * @param {Estimate | null} estimate
   * @param {boolean} newSurvey
   */
  #confirm(estimate, newSurvey) {
    const { plan, task, newer } = this.draft;
    const lifted = keepOutsNotIn((newer ?? task).plan, plan).length;
    const effect = newSurvey
      ? "The vehicles stop and wait for Start, with nothing searched. The present survey is kept, and you can go back to it."
      : task.plan.base ? "Vehicles that have been started take it up at once. What has been searched is kept." : "The vehicles will wait for Start.";
    const warning = lifted ? `It removes or moves ${lifted > 1 ? `${lifted} keep-outs` : "a keep-out"}.` : "";
    const figures = estimate ? [`${estimateText(estimate)}.`, ...estimateWarnings(estimate)] : [];
    const detail = [...figures, warning, effect].filter(Boolean).join("\n");
    return newSurvey ? confirmAction("Begin a new survey?", detail, "Begin") : confirmAction("Send this task to the fleet?", detail, "Send");
  }

  /**
   * @param {string} route
   * @param {object} request
   */
  async #putInForce(route, request) {
    /** @type {Task | null} */
    const task = await postOrRefuse(route, request);
    if (!task) return;
    this.#close();
    this.#beginAgain(task);
  }

  async #listSurveys() {
    if (!byId("surveys-section", HTMLDetailsElement).open) return;
    /** @type {{surveys: ListedSurvey[]}} */
    const { surveys } = await askStation(stationURL("api/surveys")).catch(() => ({ surveys: [] }));
    byId("surveys", HTMLElement).replaceChildren(...surveys.filter(({ current }) => !current).map((survey) => {
      const when = survey.written && new Date(survey.written).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
      const facts = element("span", "quiet", [areaText(survey.area), when].filter(Boolean).join(" · "));
      return element("li", "", element("span", "lines", element("b", "", survey.name || "Unnamed area"), facts), button("Go back…", "", () => this.#goBack(survey)));
    }));
  }

  /** @param {ListedSurvey} survey */
  async #goBack({ id, name }) {
    const detail = "The vehicles stop and wait for Start. They take up that survey's own fence and keep-outs, with all that it had searched.";
    if (await confirmAction(`Go back to ${name || "that survey"}?`, detail + (this.draft.unsent ? "\nYour unsent draft is lost." : ""), "Go back")) {
      await this.#putInForce("surveys/return", { survey: id });
    }
  }
}
