// Each function takes returns with one row a bar and one column an asset.
import { centeredProduct, combineRows } from "../numerics/kernels.js";
import { allocate, type Block, filled } from "../numerics/workspace.js";

export function columnMeans(returns: Block, assets: number): Block {
  const bars = returns.length / assets;
  const means = combineRows(returns, filled(bars, 1), allocate(assets));
  for (let i = 0; i < assets; i++) means[i] /= bars;
  return means;
}

/** Divisor n - 1. */
export function sampleCovarianceMatrix(returns: Block, mean: Block): Block {
  return centeredProduct(returns, mean, 1 / (returns.length / mean.length - 1));
}

/** The same correlations with other variances. An asset whose new variance is null keeps its own. */
export function withVariances(covariance: Block, variances: readonly (number | null)[]): Block {
  const assets = variances.length;
  const scale = variances.map((variance, i) => {
    const present = covariance[i * assets + i];
    return variance === null || present === 0 ? 1 : Math.sqrt(variance / present);
  });
  const result = allocate(covariance.length);
  for (let i = 0; i < assets; i++) {
    for (let j = 0; j < assets; j++) result[i * assets + j] = covariance[i * assets + j] * (scale[i] * scale[j]);
  }
  return result;
}

/** The first two assets that move alike to the last digits, if there are any. */
export function findTwins(covariance: Block, assets: number): [number, number] | undefined {
  const firstWithVariance = new Map<number, number>();
  for (let i = 0; i < assets; i++) {
    const variance = covariance[i * assets + i];
    const other = firstWithVariance.get(Math.fround(variance));
    if (other === undefined) firstWithVariance.set(Math.fround(variance), i);
    else if (covariance[other * assets + i] > variance * (1 - 1e-10)) return [other, i];
  }
  return undefined;
}
