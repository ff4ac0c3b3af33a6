// Tables. One that is wider than its card scrolls inside it.

import { fill, html, onClicks } from "./dom.js";

/**
 * A table that is drawn afresh each time.
 * @param {Child[]} labels
 * @param {Row[]} rows
 */
export function sheetOf(labels, rows) {
  const head = html("tr", {}, ...labels.map((label) => html("th", { scope: "col" }, label)));
  const body = html("tbody", {}, ...rows.map((row) => rowOf(row, [])));
  return scroller(html("table", {}, html("thead", {}, head), body));
}

/** @param {HTMLTableElement} table */
function scroller(table) {
  return html("div", { class: "sheet", tabindex: "0", "data-key": "sheet" }, table);
}

/**
 * @param {Row} row
 * @param {string[]} labels which the cells carry in a narrow window, where a row may be a card
 */
export function rowOf({ key, cells }, labels) {
  const cell = (/** @type {Child[]} */ content, /** @type {number} */ index) =>
    html("td", { "data-column": labels[index] ?? "" }, ...content);
  return html("tr", { "data-key": key }, ...cells.map(cell));
}

/** A table whose headings choose its order. */
export class SortedSheet {
  #head = html("tr");
  #body = html("tbody");
  #columns;

  /**
   * @param {Column[]} columns
   * @param {Order} order
   * @param {() => void} onSort
   * @param {"sheet" | "cards"} form in a narrow window, cards become one for each row
   */
  constructor(columns, order, onSort, form) {
    this.#columns = columns;
    this.order = order;
    const table = html(
      "table",
      { class: form === "cards" ? form : "" },
      html("thead", {}, this.#head),
      this.#body,
    );
    this.element = form === "cards" ? table : scroller(table);
    onClicks(this.#head, "data-sort", (key) => {
      const isFirstDescending =
        this.#columns.find((column) => column.key === key)?.isFirstDescending ?? false;
      this.order = {
        key,
        isDescending: key === this.order.key ? !this.order.isDescending : isFirstDescending,
      };
      this.#showHead();
      onSort();
    });
    this.#showHead();
  }

  /** @param {Column[]} columns */
  head(columns) {
    this.#columns = columns;
    this.#showHead();
  }

  /** @param {Row[]} rows */
  show(rows) {
    const labels = this.#columns.map((column) => column.label);
    fill(this.#body, ...rows.map((row) => rowOf(row, labels)));
  }

  #showHead() {
    const way = this.order.isDescending ? "descending" : "ascending";
    const cell = (/** @type {Column} */ { key, label }) =>
      key === undefined
        ? html("th", { scope: "col" }, label)
        : html(
            "th",
            { scope: "col", "aria-sort": key === this.order.key ? way : "none" },
            html("button", { type: "button", "data-sort": key }, html("bdi", {}, label)),
          );
    fill(this.#head, ...this.#columns.map(cell));
  }
}

/**
 * Some items in order of a value. Those that have none come last either way.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => string | Figure | undefined} value
 * @param {boolean} isDescending
 */
export function sortedBy(items, value, isDescending) {
  return items.toSorted((first, second) => {
    const [a, b] = [value(first) ?? null, value(second) ?? null];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    const lead =
      typeof a === "string"
        ? a.localeCompare(String(b), "en", { numeric: true })
        : Math.sign(a - Number(b));
    return isDescending ? -lead : lead;
  });
}
