// Saying how a job stands, and what to do about it.

import { html } from "./dom.js";
import { command, plural } from "./format.js";

/** @import { Child } from "./dom.js" */

const ENDINGS = {
  generations: "",
  convergence: "the population has converged",
  seconds: "the time is up",
  target: "the target is reached",
  evaluations: "the budget is spent",
  exhausted: "nothing new is left to try",
};

/** @param {string} state */
export function badge(state) {
  return html("span", { class: `badge ${state}` }, state);
}

/**
 * @param {"info" | "warning" | "error"} kind
 * @param {string} title
 * @param {Child[]} body
 */
export function notice(kind, title, ...body) {
  return html("div", { class: `notice ${kind}` }, html("strong", {}, title), " ", ...body);
}

/** @param {string} text */
export function code(text) {
  return html("code", {}, text);
}

/**
 * The few words that go with a state, if any do.
 * @param {JobSummary} job
 */
export function reason(job) {
  return job.detail || (job.state === "finished" && job.ending ? ENDINGS[job.ending] : "");
}

/**
 * Whatever a job's page should say before its figures.
 * @param {Job} job
 * @param {boolean} isStale whether the job's process has gone, so that advice is out of date
 */
export function jobNotices({ summary, invalid, invalidCause, ...job }, isStale) {
  const { disagreements, disagreement } = job;
  const unranked = `${plural(invalid, "chromosome")} failed or had no finite fitness.`;
  const cause = invalidCause && [html("summary", {}, "The latest"), html("pre", {}, invalidCause)];
  const differ = `Workers disagreed on ${plural(disagreements, "task")}.`;
  return [
    !(isStale && summary.state === "waiting") && stateNotice(summary),
    ...(isStale ? [] : summary.notes.map((note) => notice("info", "", ...withCode(note)))),
    invalid > 0 &&
      notice("warning", unranked, "They ranked last.", cause && html("details", {}, ...cause)),
    disagreements > 0 && notice("warning", differ, `Most recently, ${disagreement}.`),
  ];
}

/** @param {JobSummary} job */
function stateNotice({ state, name, detail }) {
  const resume = code(command("resume", name));
  switch (state) {
    case "waiting":
      return notice("warning", "Waiting:", ...withCode(detail), ".");
    case "paused":
      return notice("info", "Paused.", "Its work is stored, and ", resume, " continues it.");
    case "cancelled":
      return notice("info", "Cancelled.", "Its work is stored, and ", resume, " continues it.");
    case "failed":
      return notice(
        "error",
        "Failed.",
        "Mend the cause, and ",
        resume,
        " tries again.",
        html("pre", {}, detail),
      );
    default:
      return undefined;
  }
}

/**
 * A message of the coordinator's, with what it puts in backticks set as code.
 * @param {string} message
 */
function withCode(message) {
  return message.split("`").map((part, index) => (index % 2 === 1 ? code(part) : part));
}
