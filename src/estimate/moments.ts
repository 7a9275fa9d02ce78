// Each function takes returns with one row a bar and one column an asset.
import { count } from "../common/text.js";
import { factorize } from "../numerics/cholesky.js";
import { centeredProduct, columnSquares, combineRows } from "../numerics/kernels.js";
import { allocate, type Block, filled, keep, withWorkspace } from "../numerics/workspace.js";
import { multiplyBars } from "./bar-products.js";
import type { Sample, WindowContext } from "./estimator.js";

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

function columnVariances(returns: Block, mean: Block): Float64Array {
  const variances = columnSquares(returns, mean, allocate(mean.length));
  for (let i = 0; i < mean.length; i++) variances[i] /= returns.length / mean.length - 1;
  return variances;
}

/** Up to so many, scanning a list is quicker than making a map. */
const MOST_ASSETS_SCANNED = 100;

/** The first two assets that move alike to the last digits, if there are any. */
export function findTwins(returns: Block, mean: Block, variances: Float64Array): [number, number] | undefined {
  const assets = mean.length;
  const rounded: number[] = [];
  const firstWithVariance = assets > MOST_ASSETS_SCANNED ? new Map<number, number>() : undefined;
  for (let i = 0; i < assets; i++) {
    rounded.push(Math.fround(variances[i]));
    const other = firstWithVariance ? (firstWithVariance.get(rounded[i]) ?? i) : rounded.indexOf(rounded[i]);
    firstWithVariance?.set(rounded[i], other);
    if (other === i || other < 0) continue;
    let products = 0;
    for (let at = 0; at < returns.length; at += assets)
      products += (returns[at + i] - mean[i]) * (returns[at + other] - mean[other]);
    if (products / (returns.length / assets - 1) > variances[i] * (1 - 1e-10)) return [other, i];
  }
  return undefined;
}

/** A sample of these returns, one row a bar. Each figure is computed once; `history` may know quicker ways. */
export function sampleOf(
  symbols: readonly string[],
  returns: Block,
  context: WindowContext,
  history?: { covariance(mean: Block): Block; barProducts(): Float64Array },
): Sample {
  const size = symbols.length;
  const made: { mean?: Block; variances?: Float64Array; covariance?: Block } = {};
  const mean = () => (made.mean ??= keep(columnMeans(returns, size)));
  return {
    symbols,
    context,
    bars: returns.length / size,
    returns: () => returns,
    mean,
    variances: () => (made.variances ??= keep(columnVariances(returns, mean()))),
    covariance: () =>
      (made.covariance ??= keep(history?.covariance(mean()) ?? sampleCovarianceMatrix(returns, mean()))),
    barProducts: () => history?.barProducts() ?? multiplyBars(returns, size),
  };
}

/** What is wrong with a user's covariance matrix. Undefined if it is valid. */
export function faultOfCovariance(rows: ArrayLike<ArrayLike<number>>, symbols: readonly string[]): string | undefined {
  const size = symbols.length;
  if (rows.length !== size || Array.from(rows).some((row) => row?.length !== size))
    return `covariance must have ${count(size, "row")} of ${count(size, "value")}, one for each symbol.`;
  let scale = 0;
  for (let i = 0; i < size; i++) scale = Math.max(scale, Math.abs(rows[i][i]) || 0);
  return withWorkspace(() => {
    const matrix = allocate(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        const value = rows[i][j];
        if (!Number.isFinite(value))
          return `the covariance of ${symbols[i]} with ${symbols[j]} is ${value}, not a finite number.`;
        if (Math.abs(value - rows[j][i]) > 1e-9 * scale)
          return `covariance is not symmetric: ${symbols[i]} with ${symbols[j]} is ${value} and also ${rows[j][i]}.`;
        matrix[i * size + j] = value;
      }
    }
    if (factorize(matrix, size, 0, 1e-10 * scale || Number.MIN_VALUE)) return undefined;
    return "covariance is not positive semi-definite: it gives some portfolio a negative variance. Check it for errors, or give more digits.";
  });
}
