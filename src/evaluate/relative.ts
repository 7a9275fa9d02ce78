import { mean, sampleCovariance, standardDeviation } from "../numerics/descriptive.js";
import { beyondRounding } from "./performance.js";

/** Per-bar figures against a benchmark. */
export interface Relative {
  beta: number;
  alpha: number;
  activeMean: number;
  activeDeviation: number;
}

/** Over the bars that the strategy lasted. */
export function measureRelative(returns: Float64Array, fullBenchmark: Float64Array, riskFree: number): Relative {
  const benchmark = fullBenchmark.subarray(0, returns.length);
  const active = returns.map((value, i) => value - benchmark[i]);
  const beta = sampleCovariance(returns, benchmark) / beyondRounding(standardDeviation(benchmark)) ** 2;
  return {
    beta,
    alpha: mean(returns) - riskFree - beta * (mean(benchmark) - riskFree),
    activeMean: mean(active),
    activeDeviation: returns.length < 2 ? Number.NaN : beyondRounding(standardDeviation(active)),
  };
}
