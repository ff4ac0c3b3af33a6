// Which genes matter, and how children fare along the range of each.

import { bar, chip, heading, html, svg, under } from "./dom.js";
import { count, percent, plural, tickLabels } from "./format.js";
import { geneFrame, geneList } from "./genes.js";
import { Scale } from "./scale.js";
import { diamond, linePath } from "./shapes.js";
import { withCode } from "./state.js";
import { kindText, weightText } from "./weights.js";

/** How many genes get a chart. The rest that matter are listed. */
const MOST_CHARTS = 12;
/** How many genes a list names. */
const MOST_NAMES = 40;
/** A curve's drawing, and the edges of its plot inside that. */
const FRAME = { width: 280, height: 120, left: 40, right: 272, top: 8, floor: 98 };

/**
 * @param {Job} job
 * @param {Explanation} explanation
 */
export function importanceParts(job, { effects, note, trials }) {
  const matter = effects.filter((effect) => effect.importance > 0);
  const basis = `from ${trials < job.summary.trials ? "the first " : ""}${plural(trials, "trial")}`;
  const about =
    "Each gene's share of what sets siblings apart, and how many of all children one with each " +
    "value would beat. The diamond is the champion's value.";
  const cards = matter.slice(0, MOST_CHARTS).map((effect) => effectCard(job, effect));
  return [
    heading("Which genes matter", html("span", { class: "aside" }, basis)),
    html("p", { class: "about aside" }, matter.length > 0 && `${about} `, ...withCode(note)),
    cards.length > 0 && html("div", { class: "genes" }, ...cards),
    nameList("Smaller effects", job, matter.slice(MOST_CHARTS)),
    nameList("No clear effect", job, effects.slice(matter.length)),
  ];
}

/**
 * @param {Job} job
 * @param {Effect} effect
 */
function effectCard({ genes, weights }, effect) {
  const gene = genes[effect.gene];
  if (!gene) return undefined;
  const draw = gene.choices.length > 0 ? choiceBars : curve;
  const chart =
    effect.curve.length > 0
      ? draw(gene, effect.curve, weights?.[effect.gene] ?? null)
      : html("p", { class: "aside" }, "No curve holds near the champion.");
  const share = bar(effect.importance, "Importance");
  return geneFrame(gene, percent(effect.importance), share, chart, under(kindText(gene, genes)));
}

/**
 * A bar for each choice, the best first.
 * @param {Gene} gene
 * @param {Effect["curve"]} points
 * @param {Figure} champion
 */
function choiceBars(gene, points, champion) {
  const row = (/** @type {[number, number]} */ [weight, standing]) => {
    const name = weightText(gene, weight);
    return html(
      "li",
      { class: weight === champion ? "chosen" : "" },
      html("bdi", {}, name),
      bar(standing, "Children beaten"),
      html("span", {}, percent(standing)),
    );
  };
  return html("ul", { class: "choices" }, ...points.toSorted((a, b) => b[1] - a[1]).map(row));
}

/**
 * @param {Gene} gene
 * @param {Effect["curve"]} points
 * @param {Figure} champion
 */
function curve(gene, points, champion) {
  const { width, height, left, right, top, floor } = FRAME;
  const weights = [...points.map(([weight]) => weight), ...(champion === null ? [] : [champion])];
  const x = Scale.around(weights, [left, right], gene.log);
  const y = new Scale([0, 1], [floor, top]);
  const rules = [0, 0.5, 1].flatMap((share) => [
    svg("path", { class: share === 0 ? "floor" : "", d: `M${left},${y.pixel(share)}H${right}` }),
    svg("text", { x: left - 6, y: y.pixel(share) + 4, "text-anchor": "end" }, percent(share)),
  ]);
  const ticks = x.ticks(64, gene.step >= 1 ? 1 : 0);
  const labels = tickLabels(ticks).map((label, index) => {
    const place = { x: x.pixel(ticks[index] ?? 0), y: floor + 17, "text-anchor": "middle" };
    return svg("text", place, label);
  });
  /** @type {(point: [number, number]) => string} */
  const read = ([weight, standing]) => `${weightText(gene, weight)} beats ${percent(standing)}`;
  const xs = points.map(([weight]) => x.pixel(weight));
  const ys = points.map(([, standing]) => y.pixel(standing));
  const dots = points.map((point, index) =>
    svg("circle", { cx: xs[index] ?? 0, cy: ys[index] ?? 0, r: 3 }, svg("title", {}, read(point))),
  );
  const label = `${gene.name}: ${points.map(read).join(", ")}`;
  return svg(
    "svg",
    { class: "curve", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    svg("g", { class: "axes" }, ...rules, ...labels),
    svg("path", { class: "line", d: linePath(xs, ys) }),
    ...dots,
    champion !== null && svg("path", { class: "crown", d: diamond(x.pixel(champion), floor, 5) }),
  );
}

/**
 * @param {string} label
 * @param {Job} job
 * @param {Effect[]} effects
 */
function nameList(label, { genes }, effects) {
  const item = (/** @type {Effect} */ { gene, importance }) =>
    chip([genes[gene]?.name, importance > 0 && percent(importance)]);
  const items = effects.slice(0, MOST_NAMES).map(item);
  const more = effects.length - MOST_NAMES;
  if (more > 0) items.push(html("li", {}, `and ${count(more)} more`));
  return geneList(label, items);
}
