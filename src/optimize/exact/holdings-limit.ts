// The best portfolio of at most so many assets, none of them too small a position, by branch and bound. Without those
// limits the problem is convex, and its optimum bounds those of all portfolios within the same bounds.
import { sum } from "../../numerics/vectors.js";
import { copyOf, withWorkspace } from "../../numerics/workspace.js";
import { type Constraints, hasOnlyBounds, tidyWeights } from "../constraints/constraints.js";
import { isFeasible } from "../constraints/feasibility.js";

/** The optimum and its cost, ignoring `maxHoldings` and `minPosition`. Undefined if there is none. */
export type Relaxation = (constraints: Constraints) => { weights: Float64Array; cost: number } | undefined;

/** A position may fall short of `minPosition` by so much. */
const ROUNDING = 1e-12;

/** An asset that is held at `minPosition` or more, long (1) or short (-1). */
interface Side {
  asset: number;
  sign: number;
}

/**
 * The cheapest portfolio that costs less than `ceiling`, if there is one. After `mostSolves` it gives up: the answer
 * is then the best so far, and not proven.
 */
export function searchHoldings(
  constraints: Constraints,
  relax: Relaxation,
  mostSolves: number,
  ceiling = Number.POSITIVE_INFINITY,
): { weights?: Float64Array; isProven: boolean } {
  const { assets, lower, upper, maxHoldings, minPosition } = constraints;
  const all = Array.from({ length: assets }, (_, i) => i);
  let best: { weights?: Float64Array; cost: number } = { cost: ceiling };
  let solves = 0;

  const solveWithout = (dropped: readonly number[], sides: readonly Side[]) =>
    withWorkspace(() => {
      const within = {
        ...constraints,
        lower: copyOf(lower),
        upper: copyOf(upper),
        maxHoldings: assets,
        minPosition: 0,
      };
      for (const asset of dropped) within.lower[asset] = within.upper[asset] = 0;
      for (const { asset, sign } of sides) {
        (sign > 0 ? within.lower : within.upper)[asset] = sign * minPosition;
        if (within.lower[asset] > within.upper[asset]) return undefined;
      }
      if (sum(within.upper) < 1 - 1e-12 || sum(within.lower) > 1 + 1e-12) return undefined;
      const found = hasOnlyBounds(within) || isFeasible(within) ? relax(within) : undefined;
      return found && { cost: found.cost, weights: tidyWeights(new Float64Array(found.weights), within) };
    });

  /** One node of the search. Each `kept` asset counts towards `maxHoldings`, and those `given` are dropped already. */
  const visit = (kept: readonly number[], given: readonly number[], sides: readonly Side[]): void => {
    if (++solves > mostSolves) return;
    const dropped = kept.length < maxHoldings ? given : all.filter((asset) => !kept.includes(asset));
    const found = solveWithout(dropped, sides);
    if (found === undefined || !(found.cost < best.cost)) return;
    const { weights, cost } = found;
    const held = all.filter((asset) => weights[asset] !== 0);
    if (held.length <= maxHoldings) {
      // The position that is furthest from both 0 and the least size moves the bound most.
      const slackOf = (asset: number) =>
        Math.min(Math.abs(weights[asset]), minPosition - ROUNDING - Math.abs(weights[asset]));
      const asset = held.reduce((worst, other) => (slackOf(other) > slackOf(worst) ? other : worst), held[0]);
      if (!(slackOf(asset) > 0)) {
        best = found;
        return;
      }
      const missBy = (sign: number) => Math.abs(sign * minPosition - weights[asset]);
      const signs = [0, 1, -1].filter(
        (sign) => sign * minPosition >= lower[asset] && sign * minPosition <= upper[asset],
      );
      for (const sign of signs.sort((a, b) => missBy(a) - missBy(b))) {
        if (!(cost < best.cost)) break;
        if (sign === 0) visit(kept, [...dropped, asset], sides);
        else visit(kept, dropped, [...sides, { asset, sign }]);
      }
      return;
    }
    // Either the largest positions are all kept, or one of them is the first to be dropped.
    const largest = held
      .filter((asset) => !kept.includes(asset))
      .sort((a, b) => Math.abs(weights[b]) - Math.abs(weights[a]))
      .slice(0, maxHoldings - kept.length);
    visit([...kept, ...largest], dropped, sides);
    for (let k = largest.length - 1; k >= 0 && cost < best.cost; k--)
      visit([...kept, ...largest.slice(0, k)], [...dropped, largest[k]], sides);
  };
  visit(
    all.filter((asset) => lower[asset] > 0 || upper[asset] < 0),
    [],
    [],
  );
  return { weights: best.weights, isProven: solves <= mostSolves };
}
