// The champion's arrays, each as a picture with a few figures.

import { heading, html, svg, under } from "./dom.js";
import { count, number } from "./format.js";
import { geneFrame } from "./genes.js";

/** How many shades a tone has. */
const TINTS = 12;

/** The most cells that each say their value when they are pointed at. */
const MOST_TITLED = 256;

/** @param {Job} job */
export function arrayParts({ arrays }) {
  if (arrays.length === 0) return [];
  const about = "The champion's. Blue is below zero and orange above; stronger is further from it.";
  return [
    heading("Arrays"),
    html("p", { class: "about aside" }, about),
    html("div", { class: "genes" }, ...arrays.map(arrayFrame)),
  ];
}

/** @param {ArraySummary} array */
function arrayFrame(array) {
  const { shape, mean, rms, min, max, picture } = array;
  const [least, most] = [number(min, 3), number(max, 3)];
  const figures =
    min === max
      ? `All ${least}`
      : `${least} to ${most}, mean ${number(mean, 3)}, RMS ${number(rms, 3)}`;
  const thinned = (picture?.steps ?? []).flatMap((step, axis) =>
    step > 1 ? [`One ${axis === 0 ? "row" : "column"} in ${count(step)}`] : [],
  );
  const drawing = picture && heatMap(array, picture, `${array.name}: ${figures}`);
  return geneFrame(
    array,
    shape.map(count).join(" × "),
    drawing,
    under([figures, ...thinned].join(". ")),
  );
}

/**
 * Values that are all of one sign are shaded from the one nearest zero, or they would look alike.
 * @param {ArraySummary} array
 * @param {Picture} picture
 * @param {string} label
 */
function heatMap({ min, max, shape }, { columns, cells, steps }, label) {
  const base = Math.min(Math.max(0, min), max);
  const reach = Math.max(max - base, base - min) || 1;
  const at = (/** @type {number} */ place) => ({
    x: place % columns,
    y: Math.floor(place / columns),
  });
  /** @type {Map<number, string>} */
  const outlines = new Map();
  for (const [place, cell] of cells.entries()) {
    const [shade, { x, y }] = [Math.round((TINTS * (cell - base)) / reach), at(place)];
    if (shade !== 0) outlines.set(shade, `${outlines.get(shade) ?? ""}M${x} ${y}h1v1h-1z`);
  }
  const shades = [...outlines].map(([shade, d]) =>
    svg("path", {
      d,
      class: shade < 0 ? "below" : "above",
      "fill-opacity": Math.abs(shade) / TINTS,
    }),
  );
  const titled = (cells.length <= MOST_TITLED ? cells : []).map((cell, place) => {
    const { x, y } = at(place);
    const row = shape.length > 1 ? `row ${y * steps[0]}, ` : "";
    const title = svg("title", {}, `${number(cell)} at ${row}column ${x * steps[1]}`);
    return svg("rect", { x, y, width: 1, height: 1 }, title);
  });
  const viewBox = `0 0 ${columns} ${cells.length / columns}`;
  const frame = svg("rect", { class: "ground", width: columns, height: cells.length / columns });
  return svg(
    "svg",
    { class: "picture", viewBox, role: "img", "aria-label": label },
    frame,
    ...shades,
    ...titled,
  );
}
