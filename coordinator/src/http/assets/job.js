// One job's page, the same in the dashboard and in a report.

import { SMOOTH_FROM } from "./chart.js";
import { fill, html } from "./dom.js";
import { downloadGroups } from "./downloads.js";
import { count } from "./format.js";
import { Genes } from "./genes.js";
import { NO_HISTORY, within } from "./history.js";
import { Importance } from "./importance.js";
import { Scores } from "./scores.js";
import { jobNotices } from "./state.js";
import { jobTiles, jobTitle } from "./summary.js";

/** Scores that span this ratio get a logarithmic scale, until the reader chooses. */
const LOG_FROM_RATIO = 1000;

export class JobPage {
  #title = html("header", { class: "title" });
  #notices = html("div", { class: "notices", role: "status" });
  #tiles = html("div", { class: "tiles" });
  #downloads = html("section", { class: "card downloads", id: "downloads" });
  #empty = html(
    "p",
    { class: "card empty" },
    "No generation has finished yet, so there is nothing to chart.",
  );
  #range = html("p", { class: "aside" });
  #whole = html("button", { type: "button" }, "Zoom out");
  #half = html("button", { type: "button", title: "Leave out the steep start" }, "Last half");
  #smooth = html(
    "button",
    { type: "button", title: "Draw trend lines through the noise" },
    "Smooth",
  );
  #log = html("button", { type: "button" }, "Log scale");
  #importance = new Importance();
  #charts;
  #scores;
  #genes;
  #fetch;
  #job;
  #history = NO_HISTORY;
  /** @type {{span: Span, sample: Sample} | undefined} */
  #zoom;
  /** @type {number | undefined} */
  #pointed;
  #isHalf = false;
  /** @type {boolean | undefined} */
  #isSmooth;
  /** @type {boolean | undefined} */
  #isLog;

  /**
   * @param {Job} job
   * @param {(span: Span) => Promise<Sample>} fetch gives a closer look at a range of generations
   */
  constructor(job, fetch) {
    this.#job = job;
    this.#fetch = fetch;
    const gestures = { point: this.#point.bind(this), zoom: this.#zoomTo.bind(this) };
    this.#scores = new Scores(gestures);
    this.#genes = new Genes(job.genes, gestures);
    const tools = html(
      "div",
      { class: "tools" },
      this.#range,
      this.#whole,
      this.#half,
      this.#smooth,
      this.#log,
    );
    this.#charts = html(
      "div",
      { class: "stack" },
      tools,
      this.#scores.element,
      this.#downloads,
      this.#importance.element,
      this.#genes.element,
    );
    this.element = html(
      "div",
      { class: "stack" },
      this.#title,
      this.#notices,
      this.#tiles,
      this.#empty,
      this.#charts,
    );
    this.#whole.onclick = () => this.#zoomTo(undefined);
    this.#half.onclick = () => {
      this.#isHalf = !this.#isHalf;
      this.#draw();
    };
    this.#smooth.onclick = () => {
      this.#isSmooth = this.#smooth.ariaPressed !== "true";
      this.#draw();
    };
    this.#log.onclick = () => {
      this.#isLog = this.#log.ariaPressed !== "true";
      this.#draw();
    };
  }

  /**
   * @param {Figures} figures
   * @param {Links} links
   * @param {boolean} isStale whether the figures have stopped coming
   */
  show({ job, history, explanation }, links, isStale) {
    const champion = (/** @type {Job} */ job) => JSON.stringify(job.summary.champion);
    const isNews = history !== this.#history || champion(job) !== champion(this.#job);
    [this.#job, this.#history] = [job, history];
    fill(this.#title, ...jobTitle(job, isStale));
    fill(this.#notices, ...jobNotices(job, isStale));
    fill(this.#tiles, ...jobTiles(job, history, isStale));
    fill(this.#downloads, ...downloadGroups(job, links));
    this.#importance.show(job, explanation);
    this.#empty.hidden = history.points.length > 0;
    this.#charts.hidden = history.points.length === 0;
    if (isNews) this.#draw();
  }

  #draw() {
    const last = this.#history.points.at(-1)?.generation ?? 1;
    /** @type {Span} */
    const span = this.#zoom?.span ?? [this.#isHalf ? Math.ceil(last / 2) : 1, last];
    const { points, step } = within(this.#zoom?.sample ?? this.#history, span);
    const scores = points.flatMap((p) => [p.best, p.mean, p.validation]).filter((s) => s !== null);
    const positive = scores.filter((score) => score > 0);
    const mayBeLog = positive.length > 0 && scores.every((score) => score >= 0);
    const isWide = Math.max(...positive) > LOG_FROM_RATIO * Math.min(...positive);
    // A score that is to rise matters most where it is large, which a logarithm would flatten.
    const isLog = mayBeLog && (this.#isLog ?? (isWide && this.#job.minimise));

    // Smoothing would blur the leap at a restart, and without noise every leap is real.
    const { restarts, plan } = this.#job;
    const isSmooth = this.#isSmooth ?? (restarts === 0 && plan.noisy !== false);

    const view = { points, span, isLog, isSmooth };
    this.#scores.draw(this.#job, view);
    this.#genes.draw(this.#job, view);
    this.#point(this.#pointed);

    const thinning = step > 1 ? `, one in ${count(step)} shown` : "";
    fill(
      this.#range,
      `Generations ${count(span[0])} to ${count(span[1])}${thinning}. `,
      html("span", { class: "hint" }, "Drag across a chart to zoom."),
    );
    this.#whole.hidden = !this.#zoom;
    this.#half.hidden = Boolean(this.#zoom) || last < SMOOTH_FROM;
    this.#half.ariaPressed = String(this.#isHalf);
    this.#smooth.hidden = points.length < SMOOTH_FROM;
    this.#smooth.ariaPressed = String(isSmooth);
    this.#log.hidden = !mayBeLog;
    this.#log.ariaPressed = String(isLog);
  }

  /** @param {number | undefined} generation */
  #point(generation) {
    this.#pointed = generation;
    this.#scores.point(generation);
    this.#genes.point(generation);
  }

  /**
   * Shows at once what the page has of a range, and then more of it if more can be had.
   * @param {Span | undefined} span
   */
  async #zoomTo(span) {
    const zoom = span && { span, sample: this.#zoom?.sample ?? this.#history };
    this.#zoom = zoom;
    this.#draw();
    if (!zoom) return;
    zoom.sample = await this.#fetch(zoom.span).catch(() => zoom.sample);
    this.#draw();
  }
}

/**
 * The bar across the top of every page.
 * @param {Node[]} parts
 */
export function masthead(...parts) {
  return html("header", { class: "masthead" }, html("nav", {}, ...parts));
}
