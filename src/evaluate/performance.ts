import { drawdowns } from "../estimate/drawdown.js";
import { mean, quantile, standardDeviation } from "../numerics/descriptive.js";
import { FLAT_DEVIATION } from "./statistics/flat.js";

/** The share of returns in the tail that VaR and CVaR describe. */
export const TAIL = 0.05;

/** Zero for a spread that is only rounding, so that no ratio is taken over it. */
export function beyondRounding(spread: number): number {
  return spread > FLAT_DEVIATION ? spread : 0;
}

/** The per-bar figures that the metrics are made from. */
export interface Performance {
  bars: number;
  growth: number;
  mean: number;
  deviation: number;
  /** The root mean square of the returns' shortfall below the risk-free rate. */
  downside: number;
  gains: number;
  losses: number;
  maxDrawdown: number;
  tailQuantile: number;
  tailMean: number;
}

export function measurePerformance(returns: Float64Array, riskFree: number): Performance {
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
    const excess = value - riskFree;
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
  const deviation = standardDeviation(returns);
  return {
    bars: returns.length,
    growth,
    mean: mean(returns),
    deviation: Number.isNaN(deviation) ? deviation : beyondRounding(deviation),
    downside: beyondRounding(Math.sqrt(shortfalls / returns.length)),
    gains,
    losses: beyondRounding(losses),
    maxDrawdown: beyondRounding(maxDrawdown),
    tailQuantile,
    tailMean: tailSum / tailCount,
  };
}
