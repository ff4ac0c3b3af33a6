// From values to pixels, and round values to mark along the way.

/** Scores that span this ratio get a logarithmic scale, until the reader chooses. */
const LOG_FROM_RATIO = 1000;

/** @param {number[]} positive some scores above 0 */
export function suitsLog(positive) {
  return Math.max(...positive) > LOG_FROM_RATIO * Math.min(...positive);
}

export class Scale {
  /**
   * @param {[number, number]} domain the lowest and highest value, which must differ
   * @param {[number, number]} range their pixels
   * @param {boolean} [isLog]
   */
  constructor(domain, range, isLog = false) {
    const warp = isLog ? Math.log10 : Number;
    this.isLog = isLog;
    this.low = warp(domain[0]);
    this.high = warp(domain[1]);
    this.range = range;
  }

  /**
   * A scale with a little room around `values`, which may be none or all the same.
   * @param {number[]} values
   * @param {[number, number]} range
   * @param {boolean} isLog
   */
  static around(values, range, isLog) {
    const shown = values.filter((value) => !isLog || value > 0);
    const domain = shown.length > 0 ? [Math.min(...shown), Math.max(...shown)] : [1, 1];
    const scale = new Scale(/** @type {[number, number]} */ (domain), range, isLog);
    const [extent, size] = [scale.high - scale.low, Math.abs(scale.high)];
    const room = extent > size * 1e-12 ? extent * 0.06 : size * 0.1 || 1;
    scale.low -= room;
    scale.high += room;
    return scale;
  }

  /**
   * A value that is far off the scale, as 0 is on a logarithmic one, is put just beyond its end.
   * @param {number} value
   */
  pixel(value) {
    const warped = this.isLog ? Math.log10(Math.max(value, 0)) : value;
    const share = Math.max(-0.5, Math.min(1.5, (warped - this.low) / (this.high - this.low)));
    return this.range[0] + share * (this.range[1] - this.range[0]);
  }

  /**
   * The value at a pixel, or at the nearer end of the scale.
   * @param {number} pixel
   */
  value(pixel) {
    const share = (pixel - this.range[0]) / (this.range[1] - this.range[0]);
    const warped = this.low + Math.max(0, Math.min(1, share)) * (this.high - this.low);
    return this.isLog ? 10 ** warped : warped;
  }

  /**
   * Round values, about `gap` pixels apart.
   * @param {number} gap
   * @param {number} [leastStep]
   */
  ticks(gap, leastStep = 0) {
    const wanted = Math.max(2, Math.abs(this.range[1] - this.range[0]) / gap);
    if (!this.isLog) return roundValues(this.low, this.high, wanted, leastStep);
    if (this.high - this.low < 1)
      return roundValues(10 ** this.low, 10 ** this.high, wanted, leastStep);
    const powers = roundValues(Math.floor(this.low), this.high, wanted, 1);
    const factors = this.high - this.low < wanted / 2 ? [1, 2, 5] : [1];
    const values = powers.flatMap((power) => factors.map((factor) => Number(`${factor}e${power}`)));
    return values.filter(
      (value) => Math.log10(value) >= this.low && Math.log10(value) <= this.high,
    );
  }
}

/**
 * The multiples of 1, 2 or 5 times a power of ten that come nearest to `wanted` in number.
 * @param {number} low
 * @param {number} high
 * @param {number} wanted
 * @param {number} leastStep
 */
function roundValues(low, high, wanted, leastStep) {
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const factor = [1, 2, 5].find((factor) => rough <= factor * power * 1.45) ?? 10;
  const step = Math.max(factor * power, leastStep);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length: length || 0 }, (_, index) => (first + index) * step);
}
