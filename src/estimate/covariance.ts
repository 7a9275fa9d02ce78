// Each function takes returns with one row a bar and one column an asset.
import { centeredProduct, combineRows } from "../numerics/kernels.js";
import { dot, meanDiagonal, normalize } from "../numerics/vectors.js";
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

/** Exponential weights, around the weighted mean, corrected for bias: an endless half-life gives the sample covariance. */
export function exponentialCovariance(returns: Block, assets: number, halfLife: number): Block {
  const bars = returns.length / assets;
  const weights = allocate(bars);
  for (let bar = 0; bar < bars; bar++) weights[bar] = 0.5 ** ((bars - 1 - bar) / halfLife);
  normalize(weights);
  const mean = combineRows(returns, weights, allocate(assets));
  const weighted = allocate(returns.length);
  for (let bar = 0; bar < bars; bar++) {
    const root = Math.sqrt(weights[bar]);
    for (let i = 0; i < assets; i++) weighted[bar * assets + i] = root * (returns[bar * assets + i] - mean[i]);
  }
  return centeredProduct(weighted, filled(assets, 0), 1 / (1 - dot(weights, weights)));
}

/** How far, from 0 to 1, Ledoit and Wolf (2004) shrink the sample covariance towards a multiple of the identity. */
export function ledoitWolfIntensity(returns: Block, mean: Block, sample: Block): number {
  const assets = mean.length;
  const bars = returns.length / assets;
  // Their formulas divide by n.
  const rescale = (bars - 1) / bars;
  const squaredNorm = rescale ** 2 * dot(sample, sample);
  const distanceToTarget = squaredNorm - assets * (rescale * meanDiagonal(sample, assets)) ** 2;
  let fourthMoments = 0;
  for (let bar = 0; bar < bars; bar++) {
    let squares = 0;
    for (let i = 0; i < assets; i++) {
      const deviation = returns[bar * assets + i] - mean[i];
      squares += deviation * deviation;
    }
    fourthMoments += squares * squares;
  }
  const samplingError = (fourthMoments / bars - squaredNorm) / bars;
  return distanceToTarget > 0 ? Math.min(1, Math.max(0, samplingError / distanceToTarget)) : 0;
}

export function shrinkTowardsIdentity(covariance: Block, assets: number, intensity: number): Block {
  const shrunk = allocate(covariance.length);
  for (let i = 0; i < shrunk.length; i++) shrunk[i] = (1 - intensity) * covariance[i];
  const target = intensity * meanDiagonal(covariance, assets);
  for (let i = 0; i < assets; i++) shrunk[i * assets + i] += target;
  return shrunk;
}

/** The same correlations with other variances. An asset whose new variance is null keeps its own. */
export function withVariances(covariance: Block, variances: readonly (number | null)[]): Block {
  const assets = variances.length;
  const stretch = variances.map((variance, i) => {
    const present = covariance[i * assets + i];
    return variance === null || present === 0 ? 1 : Math.sqrt(variance / present);
  });
  const result = allocate(covariance.length);
  for (let i = 0; i < assets; i++) {
    for (let j = 0; j < assets; j++) result[i * assets + j] = covariance[i * assets + j] * (stretch[i] * stretch[j]);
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
