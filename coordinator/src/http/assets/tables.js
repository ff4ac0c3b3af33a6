// The cluster at a glance: its totals and its workers.

import { bar, heading, html, under } from "./dom.js";
import { count, duration, plural, rate } from "./format.js";
import { rowOf } from "./sheet.js";
import { withCode } from "./state.js";
import { outOf, tile } from "./summary.js";

/** Workers beat every few seconds, so one that is silent for this long may be lost. */
const SILENT_SECONDS = 8;
export const REMOTE = "`--coordinator` or `--join`";

/** @param {Cluster} cluster */
export function clusterTiles({ jobs, workers }) {
  const sum = (/** @type {(worker: WorkerStatus) => number} */ part) =>
    workers.reduce((sum, worker) => sum + part(worker), 0);
  const [busy, threads] = [sum((w) => w.busy_threads), sum((w) => w.threads)];
  const states = jobs.map((job) => job.summary.state);
  const tally = [...new Set(states)].map(
    (state) => `${count(states.filter((s) => s === state).length)} ${state}`,
  );
  const crew = workers.length > 0 ? `With ${plural(threads, "thread")}` : "None connected";
  return html(
    "div",
    { class: "tiles" },
    tile("Jobs", [count(jobs.length)], tally.join(", ") || "None submitted"),
    tile("Workers", [count(workers.length)], crew),
    tile("Busy threads", outOf(busy, threads), bar(busy / (threads || 1), "Busy threads")),
    tile("Tasks a second", [rate(sum((w) => w.tasks_per_second))], "Over the last few seconds"),
  );
}

/** @param {Cluster} cluster */
export function workersCard({ workers }) {
  const columns = ["Worker", "Busy threads", "Tasks a second", "Tasks", "Last seen"];
  const row = (/** @type {WorkerStatus} */ worker) => {
    const { name, address, busy_threads: busy, threads, seconds_since_seen: silence } = worker;
    const seen = silence < 1 ? "just now" : `${duration(silence)} ago`;
    const cells = [
      [html("b", {}, name), under(address)],
      [...outOf(busy, threads), bar(busy / threads, "Busy threads")],
      [rate(worker.tasks_per_second)],
      [count(worker.tasks)],
      [html("span", { class: silence > SILENT_SECONDS ? "worsening" : "" }, seen)],
    ];
    return rowOf({ key: address, cells }, columns);
  };
  const head = html("thead", {}, html("tr", {}, ...columns.map((name) => html("th", {}, name))));
  const none = `No worker is connected. Start one with \`genitor worker\` and ${REMOTE}.`;
  const content =
    workers.length > 0
      ? html("table", { class: "cards" }, head, html("tbody", {}, ...workers.map(row)))
      : html("p", { class: "empty" }, ...withCode(none));
  return html("section", { class: "card", id: "workers" }, heading("Workers"), content);
}
