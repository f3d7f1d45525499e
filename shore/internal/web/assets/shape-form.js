// The controls that go with drawing: the tools, the hint on the chart, the list of shapes, and the selected shape's form.

// A file may hold hundreds of islands or ponds, and the rest are selected on the chart.
const MOST_SHAPES_LISTED = 24;

/**
 * Shows a value in a field, unless the operator is typing there.
 * @param {HTMLInputElement} input
 * @param {string} value
 */
function showValue(input, value) {
  if (document.activeElement !== input) input.value = value;
}

class ShapeForm {
  #role = byId("shape-role", HTMLSelectElement);
  #size = byId("shape-size", HTMLInputElement);
  #position = byId("typed-position", HTMLInputElement);
  /** @type {Map<DrawingTool, HTMLButtonElement>} */
  #toolButtons = new Map();
  #listed = "";
  #shownPosition = "";

  /** @param {Drawing} drawing */
  constructor(drawing) {
    this.drawing = drawing;
    for (const [name, tool] of Object.entries(DRAWING_TOOLS)) {
      const made = Object.assign(button(tool.label, "", () => drawing.use(drawing.tool === tool ? null : tool)), { title: tool.hint });
      made.dataset.tool = name;
      this.#toolButtons.set(tool, made);
    }
    byId("tools", HTMLElement).append(...this.#toolButtons.values());
    this.#role.append(...Object.entries(ROLES).map(([role, { label }]) => new Option(label, role)));
    this.#role.addEventListener("change", () => this.#changeShape({ role: /** @type {Role} */ (this.#role.value) }));
    this.#size.addEventListener("change", () => {
      if (this.#size.reportValidity()) this.#changeShape({ [drawing.shape?.radius ? "radius" : "width"]: this.#size.valueAsNumber });
    });
    this.#position.addEventListener("keydown", ({ key }) => key === "Enter" && this.#usePosition());
    onClick("use-position", () => this.#usePosition());
    onClick("remove-corner", () => drawing.removeCorner());
    onClick("remove-shape", () => drawing.removeShape());
    onClick("sketch-finish", () => drawing.finish());
    onClick("sketch-cancel", () => drawing.use(null));
  }

  show() {
    const { tool, shape, cornerPosition } = this.drawing;
    for (const [each, made] of this.#toolButtons) made.ariaPressed = String(each === tool);
    this.#showHint();
    this.#showList();
    byId("shape", HTMLElement).hidden = !shape;
    this.#role.value = shape?.role ?? "";
    byId("shape-size-field", HTMLElement).hidden = !shape?.radius && !shape?.width;
    setText(byId("shape-size-label", HTMLElement), shape?.radius ? "Radius, m" : "Width, m");
    this.#size.value = String(shape?.radius ?? shape?.width ?? "");
    byId("remove-corner", HTMLButtonElement).hidden = !this.drawing.canRemoveCorner;
    setText(byId("use-position", HTMLElement), tool ? "Add point" : cornerPosition ? "Move here" : "Go to");
    const position = cornerPosition ? positionText(cornerPosition) : "";
    if (position !== this.#shownPosition) this.#position.value = this.#shownPosition = position;
  }

  #showHint() {
    const { tool, sketch } = this.drawing;
    byId("sketch", HTMLElement).hidden = !tool;
    if (!tool) return;
    const metres = sketch.slice(1).reduce((sum, point, i) => sum + measureLeg(sketch[i], point).metres, 0);
    setText(byId("sketch-hint", HTMLElement), !tool.makes && metres ? `${lengthText(metres)} in all.` : tool.hint);
    Object.assign(byId("sketch-finish", HTMLButtonElement), { hidden: !tool.makes || tool.fewest === 1, disabled: sketch.length < tool.fewest });
    setText(byId("sketch-cancel", HTMLElement), tool.makes ? "Cancel" : "Done");
  }

  /** Shapes are numbered within their role, as the station's refusals number them. */
  #showList() {
    const { drawing } = this;
    const list = byId("shapes", HTMLElement);
    const roles = drawing.draft.plan.shapes.map(({ role }) => role);
    if (String(roles) !== this.#listed) {
      this.#listed = String(roles);
      const counts = { fence: 0, region: 0, "keep-out": 0, afresh: 0 };
      list.replaceChildren(...roles.map((role, index) => {
        const chip = button(`${ROLES[role].label} ${++counts[role]}`, "", () => drawing.select(drawing.selected === index ? -1 : index));
        chip.style.setProperty("--role", ROLES[role].colour);
        chip.hidden = counts[role] > MOST_SHAPES_LISTED;
        return chip;
      }));
    }
    [...list.children].forEach((chip, index) => (chip.ariaPressed = String(index === drawing.selected)));
  }

  /** @param {Partial<PlanShape>} changes */
  #changeShape(changes) {
    const { shape, selected, draft } = this.drawing;
    if (shape) draft.setShape(selected, { ...shape, ...changes });
  }

  async #usePosition() {
    const { drawing } = this;
    /** @type {{position: Pair} | null} */
    const answer = await postOrRefuse("position", { text: this.#position.value });
    if (!answer) return;
    this.#position.value = this.#shownPosition = "";
    drawing.chart.adoptOrigin(answer.position);
    const at = toChart(drawing.chart.scene.outline.origin, answer.position);
    if (drawing.tool) drawing.addPoint(answer.position);
    else if (drawing.cornerPosition) drawing.moveCorner(answer.position);
    else drawing.chart.centre(at);
    drawing.chart.reveal(at);
  }
}
