// Whether weights that come from inverting a covariance rest on its noise.
import { count } from "../common/text.js";
import { quadraticForm, type SymmetricMatrix } from "../numerics/symmetric-matrix.js";
import type { Problem } from "./objectives/objective.js";

/** With k free weights fitted to n returns, the volatility that follows is about n / (n - k) times that promised. */
const MOST_FREE_SHARE = 0.5;
/**
 * If sum of w^2 x variance is this many times the portfolio's variance, the positions are a bet on correlations near 1.
 */
const MOST_HEDGING = 100;

export function warnIfIllConditioned(
  { estimates, constraints, warn }: Problem,
  covariance: SymmetricMatrix,
  weights: Float64Array,
): void {
  const observations = estimates.observations();
  if (observations === Number.POSITIVE_INFINITY) return;
  const { lower, upper } = constraints;
  let free = 0;
  let isAnyShort = false;
  for (let i = 0; i < constraints.assets; i++) {
    if (weights[i] > lower[i] + 1e-6 && weights[i] < upper[i] - 1e-6 && Math.abs(weights[i]) > 1e-6) free++;
    isAnyShort ||= weights[i] < 0;
  }
  const remedy = "Use covariance=ledoit-wolf, a longer lookback or tighter bounds";
  if (free - 1 > MOST_FREE_SHARE * observations) {
    const returns = count(Math.round(observations), "return");
    warn(
      "ill-conditioned",
      `the covariance is ill-conditioned: ${returns} cannot determine so many weights. ${remedy}`,
    );
  } else if (isAnyShort && unhedgedVariance(covariance, weights) > MOST_HEDGING * quadraticForm(covariance, weights)) {
    warn(
      "ill-conditioned",
      `the covariance is ill-conditioned: large positions in near twins offset each other. ${remedy}`,
    );
  }
}

function unhedgedVariance(covariance: SymmetricMatrix, weights: Float64Array): number {
  return weights.reduce((total, weight, i) => total + weight * weight * covariance.entry(i, i), 0);
}
