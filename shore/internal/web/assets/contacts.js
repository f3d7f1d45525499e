// The list of contacts, the form that classifies one, and the keys that go through them.

/** The classes, each with its key and its meaning. */
const CLASSES = [
  ["MILCO", "m", "Mine-like contact"],
  ["NON-MILCO", "n", "Not mine-like"],
  ["NOMBO", "o", "Mine-like, but a diver or a camera has shown that it is no mine"],
  ["unknown", "u", "Not classified"],
];

class ContactPanel {
  #list = byId("contacts", HTMLUListElement);
  #editor = byId("contact", HTMLElement);
  #looks = new LookStrip();
  #name = byId("contact-name", HTMLInputElement);
  /** @type {Map<string, {contact: Contact, row: HTMLElement}>} */
  #held = new Map();
  /** @type {Map<string, HTMLButtonElement>} */
  #classButtons = new Map();

  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    for (const [name, key, meaning] of CLASSES) {
      const choice = Object.assign(button(name, "", () => this.#classify(name)), { title: `${meaning} (${key.toUpperCase()})` });
      choice.prepend(contactSwatch(name));
      this.#classButtons.set(name, choice);
    }
    byId("classes", HTMLElement).append(...this.#classButtons.values());
    onClick("contact-back", () => this.select(""));
    onClick("contact-rename", () => this.#classify());
    positionFormat.addEventListener("change", () => this.#showSelected());
    onClick("look-again", () => this.#lookAgain());
    this.#name.addEventListener("keydown", ({ key }) => {
      if (key === "Enter") this.#classify();
      if (key === "Enter" || key === "Escape") this.#name.blur(); // so that the keys below work again
    });
    document.addEventListener("keydown", (event) => this.#key(event));
  }

  reset() {
    this.#held.clear();
    this.update({});
  }

  /** @param {Changes<Contact>} changes */
  update(changes) {
    const changed = applyChanges(this.#held, changes, (contact) => ({ contact, row: this.#row(contact) }));
    this.#showLooks();
    if (!changed) return;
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
    this.#showLooks();
    this.chart.repaint();
  }

  /** Whether the operator can see the panel. */
  #inView() {
    return byId("contacts-panel", HTMLElement).offsetParent !== null;
  }

  #showLooks() {
    this.#looks.show(this.#inView() ? this.#selected()?.id ?? "" : "");
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const typing = event.target instanceof Element && event.target.closest("input, select, textarea, dialog");
    if (typing || event.ctrlKey || event.metaKey || event.altKey || !this.#inView()) return;
    const key = event.key.toLowerCase();
    const chosen = CLASSES.find(([, classKey]) => classKey === key);
    if (key === "j" || key === "k") this.#move(key === "j" ? 1 : -1);
    else if (key === "escape") this.select("");
    else if (event.repeat) return; // a held key must not fill the radio with commands
    else if (chosen) this.#classify(chosen[0]);
    else if (key === "l") this.#lookAgain();
    else if (key === "r") this.#name.focus();
    else return;
    event.preventDefault();
  }

  /** @param {number} step 1 for the next contact down the list, and -1 for the one above */
  #move(step) {
    const listed = this.chart.markers.contacts;
    const at = listed.findIndex(({ id }) => id === this.chart.markers.selected);
    const next = listed[at < 0 ? 0 : at + step];
    if (!next) return;
    this.select(next.id);
    this.chart.reveal(next.at);
  }

  async #lookAgain() {
    const contact = this.#selected();
    if (contact && await confirmAction(`Look again at ${contact.id}?`, "A vehicle will pass it on a new heading, and may leave home to do so.", "Look again", true)) {
      await postOrRefuse("look-again", { contact: contact.id });
    }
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
