// The parts of the pages that need no browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { command, number, rate, tickLabels } from "../coordinator/src/http/assets/format.js";
import { extended, restartsIn, trend } from "../coordinator/src/http/assets/history.js";
import { Scale } from "../coordinator/src/http/assets/scale.js";
import { linePath, smoothed, stepPath } from "../coordinator/src/http/assets/shapes.js";
import { kindText, weightText } from "../coordinator/src/http/assets/weights.js";

/**
 * @param {number} generation
 * @param {number} [validation]
 * @param {number} [stderr]
 * @returns {Point}
 */
function point(generation, validation = 0, stderr = 0) {
  return {
    generation,
    games: 10 * generation,
    validation,
    stderr,
    best: 0,
    mean: 0,
    worst: 0,
    deviation: 0,
    invalid: 0,
    passedOver: 0,
    restarts: 0,
  };
}

test("numbers are short and keep their size", () => {
  const shown = [0, 2.345678, -1234567.8, 1.5e-9, 1e100, null].map((value) => number(value));
  assert.deepEqual(shown, ["0", "2.3457", "−1,234,568", "1.5e−9", "1e100", "–"]);
  assert.deepEqual([1e-31, 0.25, 1234.5].map(rate), ["0", "0.25", "1,235"]);
  assert.deepEqual(tickLabels([0, 5e5, 1e6]), ["0", "500K", "1M"]);
  assert.deepEqual(tickLabels([1.00001, 1.00002]), ["1.00001", "1.00002"]);
});

test("a name in a command stays one word", () => {
  assert.equal(command("resume", "it's $(x)"), "genitor resume 'it'\\''s $(x)'");
  assert.equal(command("resume", "-x"), "genitor resume -- -x");
});

test("any values get a scale that holds them, and some ticks", () => {
  for (const values of [[], [0], [7, 7], [1e-300, 1e300], [1, 1 + 1e-15], [0.3, 40], [-1e100, 0]]) {
    for (const isLog of [false, true]) {
      const scale = Scale.around(values, [0, 250], isLog);
      const ticks = scale.ticks(50);
      assert(ticks.length >= 1 && ticks.length <= 12, `${ticks} for ${values}`);
      for (const value of [...ticks, ...values.filter((value) => !isLog || value > 0)]) {
        assert(Math.abs(scale.pixel(value) - 125) <= 125.001, `${value} among ${values}`);
      }
    }
  }
});

test("a missing value leaves a gap, and smoothing leaves a straight line as it is", () => {
  assert.equal(linePath([1, 2, 3, 4], [5, null, 7, 8]), "M1.0,5.0h0M3.0,7.0L4.0,8.0h0");
  const line = Array.from({ length: 30 }, (_, x) => (x === 20 ? null : 3 * x));
  assert.deepEqual(smoothed(line, 4), line);
});

test("a history that grows keeps its ends and the multiples of the new step", () => {
  const sample = (/** @type {number} */ step, /** @type {number[]} */ numbers) => ({
    step,
    geneStep: step,
    points: numbers.map((number) => point(number)),
  });
  const { points } = extended(sample(2, [1, 2, 4, 6, 8, 9]), sample(4, [12, 16, 17]));
  assert.deepEqual(
    points.map((point) => point.generation),
    [1, 4, 8, 12, 16, 17],
  );
});

test("a trend needs more than chance, or than the noise of the validation games", () => {
  /** @type {(score: (n: number) => number, stderr: number, minimise: boolean) => unknown} */
  const direction = (score, stderr, minimise) =>
    trend(
      Array.from({ length: 40 }, (_, n) => point(n + 1, score(n), stderr)),
      minimise,
    )?.direction;
  assert.equal(direction(Number, 1, false), 1);
  assert.equal(direction(Number, 1, true), -1);
  assert.equal(direction(Number, 20, false), 0);
  assert.equal(
    direction((n) => n % 3, 0, false),
    0,
  );
  assert.equal(
    direction((n) => 10 ** -n, 0, true),
    1,
  );
});

test("a weight is shown as what it stands for", () => {
  /** @type {Gene} */
  const real = {
    name: "r",
    min: 0,
    max: 1,
    start: null,
    log: false,
    step: 0,
    choices: [],
    when: [],
    shape: [],
  };
  const choice = { ...real, name: "c", step: 1, choices: ["rbf", "", "true"] };
  const fine = { ...real, step: 1e-6, when: [{ gene: 0, weights: [0, 2] }] };
  const shown = [0, 1, null, undefined].map((weight) => weightText(choice, weight));
  assert.deepEqual(shown, ["rbf", '""', "not in use", "–"]);
  assert.deepEqual(
    [real, fine].map((gene) => weightText(gene, -1.234567)),
    ["−1.2346", "−1.234567"],
  );
  assert.equal(kindText(fine, [choice]), "Steps of 0.000001. While c is rbf or true");
  assert.equal(kindText(choice, []), "");
  assert.equal(stepPath([1, 2, 3], [5, 6, null]), "M1.0,5.0H2.0V6.0h0");
});

test("a restart is marked where it is first seen", () => {
  const points = [1, 1, 2, 2, 4].map((restarts, n) => ({ ...point(n + 1), restarts }));
  assert.deepEqual(restartsIn(points), [3, 5]);
});
