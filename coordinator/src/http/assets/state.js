// Saying how a job stands, and what to do about it.

import { code, folded, html } from "./dom.js";
import { command } from "./format.js";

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
  const element = html("div", { class: `notice ${kind}` }, html("strong", {}, title), " ", ...body);
  // It stays the same notice while its figures change.
  const words = [title, ...body.filter((part) => typeof part === "string")].join("");
  element.setAttribute("data-key", words.replace(/[\d,]+|s\b/g, ""));
  return element;
}

/**
 * Whatever a job's page should say before its figures.
 * @param {Job} job
 * @param {boolean} isStale whether the job's process has gone, so that advice is out of date
 */
export function jobNotices({ summary, causes }, isStale) {
  return [
    !(isStale && summary.state === "waiting") && stateNotice(summary),
    ...(isStale ? [] : summary.notes.map((note) => notice("info", "", ...withCode(note)))),
    // The causes of children's failures have a card of their own.
    ...summary.warnings.map((warning, place) =>
      warningNotice(warning, place > 0 || summary.invalid === 0 || causes.length === 0),
    ),
  ];
}

/**
 * @param {string} warning
 * @param {boolean} withCause
 */
function warningNotice(warning, withCause) {
  const [first = "", ...cause] = warning.split("\n");
  const details = withCause && cause.length > 0 && folded("More", cause.join("\n"));
  return notice("warning", "Warning:", ...withCode(first), ".", details);
}

/** @param {JobSummary} job */
function stateNotice({ state, name, detail }) {
  const resume = code(command("resume", name));
  const stored = ["Its work is stored, and ", resume, " continues it."];
  const mend = ["Mend the cause, and ", resume, " tries again.", html("pre", {}, detail)];
  if (state === "waiting") return notice("warning", "Waiting:", ...withCode(detail), ".");
  if (state === "paused") return notice("info", "Paused.", ...stored);
  if (state === "cancelled") return notice("info", "Cancelled.", ...stored);
  return state === "failed" && notice("error", "Failed.", ...mend);
}

/**
 * A message, with what it puts in backticks set as code.
 * @param {string} message
 */
export function withCode(message) {
  return message.split("`").map((part, index) => (index % 2 === 1 ? code(part) : part));
}
