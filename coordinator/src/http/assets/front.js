// What a page says of a job's named scores: the champion's, the trials' and the front's.

import { code, fill, heading, html } from "./dom.js";
import { command, count, number, plural, plusOrMinus } from "./format.js";
import { SortedSheet, sheetOf, sortedBy } from "./sheet.js";
import { freeGenes, weightText } from "./weights.js";

/** A chart of a front leaves out trials that are further from it than this many times its extent. */
const FRONT_MARGIN = 0.5;

/**
 * The card of the champion's scores, if it has any.
 * @param {Job} job
 */
export function namedScoreParts({ scoreRows }) {
  const rows = scoreRows.map(([name, figure, wanted]) => ({
    key: name,
    cells: [[html("bdi", {}, name)], [figure], [wanted || "recorded"]],
  }));
  const labels = ["Score", "Mean", "Wanted"];
  return rows.length > 0 ? [heading("The champion's scores"), sheetOf(labels, rows)] : [];
}

/**
 * A job's trials by their scores.
 * @param {Figures} figures
 * @returns {Plane}
 */
export function scorePlane({ job, trials }) {
  const members = (job.front ?? []).map(({ scores }) => scores.map((score) => score?.mean ?? null));
  const limits = job.measures.map(({ min, max }) => [min, max].filter((limit) => limit !== null));
  const isNear = (/** @type {number} */ axis) => {
    const values = members.map((point) => Number(point[axis]));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const room = high > low ? FRONT_MARGIN * (high - low) : Infinity;
    return (/** @type {Figure[]} */ point) =>
      !(Number(point[axis]) < low - room || Number(point[axis]) > high + room);
  };
  const parts = [
    members.length > 0 && "The orange dots are the front, and trials far from it are left out.",
    limits.flat().length > 0 && "A dashed line is a limit.",
    "The diamond is the champion.",
  ];
  const plain = { min: 0, max: 1, start: null, log: false, step: 0, choices: [], when: [] };
  return {
    axes: job.measures.map(({ name }) => ({ ...plain, shape: [], name })),
    foremost: [...job.measures.keys()].filter((place) => job.measures[place]?.minimise !== null),
    trials,
    values: (trial) => trial.scores,
    isInView: (across, up) => {
      const tests = [isNear(across), isNear(up)];
      return (point) => tests.every((test) => test(point));
    },
    minimise: job.minimise,
    way: [],
    members,
    limits,
    crown: job.measures.map(({ name }) => job.summary.scores?.[name] ?? null),
    legend: `. ${parts.filter(Boolean).join(" ")}`,
  };
}

/** The table of a front's members. */
export class Front {
  #about = html("p", { class: "about aside" });
  #sheet;
  #job;
  /** The places of the scores that the job has a goal for. */
  #goals;
  #shown = "";

  /** @param {Job} job */
  constructor(job) {
    this.#job = job;
    const goals = [...job.measures.entries()].filter(([, measure]) => measure.wanted !== "");
    this.#goals = goals.map(([place]) => place);
    const columns = [
      { key: "member", label: "Member" },
      ...goals.map(([place, { name, minimise }]) => ({
        key: String(place),
        label: name,
        isFirstDescending: minimise === false,
      })),
      ...freeGenes(job.genes).map(([, gene]) => ({ label: gene.name })),
    ];
    const order = { key: "member", isDescending: false };
    this.#sheet = new SortedSheet(columns, order, () => this.#draw(), "sheet");
    const parts = [heading("The front"), this.#about, this.#sheet.element];
    this.element = html("section", { class: "card", id: "front" }, ...parts);
  }

  /** @param {Job} job */
  show(job) {
    this.#job = job;
    this.element.hidden = !job.front?.length;
    const shown = JSON.stringify([job.front, job.summary.test]);
    if (job.front?.length && shown !== this.#shown) this.#draw();
    this.#shown = shown;
  }

  #draw() {
    const { front, compromise, genes, summary, plan } = this.#job;
    const { key, isDescending } = this.#sheet.order;
    const members = sortedBy(
      (front ?? []).map((member, place) => ({ ...member, place: place + 1 })),
      ({ place, scores }) => (key === "member" ? place : scores[Number(key)]?.mean),
      isDescending,
    );
    const figure = (/** @type {Score | null | undefined} */ score) => [
      number(score?.mean ?? null),
      score?.stderr ? html("small", {}, plusOrMinus(score.stderr, score.games)) : null,
    ];
    this.#sheet.show(
      members.map(({ place, scores, weights }) => ({
        key: String(place),
        cells: [
          [count(place), place === compromise && html("b", {}, " champion")],
          ...this.#goals.map((goal) => figure(scores[goal])),
          ...freeGenes(genes).map(([at, gene]) => [html("bdi", {}, weightText(gene, weights[at]))]),
        ],
      })),
    );
    const hasTest = plan.noisy && plan.testGames > 0;
    const tested = hasTest ? `Each has played ${plural(plan.testGames, "unseen game")}. ` : "";
    fill(
      this.#about,
      `${plural(members.length, "member")}, none of which another beats on every objective. `,
      summary.test ? tested : "The scores are the search's own so far. ",
      "To export the first: ",
      code(command("export --member 1", summary.name)),
    );
  }
}
