// Whether a fully invested portfolio can meet the constraints, and which is the nearest that does.
import { InputError } from "../../common/errors.js";
import { count } from "../../common/text.js";
import type { Warn } from "../../common/warning.js";
import { projectRows } from "../../numerics/kernels.js";
import { absoluteDistance, sum } from "../../numerics/vectors.js";
import { copyOf, filled, withWorkspace } from "../../numerics/workspace.js";
import { factorize, minimizeUnderLimits } from "../exact/general-quadratic.js";
import { type Constraints, hasOnlyBounds, tidyWeights } from "./constraints.js";

/** The portfolio nearest to `wanted` that meets all but `maxHoldings`; undefined when there is none. */
export function nearestFeasible(wanted: Float64Array, constraints: Constraints): Float64Array | undefined {
  return withWorkspace(() => {
    const size = wanted.length;
    if (hasOnlyBounds(constraints)) {
      const weights = copyOf(wanted);
      projectRows(weights, constraints.lower, constraints.upper);
      return new Float64Array(weights);
    }
    const weights = minimizeUnderLimits(factorize(filled(size * size, 0), size, 0, 1).factor, wanted, constraints);
    return weights && tidyWeights(weights, constraints);
  });
}

/**
 * The constraints as solvers take them. Throws if they cannot be met, except that a turnover limit gives way, with a
 * warning, when drift or a forced sale leaves no choice.
 */
export function makeFeasible(given: Constraints, warn: Warn): Constraints {
  checkBounds(given);
  if (hasOnlyBounds(given)) return given;
  // Weights that add up to 1 have a leverage of 1 if, and only if, none is short.
  const isLongOnly =
    given.distances.some(({ name, limit }) => name === "maxLeverage" && limit === 1) &&
    given.upper.every((bound) => bound >= 0);
  const lower = isLongOnly ? copyOf(given.lower.map((bound) => Math.max(bound, 0))) : given.lower;
  if (isLongOnly) checkBounds({ ...given, lower });
  const mayShort = lower.some((bound) => bound < 0);
  const constraints = {
    ...given,
    lower,
    distances: given.distances.filter(({ name }) => mayShort || name !== "maxLeverage"),
  };
  const turnover = constraints.distances.find(({ name }) => name === "maxTurnover");
  const start = turnover?.center ?? new Float64Array(given.lower.length);
  if (nearestFeasible(start, constraints)) return constraints;

  const others = constraints.distances.filter((limit) => limit !== turnover);
  const nearest = nearestFeasible(start, { ...constraints, distances: others });
  if (nearest === undefined || turnover === undefined) {
    const names = [...constraints.linear, ...others].map(({ name }) => name).join(", ");
    throw new InputError(`no portfolio meets the weight bounds together with ${names}. Loosen one of them.`);
  }
  warn("turnover-relaxed", "maxTurnover was exceeded, because drift or a forced sale left no portfolio within it");
  return { ...constraints, distances: [...others, { ...turnover, limit: absoluteDistance(nearest, start) + 1e-7 }] };
}

function checkBounds({ lower, upper, maxHoldings }: Constraints): void {
  const show = (total: number) => Number(total.toPrecision(6));
  const assets = count(lower.length, "asset");
  if (sum(lower) > 1 + 1e-12) {
    throw new InputError(`the least weights of ${assets} add up to ${show(sum(lower))}, more than 1. Lower minWeight.`);
  }
  if (sum(upper) < 1 - 1e-12) {
    throw new InputError(
      `the greatest weights of ${assets} add up to ${show(sum(upper))}, less than 1. Raise maxWeight.`,
    );
  }
  if (maxHoldings >= lower.length) return;
  const mustHold = lower.filter((bound, i) => bound > 0 || upper[i] < 0).length;
  if (mustHold > maxHoldings) {
    throw new InputError(`the bounds force ${mustHold} assets to be held, more than maxHoldings. Set minWeight to 0.`);
  }
  const reach = sum(new Float64Array(upper).sort().subarray(-maxHoldings));
  if (reach < 1 - 1e-12) {
    const holdings = count(maxHoldings, "holding");
    throw new InputError(`${holdings} can add up to only ${show(reach)}, less than 1. Raise maxWeight or maxHoldings.`);
  }
}
