// Bringing water into the draft from elsewhere: an area file that is chosen or dropped, or a vehicle's fence.

const LARGEST_FILE = 32 * 2 ** 20; // as the station's readers allow

/**
 * @param {Blob} file
 * @returns {Promise<string>}
 */
function inBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(";base64,")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}

class AreaSources {
  #vehicles = byId("fence-of", HTMLSelectElement);
  #offered = "";

  /**
   * @param {Draft} draft
   * @param {() => void} taken called when the draft has new water
   */
  constructor(draft, taken) {
    this.draft = draft;
    this.taken = taken;
    onFileChosen("open-file", "area-file", (file) => this.#open(file));
    this.#vehicles.addEventListener("change", () => {
      const vehicle = Number(this.#vehicles.value);
      this.#vehicles.selectedIndex = 0;
      this.#revise(`Asking vehicle ${vehicle} for its fence…`, "task/fence", { vehicle });
    });
    document.addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
    document.addEventListener("drop", (event) => {
      const files = [...(event.dataTransfer?.files ?? [])];
      if (!files.length) return;
      event.preventDefault();
      if (files.length > 1) showRefusal("Drop one file at a time. Put a shapefile's parts in one zip file.");
      else this.#open(files[0]);
    });
  }

  /** @param {Vehicle[]} vehicles */
  offer(vehicles) {
    const ids = vehicles.filter((vehicle) => !isSilent(vehicle)).map(({ id }) => id);
    this.#vehicles.disabled = !ids.length;
    if (String(ids) === this.#offered) return;
    this.#offered = String(ids);
    this.#vehicles.replaceChildren(this.#vehicles.options[0], ...ids.map((id) => new Option(`Vehicle ${id}`, String(id))));
  }

  /** @param {string[]} notes */
  showNotes(notes) {
    byId("notes", HTMLElement).replaceChildren(...notes.map((note) => element("li", "", note)));
  }

  /** @param {File} file */
  async #open(file) {
    if (file.size > LARGEST_FILE) return showRefusal(`${file.name} is larger than the limit of ${LARGEST_FILE / 2 ** 20} MB.`);
    const data = await inBase64(file).catch(() => null);
    if (data === null) return showRefusal(`${file.name} cannot be read.`);
    const text = (/** @type {string} */ id) => byId(id, HTMLInputElement).value.trim();
    const list = (/** @type {string} */ id) => text(id).split(",").map((name) => name.trim()).filter(Boolean);
    await this.#revise(`Reading ${file.name}…`, "task/file", {
      name: file.name, data, role: byId("file-role", HTMLSelectElement).value,
      polygons: list("file-polygons"), exclude: list("file-exclude"), crs: text("file-crs"), corridor: Number(text("file-corridor")),
    });
  }

  /**
   * @param {string} progress
   * @param {string} route
   * @param {object} request
   */
  async #revise(progress, route, request) {
    const { plan } = this.draft;
    this.showNotes([progress]);
    /** @type {{plan: Plan, notes: string[] | null} | null} */
    const revised = await postOrRefuse(route, { ...request, plan });
    const overtaken = revised && this.draft.plan.shapes !== plan.shapes;
    this.showNotes(overtaken ? [] : (revised?.notes ?? []));
    if (overtaken) return showRefusal("The draft changed while the area was on its way, so the area was not put in. Try again.");
    if (!revised) return;
    this.draft.change({ name: revised.plan.name, shapes: revised.plan.shapes });
    this.taken();
  }
}

/**
 * Lets a button open a hidden file input.
 * @param {string} buttonID
 * @param {string} inputID
 * @param {(file: File) => void} take
 */
function onFileChosen(buttonID, inputID, take) {
  const input = byId(inputID, HTMLInputElement);
  onClick(buttonID, () => input.click());
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    input.value = ""; // so that the same file can be chosen again
    if (file) take(file);
  });
}
