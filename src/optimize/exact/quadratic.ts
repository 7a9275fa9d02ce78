// Quadratic programmes under every convex constraint.
import { RunError } from "../../common/errors.js";
import type { Warn } from "../../common/warning.js";
import { findCrossing } from "../../numerics/root.js";
import { quadraticForm } from "../../numerics/symmetric-matrix.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import { ActiveSet, type QuadraticAim } from "./active-set.js";
import type { Hessian } from "./face.js";

/** Added to a singular matrix's diagonal, as a share of it: too little to change the risk, enough to break ties. */
const RIDGE = 1e-8;

export interface QuadraticOptions {
  warn?: Warn;
  /** What trade costs are counted from. */
  holdings?: Float64Array;
  /** Weights that add up to 1 within the bounds. */
  start?: Float64Array;
}

export class QuadraticSolver {
  #hessian: Hessian;
  #activeSet: ActiveSet;
  #hasRidge = false;
  /** The multiplier of the tracking limit in the last solve, in units that make the two matrices alike. */
  #multiplier = 0;

  constructor(
    matrix: Hessian,
    private readonly constraints: Constraints,
    private readonly options: QuadraticOptions = {},
  ) {
    this.#hessian = constraints.tracking ? withMore(matrix, 0) : matrix;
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
    const outcome = this.constraints.tracking
      ? this.#solveWithTracking(aim)
      : this.#activeSet.solve(aim, !this.#hasRidge);
    if (outcome !== "singular") return outcome === "solved" ? this.#activeSet.weights : undefined;
    if (this.#hasRidge) throw new RunError("the covariance is not positive semidefinite. Check the inputs.");
    const { warn, holdings, start } = this.options;
    warn?.("singular-covariance", "the covariance is singular, so of equally good portfolios the most even was taken");
    this.#hasRidge = true;
    this.#hessian = withMore(this.#hessian, RIDGE * (this.#hessian.level || 1));
    this.#activeSet = new ActiveSet(this.#hessian, this.constraints, holdings, start);
    this.#multiplier = 0;
    return this.solveIfFeasible(aim);
  }

  /** The tracking variance is added to the objective, at a multiplier that is raised until the limit just holds. */
  #solveWithTracking(given: QuadraticAim): ReturnType<ActiveSet["solve"]> {
    const { matrix, variance } = this.constraints.tracking as NonNullable<Constraints["tracking"]>;
    const aim = { ...given, isFeasibilityOnly: false };
    const unit = (this.#hessian.level || 1) / (matrix.level || 1);
    const scratch = allocate(matrix.size);
    let outcome = "solved" as ReturnType<ActiveSet["solve"]>;
    const slackAt = (multiplier: number) => {
      if (outcome !== "solved") return 0;
      const isDefinite = this.#activeSet.replaceHessian(withMore(this.#hessian, multiplier * unit, matrix, scratch));
      outcome = isDefinite ? this.#activeSet.solve(aim, false) : "singular";
      return outcome === "solved" ? 1 - Math.sqrt(quadraticForm(matrix, this.#activeSet.weights) / variance) : 0;
    };
    if (given.isFeasibilityOnly) return slackAt(1e9) < -1e-9 ? "infeasible" : outcome;
    if (this.#multiplier === 0 && slackAt(0) >= 0) return outcome;
    const found = findCrossing(slackAt, this.#multiplier || 1);
    const slack = slackAt(found);
    this.#multiplier = slack > 1e-9 ? 0 : found;
    return slack < -1e-9 ? "infeasible" : outcome;
  }
}

/** hessian + weight x other, or + weight x I. */
function withMore(hessian: Hessian, weight: number, other?: Hessian, scratch?: Block): Hessian {
  return {
    size: hessian.size,
    level: hessian.level + weight * (other?.level ?? 1),
    entry: (row, column) =>
      hessian.entry(row, column) + weight * (other ? other.entry(row, column) : Number(row === column)),
    multiply(vector, out) {
      const added = other && scratch ? other.multiply(vector, scratch) : vector;
      hessian.multiply(vector, out);
      for (let i = 0; i < out.length; i++) out[i] += weight * added[i];
      return out;
    },
  };
}
