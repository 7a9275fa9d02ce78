// Returns less the risk-free rate. `riskFree` holds what cash earned in each bar, and may be longer than the returns.
import { mean } from "../numerics/descriptive.js";

export function excessReturns(returns: Float64Array, riskFree: Float64Array): Float64Array {
  const excess = new Float64Array(returns.length);
  for (let i = 0; i < excess.length; i++) excess[i] = returns[i] - riskFree[i];
  return excess;
}

/**
 * Splits the rate into its mean and its swings: returns - rate = netOfSwings - meanRate. `netOfSwings` has the variance
 * of the excess returns. With a constant rate it is `returns` itself, so no rounding is added.
 */
export function splitRate(
  returns: Float64Array,
  riskFree: Float64Array,
): { meanRate: number; netOfSwings: Float64Array } {
  const rates = riskFree.subarray(0, returns.length);
  if (isConstant(rates)) return { meanRate: rates[0], netOfSwings: returns };
  const meanRate = mean(rates);
  return {
    meanRate,
    netOfSwings: excessReturns(
      returns,
      rates.map((rate) => rate - meanRate),
    ),
  };
}

function isConstant(values: Float64Array): boolean {
  for (let i = 1; i < values.length; i++) if (values[i] !== values[0]) return false;
  return true;
}
