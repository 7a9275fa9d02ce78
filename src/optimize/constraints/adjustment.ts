// Brings weights that a rule has chosen, such as equal ones, within the constraints.
import { count } from "../../common/text.js";
import type { Warn } from "../../common/warning.js";
import { sum } from "../../numerics/vectors.js";
import { copyOf, filled, withWorkspace } from "../../numerics/workspace.js";
import { factorize, minimizeUnderLimits } from "../exact/general-quadratic.js";
import { type Constraints, excessOverLimits, tidyWeights } from "./constraints.js";
import { makeFeasible, nearestFeasible } from "./feasibility.js";

export interface Adjustment {
  /** Those that the adjusted weights meet. */
  constraints: Constraints;
  adjust(weights: Float64Array): Float64Array;
}

export function adjustmentFor(method: boolean | "pro-rata" | undefined, given: Constraints, warn: Warn): Adjustment {
  if (!method) return { constraints: given, adjust: (weights) => weights };
  const caps = { ...given, distances: [] };
  const equal = new Float64Array(given.lower.length).fill(1 / given.lower.length);
  const fullest = method === "pro-rata" ? capProRata(equal, caps) : undefined;
  if (fullest && sum(fullest) < 1 - 1e-9) {
    warn("caps-unfilled", `the caps of ${count(equal.length, "asset")} add up to less than 1, so the rest was cash`);
    const adjust = (weights: Float64Array) => {
      const capped = capProRata(weights, caps) ?? fullest;
      if (excessOverLimits(given, capped) > 1e-9) warn("turnover-relaxed", "maxTurnover was exceeded to fill the caps");
      return capped;
    };
    return { constraints: caps, adjust };
  }
  const constraints = makeFeasible(given, warn);
  const adjust = (weights: Float64Array) => {
    const capped = (method === "pro-rata" && capProRata(weights, caps)) || weights;
    return nearestFeasible(capped, constraints) ?? capped;
  };
  return { constraints, adjust };
}

/** An asset without weight takes a share only once all others are full. */
const LEAST_WEIGHT = 1e-12;

/** Under bounds and groups. The weights add up to less than 1 if those allow no more; undefined if they allow nothing. */
function capProRata(wanted: Float64Array, constraints: Constraints): Float64Array | undefined {
  const { lower, upper, linear } = constraints;
  if (sum(lower) > 1 + 1e-12) return undefined;
  const weights = scaleWithinBounds(wanted, lower, upper);
  if (linear.length === 0 || excessOverLimits(constraints, weights) <= 1e-12) return weights;
  return scaleWithinGroups(wanted, constraints, 0) ?? scaleWithinGroups(wanted, constraints, 1);
}

/** One multiple of the weights, clipped to the bounds, that adds up to 1. */
function scaleWithinBounds(wanted: Float64Array, lower: Float64Array, upper: Float64Array): Float64Array {
  if (wanted.every((weight, i) => weight >= lower[i] && weight <= upper[i]) && Math.abs(sum(wanted) - 1) < 1e-9)
    return wanted;
  const shares = wanted.map((weight) => Math.max(weight, LEAST_WEIGHT));
  const clipped = (scale: number) => shares.map((share, i) => Math.min(upper[i], Math.max(lower[i], scale * share)));
  // The sum is linear between the multiples at which some weight meets a bound.
  const kinks = Float64Array.from([...lower, ...upper], (bound, i) => bound / shares[i % shares.length]).sort();
  let [low, high] = [0, kinks.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (sum(clipped(kinks[middle])) < 1) low = middle;
    else high = middle;
  }
  const [below, above] = [clipped(kinks[low]), clipped(kinks[high])];
  const share = Math.min(1, (1 - sum(below)) / (sum(above) - sum(below)) || 0);
  return below.map((weight, i) => weight + Math.max(0, share) * (above[i] - weight));
}

/** Keeps the factor well-conditioned, and makes cash the last resort. */
const LEAST_SCALE = 1e-6;

/** The least sum of (change)^2 / weight, which scales all assets that meet the same limits alike. */
function scaleWithinGroups(wanted: Float64Array, constraints: Constraints, mostCash: number): Float64Array | undefined {
  return withWorkspace(() => {
    const size = wanted.length + 1;
    const matrix = filled(size * size, 0);
    for (let i = 0; i < size; i++) matrix[i * size + i] = 1 / Math.max(wanted[i] ?? 0, LEAST_SCALE);
    const withCash: Constraints = {
      ...constraints,
      lower: copyOf([...constraints.lower, 0]),
      upper: copyOf([...constraints.upper, mostCash]),
      linear: constraints.linear.map((limit) => ({
        ...limit,
        coefficients: Float64Array.of(...limit.coefficients, 0),
      })),
    };
    const weights = minimizeUnderLimits(factorize(matrix, size, 0, 0).factor, new Float64Array(size), withCash);
    return weights && tidyWeights(weights, withCash).slice(0, -1);
  });
}
