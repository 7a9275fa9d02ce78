// Quadratic programmes under the linear constraints and one quadratic limit on risk. Any other is left aside.
import { RunError } from "../../common/errors.js";
import type { Warn } from "../../common/warning.js";
import { findCrossing } from "../../numerics/root.js";
import { quadraticForm } from "../../numerics/symmetric-matrix.js";
import { addMultiple } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import { type Ellipsoid, ellipsoidOf } from "../constraints/risk-limits.js";
import { ActiveSet, type QuadraticAim } from "./active-set.js";
import type { Hessian } from "./shortlist.js";

/** Added to a singular matrix's diagonal, as a share of it: too little to change the risk, enough to break ties. */
const RIDGE = 1e-8;
/** The largest multiplier tried, relative to the rest of the objective. There the limited variance is at its least. */
const MOST_MULTIPLIER = 1e9;

export interface QuadraticOptions {
  warn?: Warn;
  /** What trade costs are counted from. */
  holdings?: Float64Array;
  /** Weights that add up to 1 within the bounds. */
  start?: Float64Array;
}

export class QuadraticSolver {
  readonly #hessian: Hessian;
  readonly #ellipsoid: Ellipsoid | undefined;
  readonly #limited: Hessian | undefined;
  #activeSet: ActiveSet;
  #hasRidge = false;
  /** The multiplier of the limit on risk in the last solve, in units that make the two matrices alike. */
  #multiplier = 0;
  readonly #constraints: Constraints;
  readonly #options: QuadraticOptions;

  constructor(matrix: Hessian, constraints: Constraints, options: QuadraticOptions = {}) {
    this.#constraints = constraints;
    this.#options = options;
    this.#ellipsoid = ellipsoidOf(constraints.risks[0]);
    this.#hessian = this.#ellipsoid ? reusingRestrictions(matrix) : matrix;
    this.#limited = this.#ellipsoid && reusingRestrictions(this.#ellipsoid.matrix);
    this.#activeSet = new ActiveSet(this.#hessian, constraints, options.holdings, options.start);
  }

  /** The minimum, valid until the next call. */
  solve(aim: QuadraticAim): Block {
    const weights = this.solveIfFeasible(aim);
    if (weights === undefined)
      throw new RunError("the constraints leave the exact solver no room. Loosen one of them.");
    return weights;
  }

  solveIfFeasible(aim: QuadraticAim): Block | undefined {
    const outcome = this.#ellipsoid
      ? this.#solveWithin(this.#ellipsoid, aim)
      : this.#activeSet.solve(aim, !this.#hasRidge);
    if (outcome !== "singular") return outcome === "solved" ? this.#activeSet.weights : undefined;
    if (this.#hasRidge) throw new RunError("the covariance is not positive semidefinite. Check the inputs.");
    const { warn, holdings, start } = this.#options;
    warn?.("singular-covariance", "the covariance is singular, so of equally good portfolios the most even was taken");
    this.#hasRidge = true;
    this.#activeSet = new ActiveSet(withRidge(this.#hessian), this.#constraints, holdings, start);
    this.#multiplier = 0;
    return this.solveIfFeasible(aim);
  }

  /** The limited variance is added to the objective, at a multiplier that is raised until the limit just holds. */
  #solveWithin({ matrix, variance }: Ellipsoid, given: QuadraticAim): ReturnType<ActiveSet["solve"]> {
    const aim = { ...given, isFeasibilityOnly: false };
    const unit = (this.#hessian.level || 1) / (matrix.level || 1);
    const scratch = allocate(matrix.size);
    const largestGain = aim.gain.reduce((most, gain) => Math.max(most, Math.abs(gain)), 0);
    const pull = Math.max(aim.tolerance * largestGain, aim.tradeCost ?? 0);
    const most = MOST_MULTIPLIER * Math.max(1, pull / (this.#hessian.level || 1));
    let outcome = "solved" as ReturnType<ActiveSet["solve"]>;
    const slackAt = (multiplier: number) => {
      if (outcome !== "solved") return 0;
      const both = sumOf(this.#hessian, Math.min(multiplier, most) * unit, this.#limited as Hessian, scratch);
      const isDefinite = this.#activeSet.replaceHessian(this.#hasRidge ? withRidge(both) : both);
      outcome = isDefinite ? this.#activeSet.solve(aim, !this.#hasRidge) : "singular";
      return outcome === "solved" ? 1 - Math.sqrt(quadraticForm(matrix, this.#activeSet.weights) / variance) : 0;
    };
    if (given.isFeasibilityOnly) return slackAt(most) < -1e-9 ? "infeasible" : outcome;
    if (this.#multiplier === 0 && slackAt(0) >= 0) return outcome;
    const found = findCrossing(slackAt, this.#multiplier || most / MOST_MULTIPLIER);
    const slack = slackAt(found);
    this.#multiplier = slack > 1e-9 ? 0 : Math.min(found, most);
    return slack < -1e-9 ? "infeasible" : outcome;
  }
}

function withRidge(hessian: Hessian, ridge = RIDGE * (hessian.level || 1)): Hessian {
  return {
    size: hessian.size,
    level: hessian.level + ridge,
    entry: (row, column) => hessian.entry(row, column) + (row === column ? ridge : 0),
    multiply: (vector, out) => addMultiple(hessian.multiply(vector, out), ridge, vector),
    restrictTo: (indices) => withRidge(hessian.restrictTo(indices), ridge),
  };
}

/** hessian + weight x other */
function sumOf(hessian: Hessian, weight: number, other: Hessian, scratch: Block): Hessian {
  return {
    size: hessian.size,
    level: hessian.level + weight * other.level,
    entry: (row, column) => hessian.entry(row, column) + weight * other.entry(row, column),
    multiply: (vector, out) => addMultiple(hessian.multiply(vector, out), weight, other.multiply(vector, scratch)),
    restrictTo: (indices) =>
      sumOf(
        hessian.restrictTo(indices),
        weight,
        other.restrictTo(indices),
        scratch.subarray(0, indices.length) as Block,
      ),
  };
}

/**
 * Caches `restrictTo`, which a search for the multiplier calls with the same indices many times. `diagonalOnly` is
 * dropped, since the sum with another matrix is not diagonal.
 */
function reusingRestrictions(hessian: Hessian): Hessian {
  let last: { indices: readonly number[]; part: Hessian } | undefined;
  return {
    size: hessian.size,
    level: hessian.level,
    entry: (row, column) => hessian.entry(row, column),
    multiply: (vector, out) => hessian.multiply(vector, out),
    restrictTo(indices) {
      if (last?.indices !== indices) last = { indices, part: hessian.restrictTo(indices) };
      return last.part;
    },
  };
}
