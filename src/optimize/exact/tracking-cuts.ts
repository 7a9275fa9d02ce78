// A tracking limit in a linear programme. It is a sum of squares, and each square gets tangents of its own, which
// close in far sooner than tangents to the whole ellipsoid would (Vielma et al. 2017).
import { RunError } from "../../common/errors.js";
import { factorize } from "../../numerics/cholesky.js";
import type { Constraints } from "../constraints/constraints.js";
import type { LinearPortfolio } from "./linear-portfolio.js";
import type { LinearProgramme } from "./linear-programme.js";

const INFINITY = Number.POSITIVE_INFINITY;
/** The share by which the tracking variance may pass its limit. */
const TOLERANCE = 2e-8;

/** Returns a function that adds the tangents which a solution breaks, and says whether it broke the limit. */
export function limitTracking(
  programme: LinearProgramme,
  portfolio: LinearPortfolio,
  { matrix, variance }: NonNullable<Constraints["tracking"]>,
): (values: Float64Array) => boolean {
  const { size } = matrix;
  const { scale } = portfolio;
  const factor = factorize(matrix.toDense(), size, 0, 1e-13 * (matrix.level || 1));
  if (factor === undefined) throw new RunError("the covariance is not positive semidefinite. Check the inputs.");
  // In these units the squares have a mean of at most 1.
  const unit = Math.sqrt(size / variance);
  const parts = Array.from({ length: size }, (_, k) => {
    const [root, square] = [programme.addColumn(0, -INFINITY, INFINITY), programme.addColumn(0, 0, INFINITY)];
    portfolio.addRow(0, 0, factor.column(k), unit, [root], [-1]);
    return { root, square };
  });
  programme.addRow(-INFINITY, 0, [scale, ...parts.map(({ square }) => square)], [-size, ...parts.map(() => 1)]);
  return (values) => {
    const total = parts.reduce((squares, { root }) => squares + (values[root] / values[scale]) ** 2, 0);
    if (total <= size * (1 + TOLERANCE)) return false;
    for (const { root, square } of parts) {
      const at = values[root] / values[scale];
      if (at * at - values[square] / values[scale] > TOLERANCE / 2)
        programme.addRow(0, INFINITY, [square, root, scale], [1, -2 * at, at * at]);
    }
    return true;
  };
}
