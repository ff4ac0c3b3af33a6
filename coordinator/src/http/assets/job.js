// One job's page, the same in the dashboard and in a report.

import { arrayParts } from "./arrays.js";
import { SMOOTH_FROM } from "./chart.js";
import { fill, html, onClicks } from "./dom.js";
import { downloadGroups } from "./downloads.js";
import { ablationParts, causeParts } from "./findings.js";
import { count } from "./format.js";
import { Front, namedScoreParts, scorePlane } from "./front.js";
import { Genes } from "./genes.js";
import { NO_HISTORY, within } from "./history.js";
import { importanceParts } from "./importance.js";
import { opponentParts } from "./matches.js";
import { suitsLog } from "./scale.js";
import { genePlane, Scatter } from "./scatter.js";
import { Scores } from "./scores.js";
import { jobNotices } from "./state.js";
import { jobTiles, jobTitle } from "./summary.js";
import { Trials } from "./trials.js";

export class JobPage {
  #title = html("header", { class: "title" });
  #notices = html("div", { class: "stack", role: "status" });
  #tiles = html("div", { class: "tiles" });
  #downloads = html("section", { class: "card row downloads", id: "downloads" });
  #empty = html(
    "p",
    { class: "card empty" },
    "No generation has finished yet, so there is nothing to chart.",
  );
  #range = html("p", { class: "aside" });
  #whole = html("button", { type: "button" }, "Zoom out");
  #half = this.#toggle("Last half", { title: "Leave out the steep start" });
  #smooth = this.#toggle("Smooth", { title: "Draw trend lines through the noise" });
  #log = this.#toggle("Log scale");
  #importance = html("section", { class: "card", id: "importance" });
  #arrays = html("section", { class: "card", id: "arrays" });
  #causes = html("section", { class: "card", id: "causes" });
  #opponents = html("section", { class: "card", id: "opponents" });
  #ablation = html("section", { class: "card", id: "ablation" });
  /** For what only a page that knows other jobs can say. */
  relatives = html("div", { class: "stack" });
  #charts;
  #named = html("section", { class: "card", id: "named-scores" });
  #scatter = new Scatter("scatter", "Two genes");
  #tradeOffs = new Scatter("trade-offs", "Two scores");
  #front;
  #trials;
  #scores;
  #genes;
  #fetch;
  #job;
  #history = NO_HISTORY;
  /** @type {{span: Span, sample: Sample} | undefined} */
  #zoom;
  /** @type {number | undefined} */
  #pointed;
  /**
   * The toggles that the reader has set. The others follow the figures.
   * @type {Map<Element, boolean>}
   */
  #chosen = new Map();

  /**
   * @param {Job} job
   * @param {(span: Span) => Promise<Sample>} fetch gives a closer look at a range of generations
   * @param {(query: Query) => Promise<Table>} table gives a page of its trials
   */
  constructor(job, fetch, table) {
    this.#job = job;
    this.#fetch = fetch;
    const gestures = { point: this.#point.bind(this), zoom: this.#zoomTo.bind(this) };
    this.#scores = new Scores(gestures);
    this.#genes = new Genes(job.genes, gestures);
    const buttons = [this.#whole, this.#half, this.#smooth, this.#log];
    const tools = html("div", { class: "row tools" }, this.#range, ...buttons);
    this.#front = new Front(job);
    this.#trials = new Trials(job, table);
    const answers = [
      this.#scores.element,
      this.#opponents,
      this.#downloads,
      this.#arrays,
      this.#importance,
      this.#ablation,
    ];
    const search = [this.#genes, this.#scatter, this.#trials].map((card) => card.element);
    const named = [this.#named, this.#tradeOffs.element, this.#front.element];
    this.#charts = html("div", { class: "stack" }, ...named, tools, ...answers, ...search);
    onClicks(this.#causes, "data-cause", (cause) => this.#trials.showCause(cause));
    const top = [this.#title, this.#notices, this.#tiles, this.#causes, this.relatives];
    this.element = html("div", { class: "stack" }, ...top, this.#empty, this.#charts);
    this.#whole.onclick = () => this.#zoomTo(undefined);
  }

  /** @param {string} label */
  #toggle(label, attributes = {}) {
    const button = html("button", { type: "button", ...attributes }, label);
    button.onclick = () => {
      this.#chosen.set(button, button.ariaPressed !== "true");
      this.#draw();
    };
    return button;
  }

  /**
   * @param {Figures} figures
   * @param {Links} links
   * @param {"live" | "stale" | "saved"} age whether the figures still come, or have stopped, or are
   *   those of a moment that was chosen
   */
  show(figures, links, age) {
    const [{ job, history, explanation }, isStale] = [figures, age === "stale"];
    const champion = (/** @type {Job} */ { summary }) =>
      JSON.stringify([summary.champion_generation, summary.validation, summary.test]);
    const isNews = history !== this.#history || champion(job) !== champion(this.#job);
    [this.#job, this.#history] = [job, history];
    fill(this.#title, ...jobTitle(job, isStale));
    fill(this.#notices, ...jobNotices(job, isStale));
    fill(this.#tiles, ...jobTiles(job, history, age !== "live"));
    fill(this.#causes, ...causeParts(job));
    fill(this.#opponents, ...opponentParts(job.summary));
    fill(this.#arrays, ...arrayParts(job));
    fill(this.#ablation, ...ablationParts(job));
    fill(this.#downloads, ...downloadGroups(job, links));
    if (explanation) fill(this.#importance, ...importanceParts(job, explanation));
    this.#importance.hidden = !explanation;
    this.#empty.hidden = history.points.length > 0;
    this.#charts.hidden = history.points.length === 0;
    if (isNews) this.#draw();
    fill(this.#named, ...namedScoreParts(job));
    this.#tradeOffs.show(scorePlane(figures));
    this.#front.show(job);
    this.#scatter.show(genePlane(figures));
    this.#trials.show(job);
  }

  #draw() {
    const last = this.#history.points.at(-1)?.generation ?? 1;
    const isHalf = this.#chosen.get(this.#half) ?? false;
    /** @type {Span} */
    const span = this.#zoom?.span ?? [isHalf ? Math.ceil(last / 2) : 1, last];
    const { points, step } = within(this.#zoom?.sample ?? this.#history, span);
    const scores = points.flatMap((p) => [p.best, p.mean, p.validation]).filter((s) => s !== null);
    const positive = scores.filter((score) => score > 0);
    const mayBeLog =
      !this.#job.plan.hasMatches && positive.length > 0 && scores.every((score) => score >= 0);
    // A score that is to rise matters most where it is large, which a logarithm would flatten.
    const isLog =
      mayBeLog && (this.#chosen.get(this.#log) ?? (suitsLog(positive) && this.#job.minimise));

    // Smoothing would blur the leap at a restart, and without noise every leap is real.
    const { restarts, plan } = this.#job;
    const isSmooth = this.#chosen.get(this.#smooth) ?? (restarts === 0 && plan.noisy !== false);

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
    this.#half.ariaPressed = String(isHalf);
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
