// The list of contacts, and the form that classifies one.

class ContactPanel {
  #list = byId("contacts", HTMLUListElement);
  #editor = byId("contact", HTMLElement);
  #name = byId("contact-name", HTMLInputElement);
  /** @type {Map<string, {contact: Contact, row: HTMLElement}>} */
  #held = new Map();
  /** @type {Map<string, HTMLButtonElement>} */
  #classButtons = new Map();

  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    for (const [name, title] of [["MILCO", "Mine-like contact"], ["NOMBO", "Non-mine bottom object"], ["unknown", "Not classified"]]) {
      const choice = Object.assign(button(name, "", () => this.#classify(name)), { title });
      choice.prepend(contactSwatch(name));
      this.#classButtons.set(name, choice);
    }
    byId("classes", HTMLElement).append(...this.#classButtons.values());
    onClick("contact-back", () => this.select(""));
    onClick("contact-rename", () => this.#classify());
    positionFormat.addEventListener("change", () => this.#showSelected());
    this.#name.addEventListener("keydown", ({ key }) => key === "Enter" && this.#classify());
  }

  reset() {
    this.#held.clear();
    this.update({});
  }

  /** @param {Changes<Contact>} changes */
  update(changes) {
    if (!applyChanges(this.#held, changes, (contact) => ({ contact, row: this.#row(contact) }))) return;
    const newestFirst = [...this.#held.values()].sort((a, b) => b.contact.time - a.contact.time);
    arrange(this.#list, newestFirst.map(({ row }) => row));
    this.chart.markers.contacts = newestFirst.map(({ contact }) => contact);
    byId("contact-count", HTMLElement).textContent = String(this.#held.size);
    this.#showSelected();
  }

  /** @param {string} id "" for none */
  select(id) {
    this.chart.markers.selected = id;
    this.#name.value = this.#selected()?.name ?? "";
    this.#showSelected();
    this.chart.repaint();
  }

  #selected() {
    return this.#held.get(this.chart.markers.selected)?.contact;
  }

  /** @param {Contact} contact */
  #row(contact) {
    const row = button("", "row", () => {
      this.select(contact.id);
      this.chart.reveal(contact.at);
    });
    row.append(contactSwatch(contact.class), element("b", "", contact.id), element("span", "name", contact.name),
      element("span", "quiet", `${contact.class} · ${fractionText(contact.confidence)} · ${clockText(contact.time)}`));
    return element("li", "", row);
  }

  #showSelected() {
    const contact = this.#selected();
    this.#editor.hidden = !contact;
    this.#list.hidden = Boolean(contact);
    if (!contact) return;
    byId("contact-title", HTMLElement).textContent = `${contact.id} ${contact.name}`;
    for (const [name, choice] of this.#classButtons) choice.ariaPressed = String(name === contact.class);
    const facts = [
      `${positionText(toLonLat(this.chart.scene.outline.origin, contact.at))} ± ${contact.radius} m`,
      [contact.depth && `${contact.depth.toFixed(1)} m deep`, contact.size].filter(Boolean).join("; "),
      `Confidence ${fractionText(contact.confidence)}; seen by ${contact.vehicles?.join(", ") ?? "?"} (${contact.sensor})`,
    ];
    byId("contact-facts", HTMLElement).replaceChildren(...facts.map((fact) => element("div", "", fact)));
  }

  /** @param {string} [chosen] by default, the class stays */
  async #classify(chosen) {
    const contact = this.#selected();
    if (!contact) return;
    await postOrRefuse("classify", { contact: contact.id, class: chosen ?? contact.class, name: this.#name.value });
  }
}
