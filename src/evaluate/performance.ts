import {
  drawdowns,
  FLAT_DEVIATION,
  mean,
  quantile,
  sampleCovariance,
  standardDeviation,
} from "../numerics/descriptive.js";
import { splitRate } from "./excess.js";

/** The share of returns in the tail that VaR and CVaR describe. */
export const TAIL = 0.05;

/** Treats a spread that is only a rounding error as zero, so that a ratio over it is undefined and not huge. */
export function beyondRounding(spread: number): number {
  return spread > FLAT_DEVIATION ? spread : 0;
}

function deviationOf(returns: Float64Array): number {
  return returns.length < 2 ? Number.NaN : beyondRounding(standardDeviation(returns));
}

/** The per-bar figures that the metrics are made from. */
export interface Performance {
  bars: number;
  growth: number;
  mean: number;
  deviation: number;
  excessMean: number;
  excessDeviation: number;
  /** sqrt(mean of min(return - rate, 0)^2) */
  downside: number;
  gains: number;
  losses: number;
  maxDrawdown: number;
  tailQuantile: number;
  tailMean: number;
}

export function measurePerformance(returns: Float64Array, riskFree: Float64Array): Performance {
  const tailQuantile = quantile(returns, TAIL);
  const depths = drawdowns(returns);
  let growth = 1;
  let shortfalls = 0;
  let gains = 0;
  let losses = 0;
  let maxDrawdown = 0;
  let tailSum = 0;
  let tailCount = 0;
  for (let i = 0; i < returns.length; i++) {
    const value = returns[i];
    const excess = value - riskFree[i];
    // Halving |x| - x gives the negative part of x without a branch that the processor would guess wrong.
    const shortfall = (Math.abs(excess) - excess) / 2;
    growth *= 1 + value;
    shortfalls += shortfall * shortfall;
    gains += (Math.abs(value) + value) / 2;
    losses += (Math.abs(value) - value) / 2;
    if (depths[i] > maxDrawdown) maxDrawdown = depths[i];
    if (value <= tailQuantile) {
      tailSum += value;
      tailCount++;
    }
  }
  const { meanRate, netOfSwings } = splitRate(returns, riskFree);
  const average = mean(returns);
  const deviation = deviationOf(returns);
  return {
    bars: returns.length,
    growth,
    mean: average,
    deviation,
    excessMean: average - meanRate,
    excessDeviation: netOfSwings === returns ? deviation : deviationOf(netOfSwings),
    downside: beyondRounding(Math.sqrt(shortfalls / returns.length)),
    gains,
    losses: beyondRounding(losses),
    maxDrawdown: beyondRounding(maxDrawdown),
    tailQuantile,
    tailMean: tailSum / tailCount,
  };
}

/** Per-bar figures against a benchmark. */
export interface Relative {
  beta: number;
  alpha: number;
  activeMean: number;
  activeDeviation: number;
}

/**
 * Over the bars that the strategy lasted. With x its excess returns and m the benchmark's, beta = cov(x, m) / var(m)
 * and alpha = mean x - beta x mean m. Active returns are x - m.
 */
export function measureRelative(returns: Float64Array, fullBenchmark: Float64Array, riskFree: Float64Array): Relative {
  const benchmark = fullBenchmark.subarray(0, returns.length);
  const active = returns.map((value, i) => value - benchmark[i]);
  const { meanRate, netOfSwings: own } = splitRate(returns, riskFree);
  const { netOfSwings: market } = splitRate(benchmark, riskFree);
  const beta = sampleCovariance(own, market) / beyondRounding(standardDeviation(market)) ** 2;
  return {
    beta,
    alpha: mean(returns) - meanRate - beta * (mean(benchmark) - meanRate),
    activeMean: mean(active),
    activeDeviation: deviationOf(active),
  };
}
