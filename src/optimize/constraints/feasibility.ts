// Whether any portfolio meets the constraints, which is the nearest that does, and how high a mean they allow.
import { projectRows } from "../../numerics/kernels.js";
import { dot, sum } from "../../numerics/vectors.js";
import { copyOf, withWorkspace } from "../../numerics/workspace.js";
import { solveDiagonal } from "../exact/diagonal.js";
import { INFINITY } from "../exact/programme.js";
import {
  type Aim,
  greatestGainAim,
  largestOf,
  RISK_TOLERANCE,
  safestPortfolio,
  withAllLimits,
} from "../exact/solve-programme.js";
import { limitSquares } from "../exact/sum-of-squares.js";
import { type Constraints, hasOnlyBounds, isWithin, tidyWeights, withCash } from "./constraints.js";
import { beyondActiveSet, shareOfLimits } from "./risk-limits.js";

/** The portfolio nearest to `wanted` that meets the convex constraints; undefined when there is none. */
export function nearestFeasible(wanted: Float64Array, constraints: Constraints): Float64Array | undefined {
  const gain = withCash(wanted, constraints);
  const bounded = withWorkspace(() => {
    const weights = copyOf(gain);
    projectRows(weights, constraints.lower, constraints.upper);
    return new Float64Array(weights);
  });
  if (hasOnlyBounds(constraints) || isWithin(constraints, bounded)) return bounded;
  const quick = solveDiagonal(constraints, { gain, tolerance: 1 }, { near: bounded });
  const nearest = withAllLimits(constraints, quick, () => nearestAim(gain));
  return nearest === quick ? quick : nearest && tidyWeights(nearest, constraints);
}

function nearestAim(wanted: Float64Array): Aim {
  return {
    state(programme) {
      const size = wanted.length;
      const addRoot = limitSquares(programme, programme.addColumn(1, 0, INFINITY), size);
      for (let i = 0; i < size; i++) {
        const miss = programme.addColumn(0, -INFINITY, INFINITY);
        const slope = new Float64Array(size).fill(size, i, i + 1);
        programme.addRow(0, 0, [miss, programme.scale], [1, size * wanted[i]], slope);
        addRoot(miss, 0);
      }
    },
  };
}

/** Any portfolio within the limits that the active-set method handles. */
function anyPortfolio(constraints: Constraints): Float64Array | undefined {
  const { distances, risks, lower } = constraints;
  const gain = new Float64Array(lower.length);
  // Start from equal weights, which meet most group limits. Under other limits, the solver's own start is nearer.
  const near = distances.length > 0 || risks.length > 0 ? undefined : gain;
  return solveDiagonal(constraints, { gain, tolerance: 0, isFeasibilityOnly: true }, { near });
}

export function isFeasible(constraints: Constraints): boolean {
  const { risks } = constraints;
  const some = anyPortfolio(constraints);
  if (some === undefined || beyondActiveSet(risks).length === 0) return some !== undefined;
  return shareOfLimits(risks, safestPortfolio(constraints, 1)) <= 1 + RISK_TOLERANCE;
}

/** The constraints, and that the portfolio's mean is at least `least`. */
export function withLeastMean(constraints: Constraints, mean: Float64Array, least: number): Constraints {
  // Centred and scaled to the size of a weight, so that one tolerance serves every limit.
  const center = sum(mean) / mean.length;
  const range = mean.reduce((most, value) => Math.max(most, Math.abs(value - center)), 0);
  if (range <= 1e-12 * Math.abs(center)) return constraints;
  const coefficients = mean.map((value) => (value - center) / range);
  const limit = { name: "targetReturn", coefficients, min: (least - center) / range, max: Number.POSITIVE_INFINITY };
  return { ...constraints, linear: [...constraints.linear, limit] };
}

export function canReachMean(constraints: Constraints, mean: Float64Array, level: number): boolean {
  if (highestWithinBounds(constraints, mean) < level) return false;
  if (hasOnlyBounds(constraints)) return true;
  return isFeasible(withLeastMean(constraints, mean, level));
}

export function highestMean(constraints: Constraints, mean: Float64Array): number {
  if (hasOnlyBounds(constraints)) return highestWithinBounds(constraints, mean);
  const weights = portfolioOfHighestMean(constraints, mean);
  return weights ? dot(mean, weights) : Number.NEGATIVE_INFINITY;
}

/** The greatest mean . w. The active-set method needs a quadratic term, so it gets one too small to move the answer. */
export function portfolioOfHighestMean(constraints: Constraints, mean: Float64Array): Float64Array | undefined {
  const quick = solveDiagonal(constraints, { gain: mean, tolerance: 1e9 / (largestOf(mean) || 1) });
  return withAllLimits(constraints, quick, () => greatestGainAim(mean));
}

function highestWithinBounds({ lower, upper }: Constraints, mean: Float64Array): number {
  let highest = dot(mean, lower);
  let budget = 1 - sum(lower);
  // Few assets fill the budget, so picking them one by one is quicker than sorting all.
  for (const left = [...mean]; budget > 0; ) {
    let best = 0;
    for (let i = 1; i < left.length; i++) if (left[i] > left[best]) best = i;
    if (left[best] === Number.NEGATIVE_INFINITY) break;
    const added = Math.min(budget, upper[best] - lower[best]);
    highest += added * mean[best];
    budget -= added;
    left[best] = Number.NEGATIVE_INFINITY;
  }
  return highest;
}
