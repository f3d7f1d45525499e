// Every look at the selected contact, side by side. The types are the twins of those in sheet.go and sheets.go.

/** @typedef {{id: string, vehicle: number, time: number, heading: number, confidence: number, size: string, picture: string | null}} Look */
/** @typedef {Look & {width: number, height: number, bar: number, barMetres: number}} Panel */
/** @typedef {{panels: Panel[], missing: Record<string, string>, revisit: "" | "asked" | "done"}} ContactSheet */

const REVISIT_TEXTS = {
  "": "",
  asked: "Another look has been asked for. A vehicle takes it when it has no water left to search.",
  done: "The look that was asked for has been taken.",
};

/**
 * @param {Panel} panel
 * @param {string | undefined} missing why it has no picture
 */
function lookFigure({ id, vehicle, time, heading, confidence, size, picture, width, height, bar, barMetres }, missing) {
  const scale = element("div", "scale");
  if (bar) {
    const line = element("span", "scale-bar");
    line.style.width = `${bar}px`;
    scale.append(line, `${Number(barMetres.toPrecision(3))} m`);
  } else if (picture) {
    scale.append("Scale unknown");
  }
  const shown = picture ? Object.assign(new Image(width, height), { src: `data:image/png;base64,${picture}`, alt: `Sonar picture ${id}` }) : missing ?? "";
  return element("figure", "", element("div", "picture", shown), scale, element("figcaption", "",
    element("b", "", `Vehicle ${vehicle} at ${clockText(time)}`),
    element("div", "", `Heading ${String(heading).padStart(3, "0")}°`), element("div", "", `Confidence ${fractionText(confidence)}`), size));
}

class LookStrip {
  #strip = byId("looks", HTMLElement);
  #revisit = byId("revisit", HTMLElement);
  #contact = "";
  #drawn = ""; // the sheet that is showing, as JSON
  #asking = false;

  /**
   * Shows a contact's looks as they now stand. Asking for them is what makes the station fetch their pictures.
   * @param {string} contact "" for none
   */
  async show(contact) {
    if (contact !== this.#contact) {
      this.#contact = contact;
      this.#draw({ panels: [], missing: {}, revisit: "" });
    }
    this.#strip.hidden = !contact;
    if (!contact || this.#asking) return;
    this.#asking = true;
    /** @type {Answer<ContactSheet>} */
    const { answer } = await post("looks", { contact });
    this.#asking = false;
    if (contact !== this.#contact) this.show(this.#contact);
    else if (answer) this.#draw(answer);
  }

  /** @param {ContactSheet} sheet */
  #draw(sheet) {
    const text = JSON.stringify(sheet);
    if (text === this.#drawn) return;
    this.#drawn = text;
    this.#strip.replaceChildren(...sheet.panels.map((panel) => lookFigure(panel, sheet.missing[panel.id])));
    if (sheet.panels.some(({ picture }) => picture)) this.#strip.classList.add("pictured");
    setText(this.#revisit, REVISIT_TEXTS[sheet.revisit]);
  }
}
