// The station's page: joins the updates to the chart and the panels.

// With no update for this long, everything on the page is shown as out of date.
const STALE_MS = 4000;

/** @type {Record<Status["phase"], [string, string]>} */
const PHASES = {
  waiting: ["Waiting for start", "quiet"],
  surveying: ["Surveying", "good"],
  paused: ["Paused", "warn"],
  changing: ["Changing batteries", "warn"],
  ashore: ["Switched off at home", "quiet"],
  returning: ["Returning", "warn"],
  complete: ["Complete", "good"],
  incomplete: ["Stopped, incomplete", "alarm"],
  unheard: ["Fleet not heard", "alarm"],
};

/** @type {WireOutline} */
const NO_OUTLINE = { origin: [0, 0], fence: [], region: [], hidden: [] };

/**
 * @param {WireOutline} outline
 * @returns {Scene}
 */
function emptyScene(outline) {
  return { outline: readOutline(outline), shares: [], swaths: [], tracks: [], gaps: [], marks: new Float64Array() };
}

/** @param {string[]} names of the GeoTIFF files that the survey has the data for */
function showGrids(names) {
  for (const link of byId("export-panel", HTMLElement).querySelectorAll("a")) link.hidden = link.download.endsWith(".tif") && !names.includes(link.download);
}

/** @param {number} seconds */
function timeLeftText(seconds) {
  const minutes = Math.max(1, Math.round(seconds / 60));
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")} min`;
}

/** @param {Status} status */
function showStatus({ phase, searched, standard, water, elapsed, timeLeft, task }) {
  const [label, tone] = phase === "waiting" && !task ? ["Waiting for a task", "quiet"] : PHASES[phase];
  showDelivery(task);
  byId("phase", HTMLElement).className = `pill ${tone}`;
  setText(byId("phase", HTMLElement), label);
  // Rounded down, so that it never claims water that was not searched.
  setText(byId("searched", HTMLElement), `${(Math.floor(searched * 1000) / 10).toFixed(1)}%`);
  setText(byId("aim", HTMLElement), standard ? "Towards the standard" : "Searched");
  setText(byId("water", HTMLElement), water ? `, ${standard ? "in" : "of"} ${areaText(water)}` : "");
  setText(byId("elapsed", HTMLElement), clockText(elapsed));
  setText(byId("time-left", HTMLElement), timeLeft === null ? "–" : timeLeftText(timeLeft));
  byId("progress", HTMLElement).style.width = `${100 * searched}%`;
}

/** @param {string[]} alerts */
function showAlerts(alerts) {
  setText(byId("alerts", HTMLElement), alerts.join("\n"));
}

/** @param {string} name */
function showTab(name) {
  for (const tab of document.querySelectorAll("[role=tab]")) {
    const chosen = tab.id === `${name}-tab`;
    tab.ariaSelected = String(chosen);
    byId(tab.getAttribute("aria-controls") ?? "", HTMLElement).hidden = !chosen;
  }
}

class StationPage {
  #chart = new Chart(byId("chart", HTMLElement), emptyScene(NO_OUTLINE));
  #legend = new Legend(byId("legend", HTMLElement), this.#chart);
  #orders = new OrderBar();
  #vehicles = new VehicleList(this.#chart);
  #batteries = new BatteryPanel(this.#chart);
  #contacts = new ContactPanel(this.#chart);
  #planner = new Planner(this.#chart);
  /** @type {Map<string, Share>} */
  #shares = new Map();
  /** @type {Map<string, Gap>} */
  #gaps = new Map();
  /** @type {Map<string, Pair>} */
  #marks = new Map();
  /** @type {Map<string, {time: number, row: HTMLElement}>} */
  #events = new Map();
  #updatedAt = Date.now();

  constructor() {
    for (const name of ["timeline", "contacts", "batteries", "export"]) {
      onClick(`${name}-tab`, () => showTab(name));
    }
    for (const link of byId("export-panel", HTMLElement).querySelectorAll("a")) link.href = stationURL(`export/${link.download}`);
    this.#chart.onContactPicked = (id) => {
      this.#contacts.select(id);
      if (id) showTab("contacts");
    };
    this.#legend.update(this.#chart);
    setInterval(() => this.#checkAge(), 1000);
  }

  /** @param {Update} update */
  take(update) {
    if (update.setup) this.#begin(update.setup);
    this.#updatedAt = Date.now();
    document.body.classList.remove("out-of-date");
    showStatus(update.status);
    showAlerts(update.status.alerts ?? []);
    showGrids(update.status.grids ?? []);
    this.#orders.update(update);
    this.#chart.markers.vessels = update.vessels ?? [];
    this.#batteries.update(update);
    this.#vehicles.update(update.vehicles);
    this.#contacts.update(update.contacts);
    this.#updateChart(update);
    this.#updateTimeline(update.events);
    this.#planner.update(update.vehicles);
    if (!update.setup) return;
    this.#planner.reload(); // only now, when the vehicles are on the new chart
    this.#chart.refit();
  }

  /** @param {Setup} setup */
  #begin({ name, outline, simulated, origin, basemap, mosaic }) {
    const title = name || (outline ? "Unnamed area" : "No area yet");
    document.title = `${title}: Shoal station`;
    byId("name", HTMLElement).textContent = byId("name", HTMLElement).title = title;
    byId("simulated", HTMLElement).hidden = !simulated;
    for (const held of [this.#shares, this.#gaps, this.#marks, this.#events]) held.clear();
    this.#updateTimeline({});
    this.#vehicles.reset(simulated);
    this.#contacts.reset();
    this.#chart.useBasemap(basemap, (key) => stationURL(`basemap/${key}`));
    this.#chart.useMosaic(mosaic, (key) => stationURL(`mosaic/${key}`));
    this.#chart.setScene(emptyScene(outline ?? { ...NO_OUTLINE, origin }));
  }

  /** @param {Update} update */
  #updateChart(update) {
    const chart = this.#chart;
    const swaths = (update.swaths ?? []).map(readTrace);
    chart.extend("swaths", swaths);
    chart.extend("tracks", swaths.map(centreLine));
    if (applyChanges(this.#shares, update.shares, ({ vehicle, shape }) => ({ vehicle, ...readShape(shape) }))) {
      chart.scene.shares = [...this.#shares.values()];
      chart.repaint("water");
    }
    if (applyChanges(this.#gaps, update.gaps, readGap)) {
      chart.scene.gaps = [...this.#gaps.values()];
      chart.repaint("land");
    }
    if (applyChanges(this.#marks, update.marks, (spot) => spot)) {
      chart.scene.marks = Float64Array.from([...this.#marks.values()].flat());
      chart.repaint("land");
    }
    this.#legend.update(chart);
  }

  /** @param {Changes<TimelineEvent>} changes */
  #updateTimeline(changes) {
    const changed = applyChanges(this.#events, changes, ({ time, kind, text }) => {
      return { time, row: element("li", kind, element("time", "", clockText(time)), element("span", "", text)) };
    });
    if (!changed) return;
    arrange(byId("timeline", HTMLUListElement), [...this.#events.values()].sort((a, b) => b.time - a.time).map(({ row }) => row));
  }

  #checkAge() {
    const age = Date.now() - this.#updatedAt;
    if (age < STALE_MS) return;
    document.body.classList.add("out-of-date");
    showAlerts([`No answer from the station for ${ageText(age / 1000)}. This page is out of date, and orders will not be sent.`]);
    this.#vehicles.mark(true);
  }
}

function openStation() {
  const page = new StationPage();
  followUpdates((update) => page.take(update));
}

openStation();
