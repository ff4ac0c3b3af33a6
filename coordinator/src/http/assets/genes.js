// Each gene's course, as a small chart. Only those near the screen are drawn.

import { bandAround, Chart } from "./chart.js";
import { chip, fill, heading, html, under } from "./dom.js";
import { count, number, plural } from "./format.js";
import { freeGenes, kindText, weightName, weightText } from "./weights.js";

/** How many are shown before the reader asks for all. */
const FIRST_GENES = 24;

class GeneCard {
  #value = html("span");
  #chart;
  #index;
  /** @type {Figure | undefined} */
  #champion;
  /** @type {{of: (point: Point) => Figure, last: Point | undefined} | undefined} */
  #spread;

  /**
   * @param {Gene} gene
   * @param {number} index
   * @param {string} kind
   * @param {Gestures} gestures
   */
  constructor(gene, index, kind, gestures) {
    this.gene = gene;
    this.#index = index;
    this.#chart = new Chart(`${gene.name}, by generation`, gestures, "small");
    this.element = geneFrame(
      { name: weightName(gene) },
      this.#value,
      this.#chart.element,
      under(kind),
    );
  }

  /**
   * @param {Job} job
   * @param {View} view
   * @param {boolean} isSpread whether to show how widely it is searched, and not where
   */
  draw(job, view, isSpread) {
    const { name, min, max, log, step, choices } = this.gene;
    const spread = (/** @type {Point} */ point) => point.genes?.spread[this.#index] || null;
    this.#spread = isSpread ? { of: spread, last: view.points.at(-1) } : undefined;
    if (isSpread) {
      const series = [{ label: name, tone: "gene", line: spread }];
      return this.#chart.draw({ ...view, series, isLog: true, isSmooth: false });
    }
    const line = (/** @type {Point} */ point) => point.genes?.leader[this.#index] ?? null;
    const band = (/** @type {Point} */ point) =>
      bandAround(line(point), point.genes?.spread[this.#index], [min, max]);
    this.#champion = job.weights?.[this.#index];
    const series = { label: name, tone: "gene", line, isStepped: step > 0 };
    const isChoice = choices.length > 0;
    this.#chart.draw({
      ...view,
      // Choices have no order, and so no width.
      series: [isChoice ? series : { ...series, band }],
      names: isChoice ? choices.map((_, weight) => weightText(this.gene, weight)) : undefined,
      leastStep: step >= 1 ? 1 : 0,
      isLog: log,
      isSmooth: false,
      champion: { generation: job.summary.champion_generation, value: this.#champion },
    });
  }

  /** @param {number | undefined} generation */
  point(generation) {
    const point = this.#chart.point(generation);
    if (this.#spread) {
      const shown = point ?? this.#spread.last;
      fill(this.#value, shown && `± ${number(this.#spread.of(shown), 3)}`);
      return point;
    }
    const weight = point ? point.genes?.leader[this.#index] : this.#champion;
    const { start } = this.gene;
    const isChanged = !point && typeof weight === "number" && start !== null && start !== weight;
    const was = isChanged && html("small", {}, `${weightText(this.gene, start)} → `);
    fill(this.#value, was, html("bdi", {}, weightText(this.gene, weight)));
    return point;
  }
}

export class Genes {
  #filter = html("input", {
    type: "search",
    placeholder: "Find a gene",
    "aria-label": "Find a gene",
  });
  #spread = html("button", { type: "button", "aria-pressed": "false" }, "Spread alone");
  #more = html("button", { type: "button", class: "more" });
  #about = html("p", { class: "about aside" });
  #none = html("p", { class: "empty" }, "No gene that is being trained has that in its name.");
  #cards;
  #showsAll = false;
  /** The cards that are kept up to date. */
  #near;
  /** @type {{job: Job, view: View} | undefined} */
  #shown;

  /**
   * @param {Gene[]} genes
   * @param {Gestures} gestures
   */
  constructor(genes, gestures) {
    this.#cards = freeGenes(genes).map(
      ([index, gene]) => new GeneCard(gene, index, kindText(gene, genes), gestures),
    );
    this.#near = new Set(this.#cards.slice(0, FIRST_GENES));
    this.element = html(
      "section",
      { class: "card", id: "genes" },
      heading(
        "Genes",
        html("div", { class: "row joined" }, this.#spread, this.#cards.length > 12 && this.#filter),
      ),
      this.#about,
      html("div", { class: "genes" }, ...this.#cards.map((card) => card.element)),
      this.#none,
      this.#more,
      fixedGenes(genes),
    );
    this.#filter.oninput = () => this.#choose();
    this.#spread.onclick = () => {
      this.#spread.ariaPressed = String(!this.#isSpread());
      if (this.#shown) this.draw(this.#shown.job, this.#shown.view);
      this.point(undefined);
    };
    this.#more.onclick = () => {
      this.#showsAll = true;
      this.#choose();
    };
    this.#choose();
    this.#watchScreen();
  }

  /**
   * @param {Job} job
   * @param {View} view
   */
  draw(job, view) {
    this.#shown = { job, view: { ...view, points: view.points.filter((point) => point.genes) } };
    for (const card of this.#near) card.draw(job, this.#shown.view, this.#isSpread());
  }

  #isSpread() {
    return this.#spread.ariaPressed === "true";
  }

  /** @param {number | undefined} generation */
  point(generation) {
    const [point] = [...this.#near].map((card) => card.point(generation));
    const [about, usual] = this.#isSpread()
      ? [
          "How widely each is being searched, on a log scale; for a choice, the chance of another.",
          "the latest",
        ]
      : ["The leader's weights, and how widely each is being searched.", "the champion's"];
    const whose = point ? `those of generation ${count(point.generation)}` : usual;
    fill(this.#about, `${about} The numbers are ${whose}.`);
  }

  #choose() {
    const wanted = this.#filter.value.trim().toLowerCase();
    const found = this.#cards.filter((card) => card.gene.name.toLowerCase().includes(wanted));
    const chosen = new Set(this.#showsAll ? found : found.slice(0, FIRST_GENES));
    for (const card of this.#cards) card.element.hidden = !chosen.has(card);
    this.#none.hidden = found.length > 0;
    this.#more.hidden = chosen.size === found.length;
    fill(this.#more, `Show all ${plural(found.length, "gene")}`);
  }

  /** The first cards are always drawn, so that they are there when the page is printed. */
  #watchScreen() {
    const later = this.#cards.slice(FIRST_GENES);
    const notice = (/** @type {IntersectionObserverEntry} */ { target, isIntersecting }) => {
      const card = later.find((card) => card.element === target);
      if (!card) return;
      if (!isIntersecting) return void this.#near.delete(card);
      this.#near.add(card);
      if (this.#shown) card.draw(this.#shown.job, this.#shown.view, this.#isSpread());
      card.point(undefined);
    };
    const screen = new IntersectionObserver((all) => all.forEach(notice), { rootMargin: "300px" });
    for (const card of later) screen.observe(card.element);
  }
}

/**
 * A gene's name and one value, over its chart.
 * @param {{name: string}} gene
 * @param {Child} value
 * @param {Child[]} body
 */
export function geneFrame({ name }, value, ...body) {
  const title = html("h3", {}, name);
  const top = html("header", {}, title, html("span", { class: "value" }, value));
  return html("article", { class: "gene" }, top, ...body);
}

/**
 * A list of the genes that have no chart, if there are any.
 * @param {string} label
 * @param {Child[]} items
 */
export function geneList(label, items) {
  const first = html("li", { class: "label" }, label);
  return items.length > 0 && html("ul", { class: "row chips fixed" }, first, ...items);
}

/** @param {Gene[]} genes */
function fixedGenes(genes) {
  const item = (/** @type {Gene} */ gene) => {
    const when = gene.when.length > 0 && ` (${kindText({ ...gene, step: 0 }, genes)})`;
    return chip([gene.name, weightText(gene, gene.min), when]);
  };
  return geneList("Fixed", genes.filter((gene) => gene.min === gene.max).map(item));
}
