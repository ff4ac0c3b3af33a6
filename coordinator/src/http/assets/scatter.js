// Trials by two of their genes or scores: where they were, how they did, and the champion.

import { labelWidth, shortened } from "./chart.js";
import { fill, heading, html, svg } from "./dom.js";
import { count, number, plural, tickLabels } from "./format.js";
import { Scale } from "./scale.js";
import { diamond, linePath } from "./shapes.js";
import { sortedBy } from "./sheet.js";
import { freeGenes, weightName, weightText } from "./weights.js";

/** The classes of the dots, from the worst or the earliest on. */
const SHADES = ["shade1", "shade2", "shade3", "shade4"];
/** How near the pointer must be to a dot, in pixels. */
const REACH = 24;

export class Scatter {
  #across = html("select", { "aria-label": "Across" });
  #up = html("select", { "aria-label": "Up" });
  #by = html("select", { "aria-label": "Shade by" }, new Option("fitness"), new Option("time"));
  #about = html("p", { class: "about aside" });
  #reading = html("p", { class: "aside reading" });
  #canvas = svg("svg", { "aria-hidden": "true" });
  #chart = html("div", { class: "chart", role: "img" }, this.#canvas);
  /** @type {Plane | undefined} */
  #plane;
  /** @type {{trial: Trial, x: number, y: number}[]} */
  #dots = [];
  /** Until the reader chooses, it shows the two that matter most. */
  #isChosen = false;

  /**
   * @param {string} id
   * @param {string} title
   */
  constructor(id, title) {
    const label = (/** @type {string} */ text, /** @type {Node} */ select) =>
      html("label", { class: "aside" }, text, select);
    const tools = html(
      "div",
      { class: "row pickers" },
      label("Across ", this.#across),
      label("Up ", this.#up),
      label("Shade by ", this.#by),
    );
    this.element = html(
      "section",
      { class: "card scatter", id },
      heading(title),
      this.#about,
      tools,
      this.#chart,
      this.#reading,
    );
    tools.onchange = () => {
      this.#isChosen = true;
      this.#draw();
    };
    this.#chart.onpointermove = (event) => this.#read(event);
    this.#chart.onpointerdown = (event) => this.#read(event);
    new ResizeObserver(() => this.#draw()).observe(this.#chart);
  }

  /** @param {Plane} plane */
  show(plane) {
    const [old, free] = [this.#plane, freeGenes(plane.axes)];
    this.#plane = plane;
    this.element.hidden = free.length < 2;
    for (const select of [this.#across, this.#up]) {
      const added = free.slice(select.length);
      select.append(...added.map(([place, axis]) => new Option(axis.name, String(place))));
    }
    const [first, second] = [...new Set([...plane.foremost, ...free.map(([place]) => place)])];
    if (!this.#isChosen) [this.#across.value, this.#up.value] = [String(first), String(second)];
    const outline = (/** @type {Plane | undefined} */ one) =>
      String([one?.foremost, one?.crown, one?.members]);
    if (old?.trials !== plane.trials || outline(old) !== outline(plane)) this.#draw();
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#chart;
    const [across, up] = [Number(this.#across.value), Number(this.#up.value)];
    const plane = this.#plane;
    const [xGene, yGene] = [plane?.axes[across], plane?.axes[up]];
    if (!plane?.trials || !xGene || !yGene || width === 0) return;
    const { trials, values } = plane;
    const isPlaced = (/** @type {Figure[]} */ point) =>
      typeof point[across] === "number" && typeof point[up] === "number";
    const rows = trials.rows.filter((trial) => isPlaced(values(trial)));
    const [way, members] = [plane.way.filter(isPlaced), plane.members.filter(isPlaced)];
    const crown = plane.crown && isPlaced(plane.crown) && plane.crown;
    const all = [...rows.map(values).filter(plane.isInView(across, up)), ...members, crown || []];
    const floor = height - 24;
    const y = axisOf(
      yGene,
      all.map((weights) => weights[up]),
      [floor, 6],
      40,
    );
    const left = 10 + labelWidth(y.labels);
    const x = axisOf(
      xGene,
      all.map((weights) => weights[across]),
      [left, width - 8],
      90,
    );
    this.#dots = rows.map((trial) => ({
      trial,
      x: x.place(values(trial)[across], trial.trial * 0.618),
      y: y.place(values(trial)[up], trial.trial * 0.755),
    }));

    const limits = [
      ...(plane.limits[across] ?? []).map((limit) => `M${x.place(limit)},0V${floor}`),
      ...(plane.limits[up] ?? []).map((limit) => `M${left},${y.place(limit)}H${width - 8}`),
    ];
    const rules = y.ticks.flatMap((tick, index) => [
      svg("path", { d: `M${left},${y.place(tick)}H${width - 8}` }),
      svg("text", { x: left - 8, y: y.place(tick) + 4, "text-anchor": "end" }, y.labels[index]),
    ]);
    const marks = x.ticks.map((tick, index) => {
      const label = x.labels[index] ?? "";
      const inside = Math.min(x.place(tick), width - labelWidth([label]) / 2 - 1);
      return svg("text", { x: inside, y: floor + 18, "text-anchor": "middle" }, label);
    });
    this.#canvas.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.#canvas.replaceChildren(
      svg("g", { class: "axes" }, ...rules, ...marks),
      svg(
        "svg",
        { height: floor },
        ...this.#shapes(plane),
        svg("path", { class: "limits", d: limits.join("") }),
        svg("path", {
          class: "members",
          d: members.map((point) => `M${x.place(point[across])},${y.place(point[up])}h0`).join(""),
        }),
        svg("path", {
          class: "way",
          d: linePath(
            way.map((w) => x.place(w[across])),
            way.map((w) => y.place(w[up])),
          ),
        }),
        crown &&
          svg("path", {
            class: "crown",
            d: diamond(x.place(crown[across]), y.place(crown[up]), 7),
          }),
      ),
    );
    this.#chart.ariaLabel = `${yGene.name} against ${xGene.name}`;
    const thinning = trials.step > 1 ? `, one in ${count(trials.step)}` : "";
    fill(
      this.#about,
      `${plural(rows.length, "trial")}${thinning}. The stronger the colour, the ${this.#by.value === "time" ? "later" : "fitter"}`,
      plane.legend,
    );
  }

  /** @param {Plane} plane */
  #shapes({ minimise }) {
    const isByTime = this.#by.value === "time";
    const scored = this.#dots.filter(({ trial }) => trial.fitness !== null);
    const ranked = sortedBy(
      scored,
      ({ trial }) => (isByTime ? trial.trial : trial.fitness),
      !isByTime && minimise,
    );
    const share = ranked.length / SHADES.length;
    const shades = SHADES.map((shade, index) => {
      const dots = ranked.slice(Math.round(index * share), Math.round((index + 1) * share));
      return svg("path", {
        class: `dots ${shade}`,
        d: dots.map(({ x, y }) => `M${x},${y}h0`).join(""),
      });
    });
    const failed = this.#dots.filter(({ trial }) => trial.fitness === null);
    return [
      svg("path", {
        class: "crosses",
        d: failed.map(({ x, y }) => `M${x - 3},${y - 3}l6,6m0,-6l-6,6`).join(""),
      }),
      ...shades,
    ];
  }

  /** @param {PointerEvent} event */
  #read(event) {
    const box = this.#chart.getBoundingClientRect();
    const distance = (/** @type {{x: number, y: number}} */ { x, y }) =>
      Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY);
    const [dot] = sortedBy(
      this.#dots.filter((dot) => distance(dot) < REACH),
      distance,
      false,
    );
    if (!dot) return;
    const [{ trial, fitness }, weights] = [dot.trial, this.#plane?.values(dot.trial) ?? []];
    const values = [this.#across, this.#up].map(({ value }) => {
      const gene = this.#plane?.axes[Number(value)];
      return gene ? `${gene.name} ${weightText(gene, weights[Number(value)])}` : "";
    });
    fill(
      this.#reading,
      `Trial ${count(trial)}: ${values.join(", ")}, ${fitness === null ? "failed" : `fitness ${number(fitness)}`}`,
    );
  }
}

/**
 * A job's trials by their genes.
 * @param {Figures} figures
 * @returns {Plane}
 */
export function genePlane({ job, trials, history, explanation }) {
  return {
    axes: job.genes.map((gene) => ({ ...gene, name: weightName(gene) })),
    foremost: (explanation?.effects ?? []).slice(0, 2).map((effect) => effect.gene),
    trials,
    values: (trial) => trial.weights,
    isInView: () => () => true,
    minimise: job.minimise,
    way: history.points.flatMap(({ genes }) => (genes ? [genes.leader] : [])),
    members: [],
    limits: [],
    crown: job.weights,
    legend: ", and a cross failed. The line is the leader's way, and the diamond the champion.",
  };
}

/**
 * @param {Gene} gene
 * @param {(Figure | undefined)[]} weights
 * @param {[number, number]} range
 * @param {number} gap the pixels between ticks
 */
function axisOf(gene, weights, range, gap) {
  const { choices, step, log } = gene;
  const values = weights.filter((weight) => typeof weight === "number");
  // Trials that share a step are spread over a part of it, so that none hides another.
  const spread = log ? 0 : 0.5 * step;
  const scale = Scale.around(
    values.flatMap((value) => [value - spread / 2, value + spread / 2]),
    range,
    log,
  );
  const ticks = scale
    .ticks(gap, step >= 1 ? 1 : 0)
    .filter((tick) => choices.length === 0 || tick in choices);
  const labels =
    choices.length > 0 ? ticks.map((tick) => shortened(weightText(gene, tick))) : tickLabels(ticks);
  const place = (/** @type {Figure | undefined} */ weight, turn = 0.5) =>
    Math.round(10 * scale.pixel(Number(weight) + spread * ((turn % 1) - 0.5))) / 10;
  return { ticks, labels, place };
}
