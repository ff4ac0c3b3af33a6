// A report: one job's page, from the figures inside the file.

import { html } from "./dom.js";
import { heldFiles } from "./downloads.js";
import { date, whereabouts } from "./format.js";
import { JobPage, masthead } from "./job.js";
import { tableOf } from "./trials.js";

/** @type {Figures & {files: Record<string, string>, place: string, trials: TrialSample}} */
const report = JSON.parse(document.getElementById("data")?.textContent ?? "");

whereabouts.flag = report.place;
const reportPage = new JobPage(
  report.job,
  async () => report.history,
  async (query) => tableOf(report.trials, query),
);
const { state: reportedState, updated: reportedAt } = report.job.summary;
const moment = reportedAt === null ? "" : `, as of ${date(reportedAt)}`;
const caveat = moment + (reportedState === "finished" ? "" : ", before the job had finished");
document.title = `${report.job.summary.name} · genitor report`;
document.body.append(
  masthead(
    html("span", { class: "brand" }, "genitor"),
    html("span", { class: "aside" }, `Training report${caveat}`),
  ),
  html("main", {}, reportPage.element),
);
reportPage.show(report, heldFiles(Object.entries(report.files)), "saved");
