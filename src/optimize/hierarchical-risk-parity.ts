import { normalize, sum } from "../numerics/vectors.js";
import type { Distances } from "../select/clustering/distances.js";
import { leafOrder, linkage } from "../select/clustering/linkage.js";

/**
 * Lopez de Prado's hierarchical risk parity: order the assets by single linkage, then halve that list again and
 * again, splitting the weight against the halves' variances. Assets without variance, if any, share all the weight,
 * which is the limit as their variance vanishes.
 */
export function hierarchicalRiskParity(covariance: readonly Float64Array[]): Float64Array {
  const weights = Float64Array.from(covariance, (row, asset) => (row[asset] > 0 ? 0 : 1));
  if (weights.length === 0 || weights.includes(1)) return normalize(weights);

  const allocate = (assets: number[], weight: number): void => {
    if (assets.length === 1) {
      weights[assets[0]] = weight;
      return;
    }
    const middle = Math.floor(assets.length / 2);
    const halves = [assets.slice(0, middle), assets.slice(middle)];
    const [left, right] = halves.map((half) => clusterVariance(covariance, half));
    const leftShare = left === right ? 0.5 : right / (left + right);
    allocate(halves[0], weight * leftShare);
    allocate(halves[1], weight * (1 - leftShare));
  };
  // The order of a dendrogram's leaves follows that of its points, so they are first sorted by what they are.
  const sorted = [...covariance.keys()].sort(
    (a, b) => covariance[a][a] - covariance[b][b] || sum(covariance[a]) - sum(covariance[b]),
  );
  const leaves = leafOrder(linkage(correlationDistances(covariance, sorted), "single"));
  allocate(
    leaves.map((leaf) => sorted[leaf]),
    1,
  );
  return weights;
}

/** sqrt((1 - correlation) / 2), from the upper triangle alone so that rounding cannot make it asymmetric. */
function correlationDistances(covariance: readonly Float64Array[], order: readonly number[]): Distances {
  const deviations = order.map((asset) => Math.sqrt(covariance[asset][asset]));
  const distances = covariance.map((row) => new Float64Array(row.length));
  for (let i = 0; i < covariance.length; i++) {
    for (let j = i + 1; j < covariance.length; j++) {
      const correlation = covariance[order[i]][order[j]] / (deviations[i] * deviations[j]);
      distances[i][j] = Math.sqrt(Math.max(0, 1 - correlation) / 2);
      distances[j][i] = distances[i][j];
    }
  }
  return distances;
}

/** The variance of these assets when weighted by inverse variance. */
function clusterVariance(covariance: readonly Float64Array[], assets: number[]): number {
  const weights = normalize(Float64Array.from(assets, (asset) => 1 / covariance[asset][asset]));
  let variance = 0;
  for (let i = 0; i < assets.length; i++) {
    const row = covariance[assets[i]];
    for (let j = 0; j < assets.length; j++) variance += weights[i] * weights[j] * row[assets[j]];
  }
  return Math.max(0, variance);
}
