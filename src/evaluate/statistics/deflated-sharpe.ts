import { FLAT_DEVIATION, finiteOrNull, mean } from "../../numerics/descriptive.js";
import { normalCdf, normalQuantile } from "../../numerics/normal.js";

/** Every figure is for one bar: divide a yearly Sharpe ratio by sqrt(P), and a variance of yearly ones by P. */
export interface DeflatedSharpeInput {
  /** The best trial's. */
  sharpe: number;
  observations: number;
  skewness: number;
  /** 3 for a normal distribution. */
  kurtosis: number;
  trials: number;
  /** The variance of the trials' Sharpe ratios; not read for a single trial. */
  trialVariance: number;
}

const EULER_GAMMA = 0.5772156649015329;

/**
 * Bailey and Lopez de Prado's deflated Sharpe ratio: the confidence that the true Sharpe ratio is above what the best
 * of so many independent trials without skill would show. Null when it is undefined.
 * normalCdf((S - luck) / sqrt((1 - skewness x S + (kurtosis - 1) / 4 x S^2) / (observations - 1)))
 */
export function deflatedSharpeRatio(input: DeflatedSharpeInput): number | null {
  const { sharpe, observations, skewness, kurtosis, trials, trialVariance } = input;
  const luck = trials > 1 ? Math.sqrt(trialVariance) * expectedMaximum(trials) : 0;
  const variance = (1 - skewness * sharpe + ((kurtosis - 1) / 4) * sharpe * sharpe) / (observations - 1);
  return observations > 1 && variance > 0 ? finiteOrNull(normalCdf((sharpe - luck) / Math.sqrt(variance))) : null;
}

/**
 * The expected maximum of n standard normal variables, approximately: (1 - g) x Z(1 - 1 / n) + g x Z(1 - 1 / (n e)),
 * with g Euler's constant and Z the normal quantile.
 */
function expectedMaximum(count: number): number {
  return -(1 - EULER_GAMMA) * normalQuantile(1 / count) - EULER_GAMMA * normalQuantile(1 / (count * Math.E));
}

/** m3 / m2^1.5 and m4 / m2^2, from the central moments with divisor n. Undefined for a flat series. */
export function skewnessAndKurtosis(returns: Float64Array): { skewness: number; kurtosis: number } | undefined {
  const centre = mean(returns);
  let second = 0;
  let third = 0;
  let fourth = 0;
  const share = 1 / returns.length;
  for (let i = 0; i < returns.length; i++) {
    const deviation = returns[i] - centre;
    const square = deviation * deviation;
    second += share * square;
    third += share * square * deviation;
    fourth += share * square * square;
  }
  if (!(Math.sqrt(second) > FLAT_DEVIATION)) return undefined;
  return { skewness: third / second ** 1.5, kurtosis: fourth / second ** 2 };
}
