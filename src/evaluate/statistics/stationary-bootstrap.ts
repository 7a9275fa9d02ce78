import type { Random } from "../../numerics/random.js";

/**
 * The mean block length in bars: n^(1/3), the rate that best estimates a variance, or n / 50 where that is longer.
 * Fifty blocks cost little power, and span more dependence. It rests on n alone, so that the verdict on one pair of
 * series does not change with the series beside them.
 */
export function meanBlockLength(observations: number): number {
  return Math.max(Math.cbrt(observations), observations / 50);
}

/**
 * A longer series is cut into this many equal runs of bars, called steps, which are resampled whole. A block still
 * averages five steps or more, and the work no longer grows with the series.
 */
export const MOST_STEPS = 250;

/** One resample of Politis and Romano's stationary bootstrap: blocks of geometric length on a ring of steps. */
export class Resample {
  blocks = 0;
  readonly starts: Int32Array;
  readonly lengths: Int32Array;
  readonly #logOfGoingOn: number;
  readonly #steps: number;

  /** `length` is that of the resample, which may differ from that of the ring. No block goes around more than once. */
  constructor(steps: number, stepsPerBlock: number, length = steps) {
    this.#steps = steps;
    this.starts = new Int32Array(length);
    this.lengths = new Int32Array(length);
    this.#logOfGoingOn = Math.log(1 - 1 / Math.max(1, stepsPerBlock));
  }

  redraw(random: Random): void {
    const { starts, lengths } = this;
    const steps = this.#steps;
    const logOfGoingOn = this.#logOfGoingOn;
    let blocks = 0;
    for (let left = starts.length; left > 0; left -= lengths[blocks++]) {
      // The whole part places the block; the fraction is an independent uniform number, and sets its length.
      const draw = random.uniform() * steps;
      starts[blocks] = draw;
      lengths[blocks] = Math.min(left, steps, 1 + Math.log(1 - draw + starts[blocks]) / logOfGoingOn);
    }
    this.blocks = blocks;
  }
}

/**
 * The bootstrap's standard error of a sum of terms, one a step, whose mean is zero. With q = 1 - 1 / stepsPerBlock, the
 * chance that a block goes on, its square is sum of x_i^2 + 2 x sum over lags of q^lag x sum of x_i x_(i - lag). Lags
 * wrap around the ring.
 */
export function errorOfSum(terms: Float64Array, stepsPerBlock: number): number {
  const goingOn = 1 - 1 / stepsPerBlock;
  let earlier = 0;
  for (let i = 0; i < terms.length; i++) earlier = goingOn * (earlier + terms[i]);
  earlier /= 1 - goingOn ** terms.length;
  let variance = 0;
  for (let i = 0; i < terms.length; i++) {
    variance += terms[i] * (terms[i] + 2 * earlier);
    earlier = goingOn * (earlier + terms[i]);
  }
  return Math.sqrt(Math.max(0, variance));
}
