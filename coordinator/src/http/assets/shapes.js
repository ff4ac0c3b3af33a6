// From pixels to SVG paths. A missing value leaves a gap.

/**
 * @param {number[]} xs
 * @param {Figure[]} ys
 */
export function linePath(xs, ys) {
  // The empty stroke at the end makes a dot of a point that stands alone.
  return runs(ys)
    .map((run) => `M${corners(run, xs, ys)}h0`)
    .join("");
}

/**
 * A line that holds each value until the next, for values with nothing between them.
 * @param {number[]} xs
 * @param {Figure[]} ys
 */
export function stepPath(xs, ys) {
  return linePath(xs, ys).replace(/L([^,]+),/g, "H$1V");
}

/**
 * @param {number} x
 * @param {number} y
 * @param {number} r
 */
export function diamond(x, y, r) {
  return `M${x - r},${y}l${r},-${r}l${r},${r}l-${r},${r}Z`;
}

/**
 * @param {number[]} xs
 * @param {Figure[]} lows
 * @param {Figure[]} highs
 */
export function bandPath(xs, lows, highs) {
  return runs(lows.map((low, index) => (highs[index] === null ? null : low)))
    .map((run) => `M${corners(run, xs, lows)}L${corners(run.reverse(), xs, highs)}Z`)
    .join("");
}

/**
 * Each value as a straight line through its neighbours has it, `radius` of them on each side.
 * Unlike a plain moving average, that does not lag at the end. The reach narrows towards the
 * start, where a course bends sharply.
 * @param {Figure[]} values
 * @param {number} radius
 */
export function smoothed(values, radius) {
  return values.map((value, index) => {
    const reach = Math.min(radius, Math.floor(index / 3));
    let [n, sumX, sumXX, sumY, sumXY] = [0, 0, 0, 0, 0];
    for (let x = -reach; x <= reach; x++) {
      const y = values[index + x];
      if (typeof y !== "number") continue;
      // Nearer values count for more.
      const weight = reach + 1 - Math.abs(x);
      n += weight;
      sumX += weight * x;
      sumXX += weight * x * x;
      sumY += weight * y;
      sumXY += weight * x * y;
    }
    const determinant = n * sumXX - sumX * sumX;
    return value === null || determinant === 0
      ? value
      : (sumY * sumXX - sumX * sumXY) / determinant;
  });
}

/**
 * The indices of each unbroken stretch of values.
 * @param {Figure[]} values
 */
function runs(values) {
  /** @type {number[][]} */
  const found = [[]];
  values.forEach((value, index) => {
    if (value === null) found.push([]);
    else found.at(-1)?.push(index);
  });
  return found.filter((run) => run.length > 0);
}

/**
 * @param {number[]} indices
 * @param {number[]} xs
 * @param {Figure[]} ys
 */
function corners(indices, xs, ys) {
  return indices.map((index) => `${xs[index]?.toFixed(1)},${ys[index]?.toFixed(1)}`).join("L");
}
