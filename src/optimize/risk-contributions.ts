import type { SymmetricMatrix } from "../numerics/symmetric-matrix.js";
import { dot } from "../numerics/vectors.js";
import { allocate, copyOf, withWorkspace } from "../numerics/workspace.js";

/**
 * Each asset's share of the variance: w_i x (covariance w)_i / w' covariance w. They are NaN when there is no variance.
 */
export function riskContributions(covariance: SymmetricMatrix, weights: Float64Array): Float64Array {
  return withWorkspace(() => {
    const marginal = covariance.multiply(copyOf(weights), allocate(weights.length));
    const variance = dot(weights, marginal);
    return marginal.map((value, i) => (weights[i] * value) / variance);
  });
}

export function meanSquaredDistance(a: Float64Array, b: Float64Array): number {
  return a.reduce((total, value, i) => total + (value - b[i]) ** 2, 0) / a.length;
}
