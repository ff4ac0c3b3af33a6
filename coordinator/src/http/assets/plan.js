// What a job spends its games on.

import { count, plural } from "./format.js";

/**
 * How the children are judged.
 * @param {Job} job
 */
export function trainingText({ plan, minimise }) {
  const games = plan.games > 1 ? `up to ${count(plan.games)} games` : "1 game";
  const better = minimise ? "Lower" : "Higher";
  return `${plural(plan.population, "chromosome")}, each scored on ${games}. ${better} is better.`;
}

/**
 * What a generation's validation score is. Without noise it is the best child's known score, and
 * with matches it is in Elo.
 * @param {Plan} plan
 */
export function leaderScore({ noisy, validationGames, hasMatches }) {
  if (hasMatches) return "rated";
  if (noisy === false) return "exact";
  return validationGames > 0 ? "validated" : "absent";
}

/**
 * The job's sizes, as names and values.
 * @param {Job} job
 */
export function planFacts({ plan, summary }) {
  const games = (/** @type {number} */ each) => (each > 0 ? plural(each, "game") : "none");
  const noise = plan.noisy === null ? "not yet known" : plan.noisy ? "yes" : "none";
  /** @type {([name: string, value: string] | false)[]} */
  const facts = [
    summary.evaluation_limit !== null && ["budget", plural(summary.evaluation_limit, "game")],
    ["population", count(plan.population)],
    ["training", games(plan.games)],
    !plan.hasMatches && ["validation", games(plan.validationGames)],
    ["playoff", games(plan.playoffGames)],
    ["test", games(plan.testGames)],
    plan.parallel !== null && !plan.hasMatches && ["noise", noise],
    plan.parallel !== null && ["sized for", plural(plan.parallel, "thread")],
    plan.isInArrivalOrder && ["order", "arrival, so two runs differ"],
  ];
  return facts.filter((fact) => fact !== false);
}
