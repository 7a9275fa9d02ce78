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
 */
export function deflatedSharpeRatio(input: DeflatedSharpeInput): number | null {
  const { sharpe, observations, skewness, kurtosis, trials, trialVariance } = input;
  const luck = trials > 1 ? Math.sqrt(trialVariance) * expectedMaximum(trials) : 0;
  const variance = (1 - skewness * sharpe + ((kurtosis - 1) / 4) * sharpe * sharpe) / (observations - 1);
  return observations > 1 && variance > 0 ? finiteOrNull(normalCdf((sharpe - luck) / Math.sqrt(variance))) : null;
}

/** Of this many standard normal variables, approximately. */
function expectedMaximum(count: number): number {
  return -(1 - EULER_GAMMA) * normalQuantile(1 / count) - EULER_GAMMA * normalQuantile(1 / (count * Math.E));
}

/** The plain moment ratios, with a kurtosis of 3 for a normal distribution. Undefined for a flat series. */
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
