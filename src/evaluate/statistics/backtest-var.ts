import { normalCdf } from "../../numerics/normal.js";

/** A likelihood ratio statistic and its large-sample (chi-squared) p-value. */
export interface LikelihoodRatio {
  statistic: number;
  pValue: number;
}

export interface VarBacktest {
  /** The bars that have a forecast. */
  observations: number;
  breaches: number;
  expectedBreaches: number;
  /** Are breaches as frequent as promised? Null without observations. */
  kupiec: LikelihoodRatio | null;
  /** Christoffersen's test: is a breach as likely after a breach as after none? Null without two bars in a row. */
  independence: LikelihoodRatio | null;
  /** Both at once. */
  conditionalCoverage: LikelihoodRatio | null;
}

/**
 * Tests forecasts of VaR against what followed. `forecastVar[i]` is the loss that `returns[i]` should exceed with
 * probability 1 - confidence, or NaN where there is no forecast.
 */
export function backtestVar(returns: Float64Array, forecastVar: Float64Array, confidence: number): VarBacktest {
  // Each of these counts [quiet bars, breaches].
  const all = [0, 0];
  const after = [
    [0, 0],
    [0, 0],
  ];
  let previous = -1;
  for (let bar = 0; bar < returns.length; bar++) {
    const cushion = returns[bar] + forecastVar[bar];
    const state = Number.isNaN(cushion) ? -1 : cushion < 0 ? 1 : 0;
    if (state >= 0) all[state]++;
    if (state >= 0 && previous >= 0) after[previous][state]++;
    previous = state;
  }
  const observations = all[0] + all[1];
  const pooled = [after[0][0] + after[1][0], after[0][1] + after[1][1]];
  const pairs = pooled[0] + pooled[1];
  const coverage = deviance(all, 1 - confidence);
  const clustering = deviance(after[0], pooled[1] / pairs) + deviance(after[1], pooled[1] / pairs);
  const both = coverage + clustering;
  return {
    observations,
    breaches: all[1],
    expectedBreaches: observations * (1 - confidence),
    kupiec: observations > 0 ? withOneDegree(coverage) : null,
    independence: pairs > 0 ? withOneDegree(clustering) : null,
    conditionalCoverage: pairs > 0 ? { statistic: both, pValue: Math.exp(-both / 2) } : null,
  };
}

/** The likelihood ratio statistic against this breach rate: 2 x sum of count x ln(count / expected count). */
function deviance([quiet, breaches]: number[], rate: number): number {
  const term = (count: number, chance: number): number =>
    count === 0 ? 0 : count * Math.log(count / ((quiet + breaches) * chance));
  return Math.max(0, 2 * (term(quiet, 1 - rate) + term(breaches, rate)));
}

function withOneDegree(statistic: number): LikelihoodRatio {
  return { statistic, pValue: 2 * normalCdf(-Math.sqrt(statistic)) };
}
