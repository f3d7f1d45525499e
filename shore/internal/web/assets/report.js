// report.html: the chart, its replay, and the links from the tables to it.

/**
 * @typedef {object} ReportScene
 * @property {WireOutline} outline
 * @property {Record<number, number>} widths each vehicle's swath
 * @property {number} duration
 * @property {WireTrace[]} tracks
 * @property {WireTrace[]} swaths
 * @property {number[]} marks
 * @property {WireGap[]} gaps
 * @property {ContactMarker[]} contacts
 * @property {FailureMarker[]} failures
 * @property {TimelineEvent[]} events
 * @property {{name: string, length: number, track: WireTrace}[]} vessels
 * @property {BasemapInfo & {tiles: Record<string, string>}} [basemap]
 * @property {BasemapInfo & {tiles: Record<string, string>}} [mosaic]
 */

// A whole survey replays in this time, however long it took.
const REPLAY_SECONDS = 30;
// The markers of a larger fleet would only hide the finished chart.
const MOST_SHOWN_AT_END = 12;

class Replay {
  #slider = byId("time", HTMLInputElement);
  #play = byId("play", HTMLButtonElement);
  #frame = 0;

  /**
   * @param {Chart} chart
   * @param {ReportScene} survey
   */
  constructor(chart, survey) {
    this.chart = chart;
    this.survey = survey;
    this.vessels = survey.vessels.map(({ track, ...vessel }) => ({ ...vessel, ...readTrace(track) }));
    this.end = Math.ceil(Math.max(1, survey.duration, survey.events.at(-1)?.time ?? 0));
    this.#slider.max = String(this.end);
    this.#slider.addEventListener("input", () => this.jump(this.#slider.valueAsNumber));
    this.#play.addEventListener("click", () => (this.#frame ? this.#stop() : this.#start()));
    for (const event of survey.events) {
      const tick = element("span", `tick ${event.kind}`);
      tick.style.left = `${(100 * event.time) / this.end}%`;
      byId("ticks", HTMLElement).append(tick);
    }
    this.#show(this.end);
  }

  /**
   * @param {number} time
   * @param {TimelineEvent} [event] what to tell of; by default, the latest
   */
  jump(time, event) {
    this.#stop();
    this.#show(time, event);
  }

  #start() {
    const from = this.#slider.valueAsNumber < this.end ? this.#slider.valueAsNumber : 0;
    const began = performance.now();
    const advance = () => {
      const time = from + ((performance.now() - began) / 1000 / REPLAY_SECONDS) * this.end;
      if (time >= this.end) return this.jump(this.end);
      this.#show(time);
      this.#frame = requestAnimationFrame(advance);
    };
    this.#play.textContent = "Pause";
    advance();
  }

  #stop() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    this.#play.textContent = "Replay";
  }

  /**
   * @param {number} time
   * @param {TimelineEvent} [event]
   */
  #show(time, event) {
    const { chart, survey } = this;
    const atEnd = time >= this.end;
    const happened = (/** @type {{time: number}} */ thing) => atEnd || thing.time <= time;
    event ??= atEnd ? undefined : survey.events.filter(happened).at(-1);
    this.#slider.valueAsNumber = time;
    this.#slider.ariaValueText = clockText(time);
    byId("clock", HTMLElement).textContent = `${clockText(time)} / ${clockText(this.end)}`;
    byId("caption", HTMLElement).textContent = event ? `${clockText(event.time)}  ${event.text}` : "";
    chart.markers.contacts = survey.contacts.filter(happened);
    chart.markers.failures = survey.failures.filter(happened);
    chart.markers.vehicles = atEnd && chart.scene.tracks.length > MOST_SHOWN_AT_END ? [] : this.#vehiclesAt(time);
    chart.markers.vessels = this.#vesselsAt(time);
    chart.markers.spotlit = event && time - event.time < this.end / REPLAY_SECONDS ? event.vehicles : [];
    chart.setTime(time);
  }

  /**
   * @param {number} time
   * @returns {VesselMarker[]}
   */
  #vesselsAt(time) {
    return this.vessels.flatMap(({ name, length, xy, times }) => {
      if (!times || time < times[0] || time > times[times.length - 1]) return [];
      const { at, heading, leg } = traceAt(xy, times, time);
      const run = Math.hypot(xy[2 * leg + 2] - xy[2 * leg], xy[2 * leg + 3] - xy[2 * leg + 1]);
      return [{ name, length, at, heading, speed: run / (times[leg + 1] - times[leg]) || 0 }];
    });
  }

  /**
   * @param {number} time
   * @returns {VehicleMarker[]}
   */
  #vehiclesAt(time) {
    return this.chart.scene.tracks.flatMap(({ vehicle, xy, times }) => {
      if (!times || time < times[0]) return [];
      const last = times[times.length - 1];
      const endedByFailure = this.survey.failures.some((failure) => failure.vehicle === vehicle && failure.time > last - 2);
      if (time >= last && endedByFailure) return [];
      const { at, heading } = traceAt(xy, times, time);
      return [{ id: vehicle, at, heading }];
    });
  }
}

/**
 * Calls action with the value of a data attribute, when an element that has it is pressed.
 * @param {string} name
 * @param {(value: number) => void} action
 */
function onPressed(name, action) {
  document.addEventListener("click", ({ target }) => {
    const value = target instanceof Element && target.closest(`[data-${name}]`)?.getAttribute(`data-${name}`);
    if (!value) return;
    action(Number(value));
    byId("map", HTMLElement).scrollIntoView({ block: "nearest" });
  });
}

function openReport() {
  /** @type {ReportScene} */
  const survey = JSON.parse(byId("scene", HTMLScriptElement).text);
  const tracks = survey.tracks.map(readTrace);
  const chart = new Chart(byId("chart", HTMLElement), {
    outline: readOutline(survey.outline),
    shares: [],
    swaths: survey.swaths.length ? survey.swaths.map(readTrace) : tracks.map((track) => ({ ...track, width: survey.widths[track.vehicle] })),
    tracks,
    gaps: survey.gaps.map(readGap),
    marks: accumulate(survey.marks, 2),
  });
  chart.useBasemap(survey.basemap ?? null, (key) => survey.basemap?.tiles[key]);
  chart.useMosaic(survey.mosaic ?? null, (key) => survey.mosaic?.tiles[key]);
  const replay = new Replay(chart, survey);
  new Legend(byId("legend", HTMLElement), chart).update(chart);

  for (const place of document.querySelectorAll("[data-badge]")) place.replaceWith(vehicleBadge(Number(place.textContent)));
  for (const place of document.querySelectorAll("[data-class]")) place.prepend(contactSwatch(place.textContent ?? ""));

  chart.onContactPicked = (id) => {
    const index = survey.contacts.findIndex((contact) => contact.id === id);
    const cells = document.querySelector(`[data-contact="${index}"]`)?.closest("tr")?.cells ?? [];
    const facts = [...cells].filter((cell) => cell.dataset.fact && cell.textContent?.trim());
    byId("caption", HTMLElement).textContent = facts.map((cell) => `${cell.dataset.fact} ${cell.textContent}`).join(" · ");
    chart.markers.selected = id;
    chart.repaint();
  };
  onPressed("contact", (index) => {
    replay.jump(replay.end);
    chart.onContactPicked(survey.contacts[index].id);
    chart.centre(survey.contacts[index].at, 2);
  });
  onPressed("gap", (index) => chart.zoomTo(chart.scene.gaps[index].box));
  onPressed("event", (index) => {
    replay.jump(survey.events[index].time, survey.events[index]);
    chart.fit();
  });
}

openReport();
