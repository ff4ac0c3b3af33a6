// What a gene's weights stand for, in words.

import { number } from "./format.js";

/**
 * @param {Gene} gene
 * @param {Figure | undefined} weight null for a gene that is not in use
 */
export function weightText({ choices, step }, weight) {
  if (weight === undefined) return "–";
  if (weight === null) return "not in use";
  const choice = choices[weight];
  if (choice !== undefined) return choice || '""';
  // Neighbours on a grid must differ, however fine it is.
  return step > 0 ? exact(weight) : number(weight);
}

/**
 * What a gene's weights are called.
 * @param {Gene} gene
 */
export function weightName({ name, shape }) {
  return shape.length > 0 ? `${name} (RMS)` : name;
}

/**
 * What sets a gene apart from a plain number: its steps, and when it is in use.
 * @param {Gene} gene
 * @param {Gene[]} genes all of its job's
 */
export function kindText({ step, choices, when }, genes) {
  const conditions = when.flatMap(({ gene, weights }) => {
    const other = genes[gene];
    const values = other && weights.map((weight) => weightText(other, weight));
    return values ? [`${other.name} is ${values.join(" or ")}`] : [];
  });
  const grid = step === 1 ? "Whole steps" : `Steps of ${exact(step)}`;
  const parts = [
    step > 0 && choices.length === 0 && grid,
    conditions.length > 0 && `While ${conditions.join(", and ")}`,
  ];
  return parts.filter(Boolean).join(". ");
}

/** @param {number} value */
function exact(value) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-6 || size >= 1e15)) return number(value);
  return value.toLocaleString("en-GB", { maximumSignificantDigits: 15 }).replace("-", "−");
}

/**
 * The genes that are trained, each after its place.
 * @param {Gene[]} genes
 */
export function freeGenes(genes) {
  return [...genes.entries()].filter(([, gene]) => gene.min < gene.max);
}
