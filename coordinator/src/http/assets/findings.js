// Cards for why trials have failed, and for what each gene is worth to the champion.

import { bar, code, folded, heading, html } from "./dom.js";
import { number, playingCommand, plural } from "./format.js";
import { sheetOf } from "./sheet.js";
import { signed } from "./summary.js";

/**
 * The causes in the order that they first came, which new failures do not change.
 * @param {Job} job
 */
export function causeParts({ causes }) {
  const item = (/** @type {Cause} */ { summary, example, trials }, /** @type {number} */ place) =>
    trials > 0 &&
    html(
      "li",
      { "data-key": String(place) },
      html(
        "button",
        { type: "button", "data-cause": String(place + 1), title: "Show these trials" },
        plural(trials, "trial"),
      ),
      html(
        "div",
        {},
        html("bdi", {}, summary),
        example && folded("The first, and how to repeat it", example),
      ),
    );
  const items = causes.map(item).filter(Boolean);
  return items.length > 0 ? [heading("Failures"), html("ul", { class: "causes" }, ...items)] : [];
}

/** @param {Job} job */
export function ablationParts(job) {
  const { ablation, summary } = job;
  if (!ablation) {
    const hint = [
      code(playingCommand("ablate", [job])),
      " measures what each gene is worth, and shows it here.",
    ];
    return summary.test ? [heading("Ablation"), html("p", { class: "about aside" }, ...hint)] : [];
  }
  const cost = (/** @type {AblatedGene} */ { change }) =>
    (job.minimise ? 1 : -1) * (change?.mean ?? 0);
  const most = Math.max(...ablation.genes.map(cost), Number.MIN_VALUE);
  const row = (/** @type {AblatedGene} */ gene) => {
    const { name, to, change, finding } = gene;
    const interval = change?.stderr ? `${number(change.low, 3)} to ${number(change.high, 3)}` : "–";
    const size = bar(Math.max(cost(gene), 0) / most, "Cost");
    return {
      key: name,
      cells: [
        [html("bdi", {}, name)],
        [to],
        change ? signed(change, null) : ["–"],
        [interval],
        [finding],
        [size],
      ],
    };
  };
  const about = `The score with one gene put back, minus the champion's, on the same ${plural(ablation.games, "game")}.`;
  return [
    heading("Ablation"),
    html("p", { class: "about aside" }, about),
    sheetOf(
      ["Gene", "Put to", "Change", "95% interval", "Finding", "Cost"],
      ablation.genes.map(row),
    ),
  ];
}
