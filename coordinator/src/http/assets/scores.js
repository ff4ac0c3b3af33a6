// The large charts: the population's fitness, and beside it validation or the best so far.

import { bandAround, Chart } from "./chart.js";
import { fill, heading, html } from "./dom.js";
import { count, number, plural, plusOrMinus } from "./format.js";
import { restartsIn } from "./history.js";
import { eloSeries } from "./matches.js";
import { leaderScore, trainingText } from "./plan.js";

/** A chart whose legend gives the figures of the generation under the cursor, or of the last. */
export class ScoreCard {
  #about = html("p", { class: "about aside" });
  #at = html("span", { class: "aside" });
  #legend = html("dl", { class: "row legend" });
  #chart;
  /** @type {Plot | undefined} */
  #plot;

  /**
   * @param {string} id
   * @param {string} title
   * @param {Gestures} gestures
   * @param {string} [unit] what its points are numbered in
   */
  constructor(id, title, gestures, unit = "generation") {
    this.unit = unit;
    this.#chart = new Chart(`${title}, by ${unit}`, gestures, "full");
    const parts = [heading(title, this.#at), this.#about, this.#legend, this.#chart.element];
    this.element = html("section", { class: "card score", id }, ...parts);
  }

  /**
   * @param {string} about
   * @param {Plot} plot
   */
  draw(about, plot) {
    this.#plot = plot;
    fill(this.#about, about);
    this.#chart.draw(plot);
  }

  /** @param {number | undefined} generation */
  point(generation) {
    const { points = [], series = [] } = this.#plot ?? {};
    const point = this.#chart.point(generation) ?? points.at(-1);
    const entry = (/** @type {Series} */ { label, tone, line, band, read }) => {
      const value = point && (read ? read(point) : number(line?.(point)));
      const mark = line ? "of-line" : band ? "of-band" : "unmarked";
      const key = html("dt", { class: `${tone} ${mark}` }, label);
      return html("div", {}, key, html("dd", {}, value));
    };
    fill(this.#at, point && `${this.unit} ${count(point.generation)}`);
    fill(this.#legend, ...series.map(entry).reverse());
  }
}

export class Scores {
  #fitness;
  #validation;
  #record;
  #elo;

  /** @param {Gestures} gestures */
  constructor(gestures) {
    this.#fitness = new ScoreCard("fitness", "Training fitness", gestures);
    this.#validation = new ScoreCard("validation", "Validation against training", gestures);
    this.#record = new ScoreCard("record", "The best so far", gestures);
    this.#elo = new ScoreCard("elo", "Elo against the start", gestures);
    this.element = html("div", { class: "pair" }, ...this.#cards().map((card) => card.element));
  }

  #cards() {
    return [this.#fitness, this.#validation, this.#record, this.#elo];
  }

  /**
   * @param {Job} job
   * @param {View} view
   */
  draw(job, view) {
    const restarts = restartsIn(view.points).length > 0 ? " A dashed line is a restart." : "";
    const series = [...mishaps(view.points), ...fitnessSeries()];
    this.#fitness.draw(trainingText(job) + restarts, { ...view, series });
    const { champion_generation: generation, validation } = job.summary;
    const crowned = { ...view, champion: { generation, value: validation?.mean } };
    this.#validation.element.hidden = leaderScore(job.plan) !== "validated";
    // A front's leader is a compromise, and its fitness no record.
    this.#record.element.hidden = leaderScore(job.plan) !== "exact" || job.front !== null;
    // Children that play each other always average a half.
    this.#fitness.element.hidden = job.plan.hasMatches;
    this.#elo.element.hidden = !job.plan.hasMatches;
    this.#elo.draw(
      "The latest leaders' games against the start, with a 95% interval. Later games count for " +
        "more, so it lags while the leader improves.",
      { ...view, series: eloSeries(), isLog: false, isSmooth: false },
    );
    const line = (/** @type {Point} */ point) => point.validation;
    this.#record.draw("The job has no noise, so the leader is the best child yet.", {
      ...crowned,
      series: [{ label: "Leader", tone: "validation", line, isStepped: true }],
    });
    const games = job.plan.validationGames;
    this.#validation.draw(
      `Each generation's leader on ${plural(games, "unseen game")}. ` +
        "If only training improves, it is overfitting.",
      { ...crowned, series: validationSeries(games) },
    );
  }

  /** @param {number | undefined} generation */
  point(generation) {
    for (const card of this.#cards()) card.point(generation);
  }
}

/**
 * Counts for the legend alone, if any of the points has something to count.
 * @param {Point[]} points
 * @returns {Series[]}
 */
function mishaps(points) {
  /** @type {(label: string, key: "invalid" | "passedOver") => Series[]} */
  const counted = (label, key) =>
    points.some((point) => point[key] > 0)
      ? [{ label, tone: "", read: (point) => count(point[key]) }]
      : [];
  return [...counted("Games passed over", "passedOver"), ...counted("Failed children", "invalid")];
}

/** @returns {Series[]} */
function fitnessSeries() {
  return [
    {
      label: "Spread",
      tone: "mean",
      band: (point) => bandAround(point.mean, point.deviation, [point.worst, point.best]),
      read: (point) => `± ${number(point.deviation, 3)}`,
    },
    { label: "Mean", tone: "mean", line: (point) => point.mean },
    { label: "Best", tone: "best", line: (point) => point.best },
  ];
}

/**
 * @param {number} games
 * @returns {Series[]}
 */
function validationSeries(games) {
  return [
    { label: "Training mean", tone: "mean", line: (point) => point.mean },
    { label: "Training best", tone: "best", line: (point) => point.best },
    {
      label: "Validation",
      tone: "validation",
      line: (point) => point.validation,
      band: (point) => bandAround(point.validation, point.stderr),
      read: (point) =>
        number(point.validation) + plusOrMinus(point.stderr, point.stderr === null ? 0 : games),
    },
  ];
}
