// Some jobs side by side. Their own scores come from different games, so the page says which may be
// compared, and gives the command that plays their champions on the same ones.

import { code, fill, heading, html, under } from "./dom.js";
import { count, date, duration, number, playingCommand } from "./format.js";
import { championCell, jobLink, MOST_COMPARED, subjectText } from "./list.js";
import { leaderScore } from "./plan.js";
import { suitsLog } from "./scale.js";
import { ScoreCard } from "./scores.js";
import { sheetOf } from "./sheet.js";
import { badge, notice } from "./state.js";
import { weightText } from "./weights.js";

/** The points along a chart. Jobs' generations end at different games, so all are read at these. */
const STATIONS = 240;

/** @typedef {{job: Job, history: Sample}} Compared */

export class Comparison {
  #verdict = html("div", { class: "stack" });
  #facts = html("section", { class: "card", id: "facts" });
  #charts = html("div", { class: "pair", id: "progress" });
  #genes = html("section", { class: "card", id: "champions" });
  /**
   * One for each thing that is played.
   * @type {Map<string, {card: ScoreCard, pointed?: number | undefined}>}
   */
  #cards = new Map();
  element = html(
    "div",
    { class: "stack" },
    html("h1", {}, "Comparison"),
    this.#verdict,
    this.#facts,
    this.#charts,
    this.#genes,
  );

  /**
   * @param {Compared[]} compared
   * @param {string[]} absent the names that were asked for, and are not among them
   */
  show(compared, absent) {
    const jobs = compared.map(({ job }) => job);
    const subjects = [...new Set(jobs.map((job) => subjectText(job.summary)))];
    const lost =
      absent.length > 0 &&
      notice(
        "warning",
        "Left out:",
        `${absent.join(", ")}. A comparison takes up to ${MOST_COMPARED} jobs that exist.`,
      );
    fill(this.#verdict, lost, ...verdictNotices(jobs, subjects.length));
    const labels = ["", ...jobs.map((job) => jobLink(job.summary))];
    fill(this.#facts, heading("Jobs"), sheetOf(labels, factRows(jobs)));
    const names = jobs.map((job) => html("bdi", {}, job.summary.name));
    fill(this.#genes, heading("The champions' genes"), sheetOf(["Gene", ...names], geneRows(jobs)));
    for (const [subject, { card }] of this.#cards)
      card.element.hidden = !subjects.includes(subject);
    for (const subject of subjects) this.#draw(subject, compared);
  }

  /**
   * @param {string} subject
   * @param {Compared[]} compared
   */
  #draw(subject, compared) {
    const own = compared.filter(({ job }) => subjectText(job.summary) === subject);
    const kinds = new Set(own.map(({ job }) => leaderScore(job.plan)));
    const figure = kinds.has("absent") ? "mean" : "validation";
    const last = Math.max(1, ...own.map(({ history }) => history.points.at(-1)?.games ?? 0));
    const stations = new Set(
      Array.from({ length: STATIONS }, (_, step) => Math.ceil(((step + 1) * last) / STATIONS)),
    );
    const points = [...stations].map(
      (games) => /** @type {Point} */ ({ generation: games, restarts: 0 }),
    );
    const series = own.map((one) => ({
      label: one.job.summary.name,
      tone: `job${compared.indexOf(one) + 1}`,
      line: (/** @type {Point} */ { generation: games }) =>
        scoreAt(one.history.points, games, figure),
      read: (/** @type {Point} */ { generation: games }) => {
        const { points } = one.history;
        return number(scoreAt(points, Math.min(games, points.at(-1)?.games ?? 0), figure));
      },
    }));
    const isExact = kinds.size === 1 && kinds.has("exact");
    const scores = series.flatMap(({ line }) => points.map(line)).filter((score) => score !== null);
    const isLog =
      Boolean(own[0]?.job.minimise) &&
      scores.every((score) => score >= 0) &&
      suitsLog(scores.filter(Boolean));
    const leader = kinds.has("rated") ? "Elo against each job's own start" : "The leader's score";
    const what = figure === "mean" ? "The children's mean score" : leader;
    const caveat =
      "Each job plays games of its own, so read how fast a line moves, and not which ends ahead.";
    const shown = this.#cardFor(subject);
    shown.card.draw(
      `${subject}. ${what}, by the games played. ${isExact ? "There is no noise." : caveat}`,
      {
        points,
        series: series.reverse(),
        span: [0, last],
        isLog,
        isSmooth: !isExact,
      },
    );
    shown.card.point(shown.pointed);
  }

  /** @param {string} subject */
  #cardFor(subject) {
    const known = this.#cards.get(subject);
    if (known) return known;
    const point = (/** @type {number | undefined} */ games) => {
      shown.pointed = games;
      shown.card.point(games);
    };
    /** @type {{card: ScoreCard, pointed?: number | undefined}} */
    const shown = {
      card: new ScoreCard(
        `progress-${this.#cards.size}`,
        "Progress",
        { point, zoom: () => {} },
        "game",
      ),
    };
    this.#cards.set(subject, shown);
    this.#charts.append(shown.card.element);
    return shown;
  }
}

/**
 * A job's score once it had played so many games, on the line between two generations.
 * @param {Point[]} points
 * @param {number} games
 * @param {"mean" | "validation"} figure
 */
export function scoreAt(points, games, figure) {
  const place = points.findIndex((point) => point.games >= games);
  const [before, after] = [points[place - 1], points[place]];
  if (after?.games === games) return after[figure];
  const [from, to] = [before?.[figure] ?? null, after?.[figure] ?? null];
  if (!before || !after || from === null || to === null) return null;
  const share = (games - before.games) / (after.games - before.games);
  return (1 - share) * from + share * to;
}

/**
 * @param {Job[]} jobs
 * @param {number} subjects how many different things they play
 */
function verdictNotices(jobs, subjects) {
  const tests = new Set(jobs.map(({ summary }) => summary.test_name));
  const players = jobs.filter((job) => job.weights);
  if (new Set(jobs.map(({ summary }) => summary.problem)).size > 1)
    return [
      notice(
        "warning",
        "These jobs play different problems,",
        "so their scores cannot be compared.",
      ),
    ];
  const how =
    players.length > 1 &&
    html(
      "p",
      {},
      "This plays the champions on the same fresh games: ",
      code(playingCommand("evaluate", players)),
    );
  if (tests.size === 1 && !tests.has(null)) {
    const caveat = jobs.some((job) => job.isObjective) && ", if their program was the same";
    return [
      notice(
        "info",
        "These champions had the same test,",
        "so their scores can be compared",
        caveat,
        ".",
        how,
      ),
    ];
  }
  const why =
    subjects > 1
      ? "They have different settings."
      : "They are from different games, whose luck can outweigh the difference.";
  return [notice("warning", "These scores do not say which job won.", why, how)];
}

/** @param {Job[]} jobs */
function factRows(jobs) {
  /** @type {[string, (job: Job) => Child[]][]} */
  const facts = [
    ["State", ({ summary }) => [badge(summary.state)]],
    ["Plays", ({ summary }) => [html("span", { class: "prose" }, subjectText(summary))]],
    ["Champion", ({ summary }) => championCell(summary)],
    ["Games", ({ summary }) => [count(summary.played), under(`in ${duration(summary.seconds)}`)]],
    ["Preset", ({ summary, seed }) => [summary.preset, under(`seed ${seed}`)]],
    ["From", ({ summary }) => [html("bdi", {}, summary.from ?? "–")]],
    ["Begun", ({ summary }) => [date(summary.created)]],
  ];
  return facts.map(([label, cell]) => ({ key: label, cells: [[label], ...jobs.map(cell)] }));
}

/** @param {Job[]} jobs */
function geneRows(jobs) {
  const names = new Set(jobs.flatMap(({ genes }) => genes.map((gene) => gene.name)));
  const cell = (/** @type {string} */ name, /** @type {Job} */ { genes, weights }) => {
    const place = genes.findIndex((gene) => gene.name === name);
    const gene = genes[place];
    if (!gene) return ["no such gene"];
    const range =
      gene.min === gene.max
        ? "fixed"
        : gene.choices.length === 0 && `${number(gene.min)} to ${number(gene.max)}`;
    const kind = gene.shape.length > 0 && "RMS ";
    return [kind, html("bdi", {}, weightText(gene, weights?.[place])), under(range)];
  };
  return [...names].map((name) => ({
    key: name,
    cells: [[html("bdi", {}, name)], ...jobs.map((job) => cell(name, job))],
  }));
}
