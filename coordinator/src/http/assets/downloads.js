// Links to a job's files.

import { code, html } from "./dom.js";
import { command } from "./format.js";

export const HISTORY_FILE = "history.csv";
export const TRIALS_FILE = "trials.csv";
export const FRONT_FILE = "front.csv";
export const REPORT_FILE = "report.html";

/** @param {Job} job */
export function weightsFiles(job) {
  return job.formats.map(([extension, label]) => ({ file: `weights.${extension}`, label }));
}

/**
 * Links to files that the page holds itself.
 * @param {[file: string, content: Blob | string][]} files
 * @returns {Links}
 */
export function heldFiles(files) {
  const urls = new Map(files.map(([file, part]) => [file, URL.createObjectURL(new Blob([part]))]));
  return (file) => urls.get(file);
}

/**
 * @param {Job} job
 * @param {Links} links
 */
export function downloadGroups(job, links) {
  const { name } = job.summary;
  /** @type {(title: string, files: {file: string, label: string}[], instead?: string) => Child} */
  const group = (title, files, instead) => {
    const buttons = files.flatMap(({ file, label }) => {
      const href = links(file);
      return href ? [html("a", { class: "button", href, download: `${name}.${file}` }, label)] : [];
    });
    const content =
      buttons.length > 0
        ? html("div", { class: "row joined" }, ...buttons)
        : instead && code(instead);
    return content && html("div", { class: "row group" }, html("h2", {}, title), content);
  };
  return [
    job.weights && group("Champion's weights", weightsFiles(job), command("export", name)),
    job.front && group("Front", [{ file: FRONT_FILE, label: "CSV" }], command("front --csv", name)),
    group("History", [{ file: HISTORY_FILE, label: "CSV" }], command("history --csv", name)),
    group("Trials", [{ file: TRIALS_FILE, label: "CSV" }], command("trials --csv", name)),
    group("Report", [{ file: REPORT_FILE, label: "HTML" }]),
  ];
}
