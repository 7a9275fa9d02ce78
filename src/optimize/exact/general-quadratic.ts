// Quadratic programmes under every convex constraint. Bounds, with at most one distance limit, have a quicker method.
import { GrowingCholesky } from "../../numerics/cholesky.js";
import { type HalfSpace, minimizeByDualActiveSet } from "../../numerics/dual-active-set.js";
import { absoluteDistance, dot } from "../../numerics/vectors.js";
import { allocate } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";

/** A variable whose pivot is below this share of the typical diagonal depends on the others. */
export const DEPENDENT_PIVOT = 1e-11;

/** Factors matrix + level x 11' + ridge x I. Where weights add up to 1, the level changes no minimum. */
export function factorize(
  matrix: Float64Array,
  size: number,
  level: number,
  ridge: number,
): { factor: GrowingCholesky; isSingular: boolean } {
  const factor = new GrowingCholesky(size);
  const entries = allocate(size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) entries[j] = matrix[i * size + j] + level;
    entries[i] += ridge;
    if (!factor.append(entries, DEPENDENT_PIVOT * level)) return { factor, isSingular: true };
  }
  return { factor, isSingular: false };
}

/** Minimises w'Hw / 2 - gain . w for the factored H; undefined when the constraints cannot be met. */
export function minimizeUnderLimits(
  factor: GrowingCholesky,
  gain: Float64Array,
  constraints: Constraints,
): Float64Array | undefined {
  const budget = { normal: new Float64Array(gain.length).fill(1), bound: 1 };
  return minimizeByDualActiveSet(factor, gain, budget, (weights) => mostViolated(constraints, weights));
}

function mostViolated({ lower, upper, linear, distances }: Constraints, weights: Float64Array): HalfSpace | undefined {
  let worst = 1e-11;
  let found: HalfSpace | undefined;
  let worstAsset = -1;
  for (let i = 0; i < weights.length; i++) {
    const excess = Math.max(lower[i] - weights[i], weights[i] - upper[i]);
    if (excess > worst) [worst, worstAsset] = [excess, i];
  }
  // Bounds go first: once they hold, few faces of a distance limit are left to try.
  if (worstAsset >= 0) {
    const isLow = weights[worstAsset] < lower[worstAsset];
    const normal = new Float64Array(weights.length);
    normal[worstAsset] = isLow ? 1 : -1;
    return { normal, bound: isLow ? lower[worstAsset] : -upper[worstAsset] };
  }
  for (const { coefficients, min, max } of linear) {
    const value = dot(coefficients, weights);
    if (min - value > worst) [worst, found] = [min - value, { normal: coefficients, bound: min }];
    if (value - max > worst) [worst, found] = [value - max, { normal: coefficients.map((c) => -c), bound: -max }];
  }
  for (const { center, limit } of distances) {
    const excess = absoluteDistance(weights, center) - limit;
    if (excess <= Math.max(worst, 1e-10)) continue;
    const normal = center.map((middle, i) => (weights[i] > middle ? -1 : 1));
    [worst, found] = [excess, { normal, bound: dot(normal, center) - limit }];
  }
  return found;
}
