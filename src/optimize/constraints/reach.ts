// How high a mean return the constraints allow.
import { dot, sum } from "../../numerics/vectors.js";
import { type Constraints, hasOnlyBounds } from "./constraints.js";
import { nearestFeasible } from "./feasibility.js";

/** The constraints, and that the portfolio's mean is at least `least`. */
export function withLeastMean(constraints: Constraints, mean: Float64Array, least: number): Constraints {
  // Centred and scaled to the size of a weight, so that one tolerance serves every limit.
  const center = sum(mean) / mean.length;
  const spread = mean.reduce((most, value) => Math.max(most, Math.abs(value - center)), 0);
  if (spread <= 1e-12 * Math.abs(center)) return constraints;
  const coefficients = mean.map((value) => (value - center) / spread);
  const limit = { name: "targetReturn", coefficients, min: (least - center) / spread, max: Number.POSITIVE_INFINITY };
  return { ...constraints, linear: [...constraints.linear, limit] };
}

export function canReachMean(constraints: Constraints, mean: Float64Array, level: number): boolean {
  if (highestWithinBounds(constraints, mean) < level) return false;
  if (hasOnlyBounds(constraints)) return true;
  return nearestFeasible(new Float64Array(mean.length), withLeastMean(constraints, mean, level)) !== undefined;
}

export function highestMean(constraints: Constraints, mean: Float64Array): number {
  let tooHigh = highestWithinBounds(constraints, mean);
  if (hasOnlyBounds(constraints)) return tooHigh;
  let reached = dot(mean, nearestFeasible(new Float64Array(mean.length), constraints) as Float64Array);
  for (let step = 0; step < 30; step++) {
    const middle = (reached + tooHigh) / 2;
    if (canReachMean(constraints, mean, middle)) reached = middle;
    else tooHigh = middle;
  }
  return reached;
}

function highestWithinBounds({ lower, upper }: Constraints, mean: Float64Array): number {
  let highest = dot(mean, lower);
  let budget = 1 - sum(lower);
  for (const i of [...mean.keys()].sort((a, b) => mean[b] - mean[a])) {
    const added = Math.min(budget, upper[i] - lower[i]);
    highest += added * mean[i];
    budget -= added;
  }
  return highest;
}
