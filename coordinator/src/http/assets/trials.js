// The table of a job's trials. Its server sorts them, and a page that has none sorts a sample.

import { fill, heading, html } from "./dom.js";
import { count, number, plural } from "./format.js";
import { SortedSheet, sortedBy } from "./sheet.js";
import { freeGenes, weightName, weightText } from "./weights.js";

/** As in `trials.rs`. */
const PAGE_ROWS = 20;
const TRIAL_STATES = ["complete", "dropped", "failed"];

/**
 * One page of a sample, as the server would give it of all the trials.
 * @param {TrialSample} sample
 * @param {Query} query
 * @returns {Table}
 */
export function tableOf({ rows, step, loss }, { filter, key, isDescending, page }) {
  const found = rows.filter((row) => [row.state, String(row.cause), "all"].includes(filter));
  /** @type {(row: Trial) => string | Figure | undefined} */
  const value = (row) =>
    key in row
      ? row[/** @type {"trial"} */ (key)]
      : (row.weights[Number(key)] ?? row.scores[Number(key.split("score")[1])]);
  const sorted = sortedBy(found, value, isDescending);
  return {
    total: found.length,
    rows: sorted.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS),
    step,
    loss,
  };
}

/**
 * @param {Job} job
 * @returns {Column[]}
 */
function trialColumns({ minimise, measures, genes }) {
  return [
    { key: "trial", label: "Trial", isFirstDescending: true },
    { key: "generation", label: "Generation", isFirstDescending: true },
    { key: "fitness", label: "Fitness", isFirstDescending: !minimise },
    { key: "games", label: "Games" },
    { key: "state", label: "State" },
    { key: "worker", label: "Worker" },
    ...freeGenes(genes).map(([place, gene]) => ({ key: String(place), label: weightName(gene) })),
    ...measures.map((measure, place) => ({
      key: `score${place}`,
      label: measure.name,
      isFirstDescending: measure.minimise === false,
    })),
  ];
}

export class Trials {
  #filter = html("select", { "aria-label": "Which trials" });
  #about = html("p", { class: "about aside" });
  #range = html("span", { class: "aside", role: "status" });
  #newer = html("button", { type: "button" });
  #back = html("button", { type: "button" }, "Previous");
  #on = html("button", { type: "button" }, "Next");
  #sheet;
  #fetch;
  #job;
  /** The places of the genes that are trained. */
  #free;
  #page = 0;
  /** It shows the job's first so many trials. */
  #among = 0;
  /** Once the reader has used it, new trials wait to be asked for, so that no row moves. */
  #isHeld = false;
  #asked = 0;

  /**
   * @param {Job} job
   * @param {(query: Query) => Promise<Table>} fetch
   */
  constructor(job, fetch) {
    this.#job = job;
    this.#fetch = fetch;
    this.#free = freeGenes(job.genes).map(([place]) => place);
    this.#sheet = new SortedSheet(
      trialColumns(job),
      { key: "trial", isDescending: true },
      () => this.#turnTo(0),
      "sheet",
    );
    const pager = html(
      "div",
      { class: "row pager" },
      this.#range,
      this.#newer,
      this.#back,
      this.#on,
    );
    const parts = [heading("Trials", this.#filter), this.#about, this.#sheet.element, pager];
    this.element = html("section", { class: "card", id: "trials" }, ...parts);
    this.#filter.onchange = () => this.#turnTo(0);
    this.#back.onclick = () => this.#turnTo(this.#page - 1);
    this.#on.onclick = () => this.#turnTo(this.#page + 1);
    this.#newer.onclick = () => this.#catchUp();
    this.#sheet.element.addEventListener("pointerdown", () => {
      this.#isHeld = true;
    });
  }

  /** @param {Job} job */
  show(job) {
    // A score that is only recorded gets its column when a trial first has it.
    if (job.measures.length !== this.#job.measures.length) this.#sheet.head(trialColumns(job));
    this.#job = job;
    const option = (/** @type {string} */ value, /** @type {string} */ label) =>
      html("option", { value, "data-key": value }, label);
    fill(
      this.#filter,
      option("all", "All trials"),
      ...TRIAL_STATES.map((state) => option(state, `Only ${state}`)),
      ...job.causes.map(({ summary }, place) => option(String(place + 1), `Failed: ${summary}`)),
    );
    if (!this.#isHeld && job.summary.trials > this.#among) this.#catchUp();
    this.#showNewer();
  }

  /** @param {string} cause its place, from 1 */
  showCause(cause) {
    this.#filter.value = cause;
    this.#among = this.#job.summary.trials;
    this.#turnTo(0);
    this.element.scrollIntoView({ block: "center" });
  }

  #showNewer() {
    const newer = this.#job.summary.trials - this.#among;
    this.#newer.hidden = newer <= 0;
    fill(this.#newer, `Add ${plural(newer, "newer trial")}`);
  }

  #catchUp() {
    this.#among = this.#job.summary.trials;
    this.#load();
  }

  /** @param {number} page */
  #turnTo(page) {
    [this.#page, this.#isHeld] = [page, true];
    this.#load();
  }

  async #load() {
    const asked = ++this.#asked;
    this.#showNewer();
    this.element.ariaBusy = "true";
    const query = {
      ...this.#sheet.order,
      filter: this.#filter.value,
      among: this.#among,
      page: this.#page,
    };
    const { total, rows, step = 1, loss } = await this.#fetch(query);
    if (asked !== this.#asked) return;
    this.element.ariaBusy = "false";
    this.#sheet.show(rows.map((row) => this.#row(row)));
    const first = query.page * PAGE_ROWS;
    fill(
      this.#range,
      total > 0
        ? `${count(first + 1)} to ${count(first + rows.length)} of ${count(total)}`
        : "None",
    );
    this.#back.disabled = query.page === 0;
    this.#on.disabled = first + rows.length >= total;
    const flatters = "They play different games, so the fittest are partly the luckiest.";
    fill(
      this.#about,
      "Each child, with its mean score in training. ",
      this.#job.plan.noisy !== false && flatters,
      step > 1 && ` This page holds one trial in ${count(step)}.`,
      loss && html("strong", {}, ` ${loss}`),
    );
  }

  /** @param {Trial} trial */
  #row({ trial, generation, fitness, games, state, worker, cause, weights, scores }) {
    const { genes, causes } = this.#job;
    const why = {
      class: state === "failed" ? "worsening" : "",
      title: causes[cause - 1]?.summary ?? "",
    };
    const value = (/** @type {number} */ place) => {
      const gene = genes[place];
      return [gene && html("bdi", {}, weightText(gene, weights[place]))];
    };
    const figures = [count(trial), count(generation), number(fitness), count(games)];
    const words = [html("span", why, state), html("bdi", {}, worker ?? "–")];
    return {
      key: String(trial),
      cells: [
        ...[...figures, ...words].map((cell) => [cell]),
        ...this.#free.map(value),
        ...scores.map((score) => [number(score)]),
      ],
    };
  }
}
