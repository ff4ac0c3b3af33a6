// A chart of figures by generation. Every chart of a page shares one cursor and one zoom.

import { html, svg } from "./dom.js";
import { count, tickLabels } from "./format.js";
import { nearest, restartsIn } from "./history.js";
import { Scale } from "./scale.js";
import { bandPath, diamond, linePath, smoothed, stepPath } from "./shapes.js";

/** Fewer points than this are easily read as they are. */
export const SMOOTH_FROM = 40;
const LEAST_DRAG = 8;
/** Of a digit in the widest of the usual fonts. */
const LABEL_LETTER_WIDTH = 7.1;
/** The most names on an axis, and the most letters in one. */
const [MOST_ROWS, MOST_LETTERS] = [6, 10];

export class Chart {
  #canvas = svg("svg", { "aria-hidden": "true" });
  #cursor = svg("g", { class: "cursor" });
  #brush = svg("rect", { class: "brush", height: "100%" });
  #x = new Scale([0, 1], [0, 1]);
  #y = new Scale([0, 1], [1, 0]);
  #size = { width: 0, height: 0 };
  /** @type {Plot | undefined} */
  #plot;
  /** @type {Point | undefined} */
  #pointed;

  /**
   * @param {string} label
   * @param {Gestures} gestures
   * @param {"full" | "small"} form a small chart leaves the generations unlabelled
   */
  constructor(label, gestures, form) {
    this.form = form;
    this.element = html("div", { class: `chart ${form}`, role: "img", "aria-label": label });
    this.element.append(this.#canvas);
    new ResizeObserver(([entry]) => {
      this.#size = entry?.contentRect ?? this.#size;
      this.#render();
    }).observe(this.element);
    this.#followPointer(gestures);
    if (form === "full") this.#followKeys(gestures);
  }

  /** @param {Plot} plot */
  draw(plot) {
    this.#plot = plot;
    this.#render();
  }

  /**
   * Puts the cursor on the point nearest to a generation, and returns that point.
   * @param {number | undefined} generation
   */
  point(generation) {
    const { points = [], series = [] } = this.#plot ?? {};
    const point = generation === undefined ? undefined : nearest(points, generation);
    this.#pointed = point;
    this.#cursor.replaceChildren();
    if (!point) return undefined;
    const x = this.#x.pixel(point.generation);
    this.#cursor.append(svg("path", { d: `M${x},${this.#y.range[0]}V${this.#y.range[1]}` }));
    for (const { line, tone } of series) {
      const value = line?.(point) ?? null;
      if (value === null) continue;
      this.#cursor.append(svg("circle", { class: tone, cx: x, cy: this.#y.pixel(value), r: 3.5 }));
    }
    return point;
  }

  #render() {
    const { width, height } = this.#size;
    if (!this.#plot || width === 0) return;
    const { points, span, series, isLog, names, leastStep } = this.#plot;
    const crowned = this.#plot.champion?.generation ?? 0;
    const crown = crowned >= span[0] && crowned <= span[1] ? this.#plot.champion?.value : null;
    const isFull = this.form === "full";
    const floor = height - (isFull ? 24 : 6);
    const values = series.flatMap((one) => valuesOf(one, points, isLog));
    if (typeof crown === "number") values.push(crown);
    this.#y = names
      ? new Scale([names.length - 0.5, -0.5], [floor, 0])
      : Scale.around(values, [floor, 6], isLog);
    const ticks = names ? rowsOf(names, values) : this.#y.ticks(isFull ? 52 : 28, leastStep);
    const labels = names ? ticks.map((row) => shortened(names[row] ?? "")) : tickLabels(ticks);
    const left = 10 + labelWidth(labels);
    this.#x = new Scale([span[0], Math.max(span[1], span[0] + 1)], [left, width - 8]);

    const rules = ticks.flatMap((tick, index) => {
      const y = Math.round(this.#y.pixel(tick)) + 0.5;
      return [
        svg("path", { d: `M${left},${y}H${width - 8}` }),
        svg("text", { x: left - 8, y: y + 4, "text-anchor": "end" }, labels[index]),
      ];
    });
    const shapes = series.flatMap((one) => this.#shapes(one, points));
    for (const generation of restartsIn(points)) {
      const d = `M${this.#x.pixel(generation)},0V${floor}`;
      shapes.unshift(svg("path", { class: "restart", d }));
    }
    if (typeof crown === "number") shapes.push(this.#crown(crowned, crown));
    this.#canvas.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.#canvas.replaceChildren(
      svg("g", { class: "axes" }, ...rules, ...(isFull ? this.#generationAxis(floor) : [])),
      // An inner svg clips what runs over the axis.
      svg("svg", { height: floor }, ...shapes, this.#brush, this.#cursor),
    );
    this.point(this.#pointed?.generation);
  }

  /** @param {number} floor */
  #generationAxis(floor) {
    const [left, right] = this.#x.range;
    const labels = this.#x.ticks(110, 1).map((tick) => {
      const [x, label] = [this.#x.pixel(tick), count(tick)];
      const inside = Math.min(x, this.#size.width - labelWidth([label]) / 2 - 1);
      return svg("text", { x: inside, y: floor + 18, "text-anchor": "middle" }, label);
    });
    return [svg("path", { class: "floor", d: `M${left},${floor + 0.5}H${right}` }), ...labels];
  }

  /**
   * @param {Series} series
   * @param {Point[]} points
   */
  #shapes({ line, band, tone, isStepped }, points) {
    const xs = points.map((point) => this.#x.pixel(point.generation));
    const pixels = (/** @type {(point: Point) => Figure} */ figure) =>
      points.map(figure).map((value) => (value === null ? null : this.#y.pixel(value)));
    const isSmooth = this.#plot?.isSmooth && !isStepped && points.length >= SMOOTH_FROM;
    const calm = (/** @type {Figure[]} */ ys) =>
      isSmooth ? smoothed(ys, Math.ceil(points.length / 25)) : ys;
    /** @type {(kind: string, d: string) => SVGElement} */
    const path = (kind, d) => svg("path", { class: `${kind} ${tone}`, d });
    const edge = (/** @type {0 | 1} */ side) => calm(pixels((p) => band?.(p)[side] ?? null));
    const course = isStepped ? stepPath : linePath;
    return [
      band && path("band", bandPath(xs, edge(0), edge(1))),
      line && isSmooth && path("raw", linePath(xs, pixels(line))),
      line && path(points.length === 1 ? "line lone" : "line", course(xs, calm(pixels(line)))),
    ];
  }

  /**
   * @param {number} generation
   * @param {number} value
   */
  #crown(generation, value) {
    const [x, y] = [this.#x.pixel(generation), this.#y.pixel(value)];
    return svg("path", { class: "crown", d: diamond(x, y, this.form === "full" ? 6.5 : 5) });
  }

  /** @param {Gestures} gestures */
  #followPointer(gestures) {
    const { element } = this;
    const xOf = (/** @type {MouseEvent} */ e) => e.clientX - element.getBoundingClientRect().left;
    /** @type {number | undefined} */
    let dragged;
    const release = () => {
      dragged = undefined;
      this.#brush.setAttribute("width", "0");
    };
    element.onpointerdown = (event) => {
      if (event.button !== 0) return;
      dragged = xOf(event);
      element.setPointerCapture(event.pointerId);
      gestures.point(this.#x.value(dragged));
    };
    element.onpointermove = (event) => {
      gestures.point(this.#x.value(xOf(event)));
      if (dragged === undefined) return;
      this.#brush.setAttribute("x", String(Math.min(dragged, xOf(event))));
      this.#brush.setAttribute("width", String(Math.abs(dragged - xOf(event))));
    };
    element.onpointerup = (event) => {
      const ends = [dragged ?? xOf(event), xOf(event)];
      const [left, right] = [Math.min(...ends), Math.max(...ends)];
      const [first, last] = [Math.floor(this.#x.value(left)), Math.ceil(this.#x.value(right))];
      release();
      if (right - left >= LEAST_DRAG && last > first) gestures.zoom([first, last]);
    };
    element.onpointercancel = release;
    // A finger leaves whenever it lifts, and what it pointed at should stay to be read.
    element.onpointerleave = (event) => event.pointerType === "touch" || gestures.point(undefined);
    element.ondblclick = () => gestures.zoom(undefined);
  }

  /** @param {Gestures} gestures */
  #followKeys(gestures) {
    this.element.tabIndex = 0;
    this.element.onblur = () => gestures.point(undefined);
    this.element.onkeydown = (event) => {
      const points = this.#plot?.points ?? [];
      const now = this.#pointed ? points.indexOf(this.#pointed) : points.length - 1;
      const next = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: points.length - 1 }[
        event.key
      ];
      if (next === undefined || event.altKey) return;
      event.preventDefault();
      gestures.point((points[next] ?? points[now])?.generation);
    };
  }
}

/**
 * What a chart must make room for. On a logarithmic scale a band's foot can be any distance down,
 * so there it may run off the chart.
 * @param {Series} series
 * @param {Point[]} points
 * @param {boolean} isLog
 */
function valuesOf({ line, band }, points, isLog) {
  const values = points.flatMap((p) => [line?.(p), ...(band?.(p).slice(isLog ? 1 : 0) ?? [])]);
  return values.filter((value) => typeof value === "number");
}

/**
 * The names to label: all if they fit, and otherwise the latest in use that do not overlap.
 * @param {string[]} names
 * @param {number[]} values
 */
function rowsOf(names, values) {
  if (names.length <= MOST_ROWS) return [...names.keys()];
  /** @type {number[]} */
  const rows = [];
  for (const value of values.toReversed()) {
    if (rows.every((row) => Math.abs(row - value) >= names.length / MOST_ROWS)) rows.push(value);
  }
  return rows;
}

/**
 * The pixels that the longest of an axis's labels takes.
 * @param {string[]} labels
 */
export function labelWidth(labels) {
  return LABEL_LETTER_WIDTH * Math.max(3, ...labels.map((label) => label.length));
}

/** @param {string} name */
export function shortened(name) {
  const letters = [...name];
  return letters.length > MOST_LETTERS ? `${letters.slice(0, MOST_LETTERS - 1).join("")}…` : name;
}

/**
 * The band from `reach` below a figure to as far above it, kept within some limits.
 * @param {Figure | undefined} middle
 * @param {Figure | undefined} reach
 * @param {Figure[]} [limits]
 * @returns {[Figure, Figure]}
 */
export function bandAround(middle, reach, limits = [-Number.MAX_VALUE, Number.MAX_VALUE]) {
  if (typeof middle !== "number" || typeof reach !== "number") return [null, null];
  const ends = limits.map((limit) => limit ?? middle);
  return [Math.max(middle - reach, Math.min(...ends)), Math.min(middle + reach, Math.max(...ends))];
}
