// Whether any portfolio meets the constraints, which is the nearest that does, and how high a mean they allow.
import { InputError } from "../../common/errors.js";
import { count } from "../../common/text.js";
import type { Warn } from "../../common/warning.js";
import { projectRows } from "../../numerics/kernels.js";
import { FactorMatrix } from "../../numerics/symmetric-matrix.js";
import { absoluteDistance, dot, sum } from "../../numerics/vectors.js";
import { copyOf, withWorkspace } from "../../numerics/workspace.js";
import type { QuadraticAim } from "../exact/active-set.js";
import { QuadraticSolver } from "../exact/quadratic.js";
import { type Constraints, hasOnlyBounds, isWithin, tidyWeights, withCash } from "./constraints.js";

/** The least sum of stiffness x w^2 / 2 - tolerance x gain . w, starting from `near`. Undefined if nothing is feasible. */
export function solveDiagonal(
  constraints: Constraints,
  stiffness: Float64Array,
  aim: QuadraticAim,
  near?: Float64Array,
) {
  return withWorkspace(() => {
    const start = near && copyOf(near);
    if (start) projectRows(start, constraints.lower, constraints.upper);
    const weights = new QuadraticSolver(new FactorMatrix(stiffness), constraints, { start }).solveIfFeasible(aim);
    return weights && tidyWeights(new Float64Array(weights), constraints);
  });
}

const ones = ({ lower }: Constraints) => new Float64Array(lower.length).fill(1);

/** The portfolio nearest to `wanted` that meets all but `maxHoldings`; undefined when there is none. */
export function nearestFeasible(wanted: Float64Array, constraints: Constraints): Float64Array | undefined {
  const gain = withCash(wanted, constraints);
  const bounded = withWorkspace(() => {
    const weights = copyOf(gain);
    projectRows(weights, constraints.lower, constraints.upper);
    return new Float64Array(weights);
  });
  if (hasOnlyBounds(constraints) || isWithin(constraints, bounded)) return bounded;
  return solveDiagonal(constraints, ones(constraints), { gain, tolerance: 1 }, bounded);
}

export function isFeasible(constraints: Constraints): boolean {
  const { distances, tracking, lower } = constraints;
  const gain = new Float64Array(lower.length);
  // Equal weights meet most groups, and few weights have to move from the holdings.
  const near = distances.length > 0 || tracking ? undefined : gain;
  return (
    solveDiagonal(constraints, ones(constraints), { gain, tolerance: 0, isFeasibilityOnly: true }, near) !== undefined
  );
}

/**
 * The constraints as solvers take them. Throws if they cannot be met, except that a turnover limit gives way, with a
 * warning, when drift or a forced sale leaves no choice.
 */
export function makeFeasible(given: Constraints, warn: Warn): Constraints {
  checkBounds(given);
  if (hasOnlyBounds(given)) return given;
  const { assets } = given;
  // Weights that add up to 1 have a leverage of 1 if, and only if, none is short.
  const isFullyInvested = given.lower.length === assets;
  const isLongOnly =
    isFullyInvested &&
    given.distances.some(({ name, limit }) => name === "maxLeverage" && limit === 1) &&
    given.upper.every((bound) => bound >= 0);
  const lower = isLongOnly ? copyOf(given.lower.map((bound) => Math.max(bound, 0))) : given.lower;
  if (isLongOnly) checkBounds({ ...given, lower });
  const mayLever = !isFullyInvested || lower.some((bound) => bound < 0);
  const constraints = {
    ...given,
    lower,
    distances: given.distances.filter(({ name }) => mayLever || name !== "maxLeverage"),
  };
  const turnover = constraints.distances.find(({ name }) => name === "maxTurnover");
  const start = turnover?.center ?? new Float64Array(assets);
  if (hasOnlyBounds(constraints) || isFeasible(constraints)) return constraints;

  const others = constraints.distances.filter((limit) => limit !== turnover);
  const nearest = nearestFeasible(start, { ...constraints, distances: others });
  if (nearest === undefined || turnover === undefined) {
    const limits = [...constraints.linear, ...others].map(({ name }) => name);
    const names = [...limits, ...(constraints.tracking ? ["maxTrackingError"] : [])].join(", ");
    throw new InputError(`no portfolio meets the weight bounds together with ${names}. Loosen one of them.`);
  }
  warn("turnover-relaxed", "maxTurnover was exceeded, because drift or a forced sale left no portfolio within it");
  return { ...constraints, distances: [...others, { ...turnover, limit: absoluteDistance(nearest, start) + 1e-7 }] };
}

const show = (total: number) => Number(total.toPrecision(6));

function checkBounds({ assets, lower: least, upper: most, maxHoldings }: Constraints): void {
  const hasCash = least.length > assets;
  const lower = hasCash ? least.subarray(0, assets) : least;
  const upper = hasCash ? most.subarray(0, assets) : most;
  const minInvested = hasCash ? 1 - most[assets] : 1;
  const maxInvested = hasCash ? 1 - least[assets] : 1;
  if (sum(lower) > maxInvested + 1e-12) {
    throw new InputError(
      `the least weights of ${count(assets, "asset")} add up to ${show(sum(lower))}, more than ${show(maxInvested)}. Lower minWeight.`,
    );
  }
  if (sum(upper) < minInvested - 1e-12) {
    throw new InputError(
      `the greatest weights of ${count(assets, "asset")} add up to ${show(sum(upper))}, less than ${show(minInvested)}. Raise maxWeight, or lower minInvested.`,
    );
  }
  if (maxHoldings >= assets) return;
  const mustHold = lower.filter((bound, i) => bound > 0 || upper[i] < 0).length;
  if (mustHold > maxHoldings) {
    throw new InputError(`the bounds force ${mustHold} assets to be held, more than maxHoldings. Set minWeight to 0.`);
  }
  const reach = sum(new Float64Array(upper).sort().subarray(-maxHoldings));
  if (reach < minInvested - 1e-12) {
    const holdings = count(maxHoldings, "holding");
    throw new InputError(
      `${holdings} can add up to only ${show(reach)}, less than ${show(minInvested)}. Raise maxWeight or maxHoldings.`,
    );
  }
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

/** A linear programme, made quadratic by a term too small to move its answer. */
export function portfolioOfHighestMean(constraints: Constraints, mean: Float64Array): Float64Array | undefined {
  const tolerance = 1e9 / (mean.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1);
  return solveDiagonal(constraints, ones(constraints), { gain: mean, tolerance });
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
