// The top of a job's page: what it is, and the figures that matter most.

import { bar, chip, html } from "./dom.js";
import { count, date, duration, number, percent, plural, plusOrMinus, rate } from "./format.js";
import { trend } from "./history.js";
import { matchTiles } from "./matches.js";
import { leaderScore, planFacts } from "./plan.js";
import { badge } from "./state.js";

/** @type {Record<Verdict, [tone: string, words: string]>} */
const VERDICTS = {
  better: ["improving", "Better than"],
  worse: ["worsening", "Worse than"],
  undecided: ["", "No clear difference from"],
};

/**
 * @param {Job} job
 * @param {boolean} isStale whether the job's process has gone, so that it cannot be running
 */
export function jobTitle(job, isStale) {
  const { summary, settings, seed } = job;
  const { name, problem, preset } = summary;
  const state = shownState(summary, isStale);
  const why = ["running", "finished"].includes(state) && summary.reason;
  const reason = why && html("span", { class: "aside" }, why);
  /** @type {Job["settings"]} */
  const facts = [["problem", problem], ...settings, ["preset", preset], ["seed", seed]];
  if (summary.from !== null) facts.push(["from", summary.from]);
  if (summary.created !== null) facts.push(["begun", date(summary.created)]);
  if (hasStopDate(summary)) facts.push([summary.state, date(summary.updated)]);
  return [
    html("div", { class: "row name" }, html("h1", {}, name), badge(state), reason),
    html("ul", { class: "row chips" }, ...facts.map(chip)),
    html("ul", { class: "row chips", id: "plan" }, ...planFacts(job).map(chip)),
  ];
}

/**
 * @param {JobSummary} job
 * @param {boolean} isStale
 */
export function shownState({ state }, isStale) {
  return isStale && (state === "running" || state === "waiting") ? "offline" : state;
}

/**
 * @param {Job} job
 * @param {Sample} history
 * @param {boolean} isStale
 */
export function jobTiles(job, history, isStale) {
  const isRunning = shownState(job.summary, isStale) === "running";
  const progress = [generationTile(job, isRunning), gamesTile(job.summary, isRunning)];
  if (job.summary.matches)
    return [...matchTiles(job.summary).map((parts) => tile(...parts)), ...progress];
  if (job.front) return [frontTile(job), ...progress];
  const comparisons = [gainTile(job), baselineTile(job.summary)].filter(Boolean);
  return [
    championTile(job),
    ...(comparisons.length > 0 ? comparisons : [trendTile(job, history)]),
    ...progress,
  ];
}

/**
 * @param {string} label
 * @param {Child[]} value
 * @param {Child[]} notes
 */
export function tile(label, value, ...notes) {
  const id = label.toLowerCase().replaceAll(" ", "-");
  const parts = [
    html("h2", {}, label),
    html("p", { class: "figure" }, ...value),
    html("div", { class: "aside" }, ...notes),
  ];
  return html("section", { class: "card tile", id: `tile-${id}` }, ...parts);
}

/** @param {JobSummary} job */
export function busyText({ threads, busy }) {
  return `${plural(threads, "thread")} ${percent(busy)} busy`;
}

/**
 * An amount, and in small print the most that it can be.
 * @param {number} amount
 * @param {number | null} limit
 */
export function outOf(amount, limit) {
  return [count(amount), limit !== null && html("small", {}, ` of ${count(limit)}`)];
}

/**
 * A mean, and in small print its standard error.
 * @param {Score} score
 */
export function withError({ mean, stderr, games }) {
  const error = games > 1 && html("small", {}, plusOrMinus(stderr, games));
  return [html("span", { class: "whole" }, number(mean)), error];
}

/**
 * The same for a difference, with its sign and in the colour of its verdict.
 * @param {Score} score
 * @param {Verdict | null} verdict
 */
export function signed(score, verdict) {
  const [tone] = VERDICTS[verdict ?? "undecided"];
  const mean = `${Number(score.mean) > 0 ? "+" : ""}${number(score.mean)}`;
  return [html("span", { class: `whole ${tone}` }, mean), withError(score)[1]];
}

/**
 * What a rival scores on the games that a gain is from, which leaves out any that either failed.
 * @param {Score} gain
 * @param {Score} own the champion's
 * @param {Score} rival
 */
function onSharedGames(gain, own, rival) {
  const shared = plural(gain.games, "game");
  if (gain.games === own.games && gain.games === rival.games)
    return `scores ${number(rival.mean)} on the same ${gain.games > 1 ? "games" : "game"}`;
  const mean = gain.games === own.games ? Number(own.mean) - Number(gain.mean) : rival.mean;
  const isKnown = gain.games === own.games || gain.games === rival.games;
  return `${isKnown ? `scores ${number(mean)}` : "is compared"} on the ${shared} that both finished`;
}

/** @param {Job} job */
function championTile({ summary: { champion_generation: generation, test, validation }, plan }) {
  const score = test ?? validation;
  if (generation === null) return tile("Champion", ["–"], "None yet");
  const from = generation > 0 ? `generation\u00a0${count(generation)}` : "the start";
  if (!score) return tile("Champion", ["–"], `From ${from}, and not yet tested.`);
  if (leaderScore(plan) === "exact" && (score.games === 1 || score.stderr === 0))
    return tile("Champion", [number(score.mean)], `Exact, as there is no noise. From ${from}.`);
  const games = plural(score.games, test ? "unseen test game" : "validation game");
  const deaths = score.deaths > 0 ? `, with ${plural(score.deaths, "death")}` : "";
  const failed =
    test && plan.testGames > test.games ? ` that it finished, of ${count(plan.testGames)}` : "";
  return tile("Champion", withError(score), `On ${games}${failed}${deaths}. From ${from}.`);
}

/** @param {Job} job */
function frontTile({ front, measures }) {
  const objectives = measures.filter(({ minimise }) => minimise !== null).map(({ name }) => name);
  const members = plural(front?.length ?? 0, "member");
  return tile("Front", [members], `The best trade-offs of ${objectives.join(" and ")}.`);
}

/** @param {Job} job */
function gainTile({ summary }) {
  const { gain, start, test, verdict, champion, challenger, challenge } = summary;
  const lead = challenger?.gain ?? challenger?.lead;
  if (champion === "start" && challenger)
    return tile("Challenger", lead ? signed(lead, null) : ["–"], challenge.join(" "));
  if (!gain || !start || !test)
    return (
      lead &&
      tile(
        "Lead over the start",
        signed(lead, null),
        `So far, on ${plural(lead.games, "game")} that both played.`,
      )
    );
  const scores = onSharedGames(gain, test, start);
  const account =
    verdict === "better" || verdict === "worse"
      ? `${VERDICTS[verdict][1]} the start, which ${scores}.`
      : [summary.verdict_text, `The start ${scores}.`, ...challenge].filter(Boolean).join(" ");
  return tile("Gain over the start", signed(gain, verdict), account);
}

/** @param {JobSummary} job */
function baselineTile({ baseline, baseline_verdict: verdict, test }) {
  if (!baseline?.gain || !baseline.test || !test) return undefined;
  const scores = onSharedGames(baseline.gain, test, baseline.test);
  const account = `${VERDICTS[verdict ?? "undecided"][1]} ${baseline.name}, which ${scores}.`;
  return tile("Against the published player", signed(baseline.gain, verdict), account);
}

/**
 * @param {Job} job
 * @param {Sample} history
 */
function trendTile({ minimise, plan, summary }, { points }) {
  const kind = leaderScore(plan);
  const what = kind === "exact" ? "The best so far" : kind === "absent" ? "Training" : "Validation";
  // Each generation trains on games of its own, so their noise does average away.
  const byTraining = (/** @type {Point} */ p) => ({ ...p, validation: p.mean, stderr: 0 });
  const found = trend(kind === "absent" ? points.map(byTraining) : points, minimise);
  if (!found) return tile("Trend", ["–"], "It takes 20 generations to tell");
  const word = ["Worsening", "No clear change", "Improving"][found.direction + 1] ?? "";
  return tile(
    "Trend",
    [html("span", { class: found.direction === 0 ? "" : word.toLowerCase() }, word)],
    `${what} averaged ${number(found.after, 4)} in the last quarter, `,
    `and ${number(found.before, 4)} in the one before.`,
    summary.champion !== null && " This does not say whether it has passed the start.",
  );
}

/**
 * @param {Job} job
 * @param {boolean} isRunning
 */
function generationTile({ summary: job, restarts }, isRunning) {
  const { done } = job;
  const left =
    isRunning && job.seconds_left !== null && `, about ${duration(job.seconds_left)} left`;
  return tile(
    "Generation",
    outOf(job.generations, job.last_generation),
    bar(done, "Progress", job.state),
    `Trained for ${duration(job.seconds)}`,
    restarts > 0 && `, with ${plural(restarts, "restart")}`,
    left,
  );
}

/**
 * @param {JobSummary} job
 * @param {boolean} isRunning
 */
function gamesTile(job, isRunning) {
  const { played: games, seconds } = job;
  const pace = isRunning
    ? `${rate(job.tasks_per_second)} a second on ${plural(job.workers, "worker")}`
    : games > 0 && seconds > 0 && `${rate(games / seconds)} a second on average`;
  const busy = isRunning && job.threads > 0 && `, with ${busyText(job)}`;
  return tile("Games", outOf(games, job.evaluation_limit), pace, busy);
}

/**
 * Whether a job's `updated` is when it stopped.
 * @param {JobSummary} job
 */
export function hasStopDate({ state, updated }) {
  return !["running", "waiting"].includes(state) && updated !== null;
}
