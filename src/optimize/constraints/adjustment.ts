// Brings weights that a rule has chosen, such as equal ones, within the constraints.
import { count } from "../../common/text.js";
import type { Warn } from "../../common/warning.js";
import { clamp, sum } from "../../numerics/vectors.js";
import { allocate, copyOf } from "../../numerics/workspace.js";
import { solveDiagonal } from "../exact/diagonal.js";
import { type Constraints, isWithin } from "./constraints.js";
import { highestMean, nearestFeasible } from "./feasibility.js";
import { makeFeasible } from "./make-feasible.js";

/** An asset without weight takes a share only once all others are full. */
const LEAST_WEIGHT = 1e-9;

/**
 * Returns the adjusted weights with cash, and the constraints that they meet. Undefined if `wanted` meets them already.
 * `given` must have a place for cash.
 * The weights keep their sum as far as the constraints allow. With `isProRata` and `mayHoldCash`, the sum falls to what
 * the caps can hold.
 */
export function adjustWeights(
  wanted: Float64Array,
  given: Constraints,
  { isProRata, mayHoldCash }: { isProRata: boolean; mayHoldCash: boolean },
  warn: Warn,
): { weights: Float64Array; constraints: Constraints } | undefined {
  const { assets } = given;
  const whole = allocate(assets + 1);
  whole.set(wanted);
  whole[assets] = 1 - sum(wanted);
  if (isWithin(given, whole)) return undefined;

  let invested = clamp(sum(wanted), 1 - given.upper[assets], 1 - given.lower[assets]);
  const caps = { ...given, distances: [], risks: [] };
  const isAsset = Float64Array.from(whole, (_, i) => Number(i < assets));
  if (isProRata && mayHoldCash) {
    const most = sum(given.lower) <= 1 ? highestMean(withCashBetween(caps, 1 - invested, 1), isAsset) : invested;
    if (most < invested - 1e-9 && most >= 0) {
      warn("caps-unfilled", `the caps of ${count(assets, "asset")} cannot hold all the wealth, so the rest was cash`);
      invested = most;
    }
  }
  const isRange = given.lower[assets] < given.upper[assets] && invested >= 1 - given.upper[assets];
  const open = isRange ? makeFeasible(given, warn) : given;
  if (isRange) {
    // At the very edge of a limit on risk only one portfolio may be feasible, and solvers need a little room.
    const sliver = given.risks.length > 0 ? 1e-7 : 0;
    const least = -highestMean(
      open,
      isAsset.map((one) => -one),
    );
    const most = highestMean(open, isAsset);
    if (invested < least - 1e-13) invested = Math.min(least + sliver, most);
    else if (invested > most + 1e-13) invested = Math.max(most - sliver, least);
  }
  const constraints = makeFeasible(withCashBetween(open, 1 - invested, 1 - invested), warn);
  const capped = (isProRata && proRata(whole, { ...constraints, distances: [], risks: [] })) || whole;
  return { weights: nearestFeasible(capped, constraints) ?? capped.slice(), constraints };
}

function withCashBetween(constraints: Constraints, least: number, most: number): Constraints {
  const [lower, upper] = [copyOf(constraints.lower), copyOf(constraints.upper)];
  [lower[constraints.assets], upper[constraints.assets]] = [least, most];
  return { ...constraints, lower, upper };
}

/** The least sum of w^2 / wanted, which scales alike all assets that meet the same limits. */
function proRata(wanted: Float64Array, constraints: Constraints): Float64Array | undefined {
  const stiffness = wanted.map((weight, i) => (i < constraints.assets ? 1 / Math.max(weight, LEAST_WEIGHT) : 1));
  return solveDiagonal(
    constraints,
    { gain: new Float64Array(wanted.length), tolerance: 0 },
    { stiffness, near: wanted },
  );
}
