// The two large charts: the population's fitness, and validation against training.

import { bandAround, Chart } from "./chart.js";
import { fill, heading, html } from "./dom.js";
import { count, number, plural, plusOrMinus } from "./format.js";

/** @import { Gestures, Plot } from "./chart.js" */
/** @typedef {Omit<Plot, "series" | "champion">} View */

/** A chart whose legend gives the figures of the generation under the cursor, or of the last. */
class ScoreCard {
  #about = html("p", { class: "about" });
  #at = html("span", { class: "aside" });
  #legend = html("dl", { class: "legend" });
  #chart;
  /** @type {Plot | undefined} */
  #plot;

  /**
   * @param {string} id
   * @param {string} title
   * @param {Gestures} gestures
   */
  constructor(id, title, gestures) {
    this.#chart = new Chart(`${title}, by generation`, gestures, "full");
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
    const entry = (/** @type {Series} */ { label, tone, line, read }) => {
      const value = point && (read ? read(point) : number(line?.(point)));
      const key = html("dt", { class: `${tone} ${line ? "of-line" : "of-band"}` }, label);
      return html("div", {}, key, html("dd", {}, value));
    };
    fill(this.#at, point && `generation ${count(point.generation)}`);
    fill(this.#legend, ...series.map(entry).reverse());
  }
}

export class Scores {
  #fitness;
  #validation;

  /** @param {Gestures} gestures */
  constructor(gestures) {
    this.#fitness = new ScoreCard("fitness", "Training fitness", gestures);
    this.#validation = new ScoreCard("validation", "Validation against training", gestures);
    this.element = html("div", { class: "pair" }, this.#fitness.element, this.#validation.element);
  }

  /**
   * @param {Job} job
   * @param {View} view
   */
  draw(job, view) {
    const games = job.trainingGames > 1 ? `up to ${count(job.trainingGames)} games` : "1 game";
    this.#fitness.draw(
      `${count(job.population)} chromosomes, each scored on ${games}. ` +
        `${job.minimise ? "Lower" : "Higher"} is better.`,
      { ...view, series: fitnessSeries() },
    );
    const { champion } = job.summary;
    this.#validation.draw(
      `Each generation's leader on ${plural(job.validationGames, "unseen game")}. ` +
        "If only training improves, it is overfitting.",
      {
        ...view,
        series: validationSeries(job.validationGames),
        champion: champion ? { ...champion, value: champion.validation?.mean } : undefined,
      },
    );
  }

  /** @param {number | undefined} generation */
  point(generation) {
    this.#fitness.point(generation);
    this.#validation.point(generation);
  }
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
      read: (point) => number(point.validation) + plusOrMinus(point.stderr, games),
    },
  ];
}
