// Returns less the risk-free rate. `riskFree` holds what cash earned in each bar, and may be longer than the returns.
import { mean } from "../numerics/descriptive.js";

export function excessReturns(returns: Float64Array, riskFree: Float64Array): Float64Array {
  const excess = new Float64Array(returns.length);
  for (let i = 0; i < excess.length; i++) excess[i] = returns[i] - riskFree[i];
  return excess;
}

/**
 * The rate over these returns' bars as its mean, and the returns less its swings around that mean. The excess returns
 * have the same variances as those, and a constant rate adds no rounding to them.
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
