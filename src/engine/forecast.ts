import { center, combineRows, dotRows, pairRows } from "../numerics/kernels.js";
import { sum } from "../numerics/vectors.js";
import { allocate, type Block, copyOf, withWorkspace } from "../numerics/workspace.js";

/** What a portfolio would have done over the window that it was chosen from. Figures are for one bar. */
export interface Forecast {
  mean: number;
  volatility: number;
  /** Each asset's share of the variance. */
  riskShares: Float64Array;
}

/**
 * With p the portfolio's returns, asset i's share of risk is w_i x cov(r_i, p) / var(p). This needs no covariance
 * matrix, and is the same for every estimator.
 */
export function forecastOf(returns: Block, weights: Float64Array, cashRate: number): Forecast {
  return withWorkspace(() => {
    const path = dotRows(returns, copyOf(weights), allocate(returns.length / weights.length));
    const average = center(path);
    const squares = pairRows(path, path, allocate(1))[0];
    const comovements = combineRows(returns, path, allocate(weights.length));
    const riskShares = new Float64Array(weights.length);
    if (squares > 0) for (let i = 0; i < weights.length; i++) riskShares[i] = (weights[i] * comovements[i]) / squares;
    return {
      mean: average + (1 - sum(weights)) * cashRate,
      volatility: Math.sqrt(squares / (path.length - 1)),
      riskShares,
    };
  });
}
