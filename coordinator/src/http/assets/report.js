// A report: one job's page, from the figures inside the file.

import { html } from "./dom.js";
import { heldFiles } from "./downloads.js";
import { JobPage, masthead } from "./job.js";

/** @type {Figures & {files: Record<string, string>}} */
const report = JSON.parse(document.getElementById("data")?.textContent ?? "");

const reportPage = new JobPage(report.job, async () => report.history);
const caveat = report.job.summary.state === "finished" ? "" : ", made before the job had finished";
document.title = `${report.job.summary.name} · genitor report`;
document.body.append(
  masthead(
    html("span", { class: "brand" }, "genitor"),
    html("span", { class: "aside" }, `Training report${caveat}`),
  ),
  html("main", {}, reportPage.element),
);
reportPage.show(report, heldFiles(Object.entries(report.files)), false);
