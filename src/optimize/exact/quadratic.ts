import { RunError } from "../../common/errors.js";
import type { Warn } from "../../common/warning.js";
import { findCrossing } from "../../numerics/root.js";
import { absoluteDistance, meanDiagonal } from "../../numerics/vectors.js";
import { type Block, copyOf } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import { BoundedQuadratic } from "./bounded-quadratic.js";
import { factorize, minimizeUnderLimits } from "./general-quadratic.js";

/** Added to a singular matrix's diagonal, as a share of it: too little to change the risk, enough to break ties. */
const RIDGE = 1e-8;

type Solve = (gain: Float64Array) => Block;

/** A function that minimises w'(matrix)w / 2 - gain . w under the constraints. Its answer is valid until its next call. */
export function quadraticSolver(matrix: Block, constraints: Constraints, warn: Warn): Solve {
  const level = meanDiagonal(matrix, constraints.lower.length) || 1;
  const create = constraints.linear.length === 0 && constraints.distances.length <= 1 ? boundedSolver : generalSolver;
  let solve = create(matrix, constraints, level, 0);
  return (gain) => {
    const unique = solve(gain);
    if (unique !== undefined) return unique;
    warn("singular-covariance", "the covariance is singular, so of equally good portfolios the most even was taken");
    solve = create(matrix, constraints, level, RIDGE * level);
    const even = solve(gain);
    if (even === undefined) throw new RunError("the covariance is not positive semidefinite. Check the inputs.");
    return even;
  };
}

/** A single limit on leverage or turnover is met by a multiplier on the distance, raised until the limit just holds. */
function boundedSolver(matrix: Block, { lower, upper, distances }: Constraints, level: number, ridge: number) {
  const limit = distances.at(0);
  const solver = new BoundedQuadratic(matrix, lower, upper, level, ridge, limit?.center ?? lower);
  if (limit === undefined) return (gain: Float64Array) => solver.solve(gain);
  let multiplier = 0.01 * level;
  return (gain: Float64Array) => {
    let isOpen = false;
    const slackAt = (tried: number) => {
      const weights = isOpen ? undefined : solver.solve(gain, tried);
      isOpen = weights === undefined;
      return weights ? limit.limit + 1e-12 - absoluteDistance(weights, limit.center) : 0;
    };
    multiplier = findCrossing(slackAt, Math.max(multiplier, 1e-3 * level));
    return isOpen ? undefined : solver.solve(gain, multiplier);
  };
}

function generalSolver(matrix: Block, constraints: Constraints, level: number, ridge: number) {
  const { factor, isSingular } = factorize(matrix, constraints.lower.length, level, ridge);
  return (gain: Float64Array) => {
    if (isSingular) return undefined;
    const weights = minimizeUnderLimits(factor, gain, constraints);
    if (weights === undefined)
      throw new RunError("the constraints leave the exact solver no room. Loosen one of them.");
    return copyOf(weights);
  };
}
