// Neighbouring windows share most of their returns. That core is multiplied out once, and each window adds its own
// few bars. Nothing is ever subtracted, so an outlier that has left the window leaves no rounding behind.
import { centeredProduct } from "../numerics/kernels.js";
import { allocate, type Block, withWorkspace } from "../numerics/workspace.js";
import { columnMeans } from "./moments.js";

interface Range {
  first: number;
  last: number;
}

/** The core of each window, by the window's last bar. */
export type SharedRanges = ReadonlyMap<number, Range>;

/** With fewer assets, a covariance costs less than the bookkeeping of a shared core. */
export const ASSETS_WORTH_A_CORE = 64;
/** Windows that are more than a sixth of their length apart have too little in common. */
const STEPS_WORTH_A_CORE = 6;

/**
 * For windows about `step` bars apart. A core depends only on its first window, so neither later data nor the number of
 * threads can change it.
 */
export function planSharedRanges(windows: readonly Range[], lookback: number, step: number): SharedRanges {
  const cores = new Map<number, Range>();
  if (STEPS_WORTH_A_CORE * step > lookback) return cores;
  // This balances the bars outside the core, which every window sums, against how often the core is summed anew.
  const reach = step * (Math.round(Math.sqrt(lookback / step)) - 1);
  let core: Range | undefined;
  for (const { first, last } of windows) {
    if (core === undefined || last > core.last + reach) core = { first: first + reach, last };
    cores.set(last, core);
  }
  return cores;
}

/** The mean of some bars, and the sums of products of their deviations from it. */
export interface CoreSums {
  mean: Float64Array;
  scatter: Float64Array;
}

/** Of the rows of `returns` from `start` up to `end`. `reused` lends its memory, if it is of the right size. */
export function sumCore(returns: Block, assets: number, start: number, end: number, reused?: CoreSums): CoreSums {
  return withWorkspace(() => {
    const rows = returns.subarray(start * assets, end * assets) as Block;
    const mean = columnMeans(rows, assets);
    const scatter = reused?.mean.length === assets ? reused.scatter : new Float64Array(assets * assets);
    scatter.set(centeredProduct(rows, mean, 1));
    return { mean: new Float64Array(mean), scatter };
  });
}

/** The sample covariance of `returns`, whose rows from `start` up to `end` are summed up in `core`. */
export function covarianceAround(core: CoreSums, returns: Block, mean: Block, start: number, end: number): Block {
  const assets = mean.length;
  const bars = returns.length / assets;
  const others = allocate((bars - (end - start) + 1) * assets);
  others.set(returns.subarray(0, start * assets));
  others.set(returns.subarray(end * assets), start * assets);
  // One more row stands for how far the core's mean is from the window's.
  const weight = Math.sqrt(end - start);
  for (let i = 0; i < assets; i++) others[others.length - assets + i] = mean[i] + weight * (core.mean[i] - mean[i]);

  return centeredProduct(others, mean, 1 / (bars - 1), core.scatter);
}
