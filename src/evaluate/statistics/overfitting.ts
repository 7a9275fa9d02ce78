import { dot, sum } from "../../numerics/vectors.js";

/** All that `overfittingProbability` needs of one trial: for each run of consecutive bars, these three figures. */
export interface BlockMoments {
  counts: number[];
  sums: number[];
  squares: number[];
}

/** The work doubles with each block. */
const MOST_BLOCKS = 20;

/** Cuts a series into an even number of blocks whose lengths differ by one bar at most. */
export function blockMoments(excessReturns: Float64Array, blocks = 16): BlockMoments {
  if (blocks % 2 !== 0 || blocks < 2 || blocks > MOST_BLOCKS) {
    throw new RangeError(`The number of blocks must be even and from 2 to ${MOST_BLOCKS}, not ${blocks}.`);
  }
  const edge = (block: number): number => Math.floor((block * excessReturns.length) / blocks);
  const parts = Array.from({ length: blocks }, (_, block) => excessReturns.subarray(edge(block), edge(block + 1)));
  return {
    counts: parts.map((part) => part.length),
    sums: parts.map(sum),
    squares: parts.map((part) => dot(part, part)),
  };
}

/**
 * The probability of backtest overfitting of Bailey, Borwein, Lopez de Prado and Zhu: over every way to pick half the
 * blocks, how often the trial with the best Sharpe ratio there is below the median in the other half. Tied winners
 * share a split, and a winner at the median counts as half. The trials must cover the same dates. Null for fewer than
 * two trials, fewer bars than blocks, or a return that is not finite.
 */
export function overfittingProbability(trials: readonly BlockMoments[]): number | null {
  if (trials.length < 2) return null;
  const { counts } = trials[0];
  if (trials.some((trial) => trial.counts.join() !== counts.join())) {
    throw new RangeError("Trials can be ranked only over the same dates.");
  }
  if (counts.includes(0) || !trials.every(({ squares }) => squares.every(Number.isFinite))) return null;

  const half = counts.length / 2;
  const early = subsetTotals(trials, 0, half);
  const late = subsetTotals(trials, half, half);
  const last = early.length - 1;
  const [first, second] = [new Ranking(trials.length), new Ranking(trials.length)];
  let overfit = 0;
  let splits = 0;
  // A split and its mirror image share their two rankings, so only half of the early subsets are visited.
  for (let a = 0; a < early.length / 2; a++) {
    for (let b = 0; b < late.length; b++) {
      if (early[a].blocks + late[b].blocks !== half) continue;
      first.rank(early[a].totals, late[b].totals);
      second.rank(early[last - a].totals, late[last - b].totals);
      overfit += second.shareBelowMedian(first.winners()) + first.shareBelowMedian(second.winners());
      splits += 2;
    }
  }
  return overfit / splits;
}

interface Subset {
  blocks: number;
  /** Each trial's sum and sum of squares, interleaved. */
  totals: Float64Array;
}

/** Every subset of some consecutive blocks, indexed by its bit mask. */
function subsetTotals(trials: readonly BlockMoments[], from: number, count: number): Subset[] {
  const subsets = [{ blocks: 0, totals: new Float64Array(2 * trials.length) }];
  for (let block = from; block < from + count; block++) {
    const added = Float64Array.from(trials.flatMap(({ sums, squares }) => [sums[block], squares[block]]));
    for (const { blocks, totals } of [...subsets]) {
      const grown = totals.slice();
      for (let i = 0; i < grown.length; i++) grown[i] += added[i];
      subsets.push({ blocks: blocks + 1, totals: grown });
    }
  }
  return subsets;
}

/** Scores this close differ by rounding alone. */
const TIE = 1e-10;
/** Gives a trial that stays in cash the score 0, even where its returns are rounding errors. */
const LEAST_SQUARES = 1e-18;

/** The trials' standing in one half of the blocks. */
class Ranking {
  readonly #scores: Float64Array;
  #best = 0;
  #runnerUp = 0;

  constructor(trials: number) {
    this.#scores = new Float64Array(trials);
  }

  /**
   * The score is S x |S| / Q, with S the sum of returns and Q that of their squares. Over the same bars it ranks as the
   * Sharpe ratio does, and needs no square root.
   */
  rank(early: Float64Array, late: Float64Array): void {
    const scores = this.#scores;
    let best = 0;
    let top = Number.NEGATIVE_INFINITY;
    let runnerUp = top;
    for (let trial = 0; trial < scores.length; trial++) {
      const total = early[2 * trial] + late[2 * trial];
      const score = (total * Math.abs(total)) / (early[2 * trial + 1] + late[2 * trial + 1] + LEAST_SQUARES);
      scores[trial] = score;
      if (score <= runnerUp) continue;
      runnerUp = Math.min(score, top);
      if (score > top) {
        top = score;
        best = trial;
      }
    }
    this.#best = best;
    this.#runnerUp = runnerUp;
  }

  winners(): number[] {
    const scores = this.#scores;
    const least = scores[this.#best] - TIE;
    if (this.#runnerUp < least) return [this.#best];
    const winners: number[] = [];
    for (let trial = 0; trial < scores.length; trial++) if (scores[trial] >= least) winners.push(trial);
    return winners;
  }

  shareBelowMedian(trials: number[]): number {
    const scores = new Float64Array(trials.length);
    for (let i = 0; i < trials.length; i++) scores[i] = this.#scores[trials[i]];
    return this.#countBelowMedian(scores.sort()) / trials.length;
  }

  /** By halving: if the lowest and the highest score are on the same side of the median, so are all between them. */
  #countBelowMedian(ascending: Float64Array): number {
    const verdict = this.#belowMedian(ascending[0]);
    const highest = ascending[ascending.length - 1];
    if (highest === ascending[0] || this.#belowMedian(highest) === verdict) return verdict * ascending.length;
    const middle = ascending.length >> 1;
    return this.#countBelowMedian(ascending.subarray(0, middle)) + this.#countBelowMedian(ascending.subarray(middle));
  }

  /** 1 when more trials are above this score than below it, a half when as many, and otherwise 0. */
  #belowMedian(score: number): number {
    const scores = this.#scores;
    const [low, high] = [score - TIE, score + TIE];
    let balance = 0;
    for (let trial = 0; trial < scores.length; trial++) balance += +(scores[trial] > high) - +(scores[trial] < low);
    return (1 + Math.sign(balance)) / 2;
  }
}
