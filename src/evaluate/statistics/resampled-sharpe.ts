import { FLAT_DEVIATION, mean } from "../../numerics/descriptive.js";
import { sum } from "../../numerics/vectors.js";
import type { Resample } from "./stationary-bootstrap.js";

type Blocks = Pick<Resample, "blocks" | "starts" | "lengths">;

/**
 * One series' Sharpe ratio S a bar (divisor n), in the sample and in each resample. To first order, its error is the
 * sum over bars of the influences (z - S x (z^2 - 1) / 2) / n, with z the standardised return. The spread of that sum
 * is its standard error.
 */
export class ResampledSharpe {
  /** NaN for a flat series. */
  readonly sharpe: number;
  /** The sample's influences, summed by step. */
  readonly influences: Float64Array;
  /** How far the latest resample's Sharpe ratio is from the sample's; NaN when that resample is flat. */
  shift = Number.NaN;
  /** The latest resample's influences, summed by block. */
  readonly blockInfluences: Float64Array;
  readonly #bars: Tally;
  readonly #sums: Tally;
  readonly #squares: Tally;
  readonly #centre: number;
  readonly #variance: number;

  constructor(returns: Float64Array, steps: number) {
    this.#centre = mean(returns);
    const [bars, sums, squares] = [new Float64Array(steps), new Float64Array(steps), new Float64Array(steps)];
    for (let step = 0, from = 0; step < steps; step++) {
      const to = Math.floor(((step + 1) * returns.length) / steps);
      bars[step] = to - from;
      sumDeviations(returns.subarray(from, to), this.#centre, sums, squares, step);
      from = to;
    }
    this.#bars = new Tally(bars);
    this.#sums = new Tally(sums);
    this.#squares = new Tally(squares);
    this.#variance = sum(squares) / returns.length;
    const deviation = Math.sqrt(this.#variance);
    this.sharpe = deviation > FLAT_DEVIATION ? this.#centre / deviation : Number.NaN;
    this.blockInfluences = new Float64Array(steps);
    const starts = new Int32Array(steps).map((_, step) => step);
    this.follow({ blocks: steps, starts, lengths: new Int32Array(steps).fill(1) });
    this.influences = this.blockInfluences.slice();
  }

  follow(resample: Blocks): void {
    const bars = this.#bars.gather(resample);
    const drift = this.#sums.gather(resample) / bars;
    const meanSquare = this.#squares.gather(resample) / bars;
    const variance = meanSquare - drift * drift;
    const deviation = Math.sqrt(variance);
    const sharpe = (this.#centre + drift) / deviation;
    this.shift = variance > 1e-10 * this.#variance ? sharpe - this.sharpe : Number.NaN;

    const bySum = (1 / deviation + (sharpe * drift) / variance) / bars;
    const bySquares = -sharpe / (2 * variance * bars);
    const byBars = -bySum * drift - bySquares * meanSquare;
    this.#weigh(resample.blocks, byBars, bySum, bySquares);
  }

  // The hot loops stand alone because a run is over before V8 could compile a larger function.
  #weigh(blocks: number, byBars: number, bySum: number, bySquares: number): void {
    const influences = this.blockInfluences;
    const bars = this.#bars.byBlock;
    const sums = this.#sums.byBlock;
    const squares = this.#squares.byBlock;
    for (let i = 0; i < blocks; i++) influences[i] = byBars * bars[i] + bySum * sums[i] + bySquares * squares[i];
  }
}

function sumDeviations(run: Float64Array, centre: number, sums: Float64Array, squares: Float64Array, at: number): void {
  let total = 0;
  let totalSquare = 0;
  for (let bar = 0; bar < run.length; bar++) {
    const deviation = run[bar] - centre;
    total += deviation;
    totalSquare += deviation * deviation;
  }
  sums[at] = total;
  squares[at] = totalSquare;
}

/** A figure for each step, kept as running totals twice around the ring so that any block's is one subtraction. */
class Tally {
  readonly byBlock: Float64Array;
  readonly running: Float64Array;

  constructor(byStep: Float64Array) {
    const running = new Float64Array(2 * byStep.length + 1);
    for (let i = 0; i < 2 * byStep.length; i++) running[i + 1] = running[i] + byStep[i % byStep.length];
    this.running = running;
    this.byBlock = new Float64Array(byStep.length);
  }

  /** Fills `byBlock`, and returns the resample's total. */
  gather({ blocks, starts, lengths }: Blocks): number {
    const { running, byBlock } = this;
    let total = 0;
    for (let block = 0; block < blocks; block++) {
      const start = starts[block];
      const figure = running[start + lengths[block]] - running[start];
      byBlock[block] = figure;
      total += figure;
    }
    return total;
  }
}
