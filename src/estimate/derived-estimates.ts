// Estimates made from others.
import { DenseMatrix, padMatrix, padRows, type SymmetricMatrix } from "../numerics/symmetric-matrix.js";
import { type Block, keep } from "../numerics/workspace.js";
import type { Estimates } from "./estimates.js";

/** With cash as one more asset, the last. */
export function withCashAsAsset(estimates: Estimates, assets: number, riskFree: number): Estimates {
  const made: { covariance?: SymmetricMatrix } = {};
  return {
    observations: estimates.observations,
    mean: (warn) => padRows(estimates.mean(warn), assets, riskFree),
    covariance: (warn) => (made.covariance ??= keep(padMatrix(estimates.covariance(warn)))),
    activeCovariance: (warn) => estimates.activeCovariance(warn, true),
    sampleVariance: (asset) => (asset < assets ? estimates.sampleVariance(asset) : 0),
    returns() {
      const returns = estimates.returns();
      return returns && padRows(returns, assets, riskFree);
    },
  };
}

/** With a user's own means or covariance in place of the window's. */
export function withGivenMoments(estimates: Estimates, size: number, mean?: Block, covariance?: Block): Estimates {
  const matrix = covariance && new DenseMatrix(covariance, size);
  return {
    ...estimates,
    ...(mean && { mean: () => mean }),
    ...(matrix && {
      covariance: () => matrix,
      sampleVariance: (asset: number) => matrix.entry(asset, asset),
      observations: () => Number.POSITIVE_INFINITY,
    }),
  };
}
