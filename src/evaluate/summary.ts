import { finiteOrNull, mean, quantile, standardDeviation } from "../numerics/descriptive.js";

/** A figure over repeated runs. Runs in which it is undefined are passed over. */
export interface Summary {
  mean: number | null;
  /** Divisor n - 1; 0 for a single run. */
  sd: number | null;
  median: number | null;
  best: number | null;
  worst: number | null;
}

export function summarize(all: readonly (number | null)[], better: "least" | "greatest"): Summary {
  const values = Float64Array.from(all.filter((value): value is number => Number.isFinite(value))).sort();
  const [least, greatest] = [values[0], values[values.length - 1]];
  // Equal values would otherwise show a spread made of rounding.
  const isConstant = values.length > 0 && least === greatest;
  return {
    mean: finiteOrNull(isConstant ? least : mean(values)),
    sd: isConstant ? 0 : finiteOrNull(standardDeviation(values)),
    median: finiteOrNull(quantile(values, 0.5)),
    best: finiteOrNull(better === "least" ? least : greatest),
    worst: finiteOrNull(better === "least" ? greatest : least),
  };
}
