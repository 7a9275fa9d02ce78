import { findCrossing } from "../../numerics/root.js";
import { quadraticForm, type SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { dot } from "../../numerics/vectors.js";
import type { Block } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import type { FaceFrontier } from "./active-set.js";
import { type QuadraticOptions, QuadraticSolver } from "./quadratic.js";

/**
 * The portfolios that minimise variance / 2 - tolerance x (mean - costs). Every objective that rises with the mean and
 * falls with the variance has its optimum among them, which leaves one number to find.
 */
export class EfficientFrontier {
  readonly #solver: QuadraticSolver;
  /** A tolerance of the usual size. */
  readonly #typical: number;
  readonly #mean: Float64Array;
  readonly #covariance: SymmetricMatrix;
  readonly #constraints: Constraints;
  readonly #tradeCost: number;

  /** `tradeCost` is for each unit traded from `options.holdings`. */
  constructor(
    mean: Float64Array,
    covariance: SymmetricMatrix,
    constraints: Constraints,
    options: QuadraticOptions,
    tradeCost = 0,
  ) {
    this.#mean = mean;
    this.#covariance = covariance;
    this.#constraints = constraints;
    this.#tradeCost = tradeCost;
    this.#solver = new QuadraticSolver(covariance, constraints, options);
    const guess = (0.3 * covariance.level) / Math.sqrt(dot(mean, mean) / mean.length);
    this.#typical = guess > 0 && Number.isFinite(guess) ? guess : 1;
  }

  at(tolerance: number): Block {
    return this.#solver.solve({ gain: this.#mean, tolerance, tradeCost: tolerance * this.#tradeCost });
  }

  /** The greatest (mean - hurdle) / sd, which some portfolio must make positive. */
  tangency(hurdle: number): Block {
    return this.#where(
      ({ mean, variance }) => (mean > hurdle ? variance / (mean - hurdle) : Number.POSITIVE_INFINITY),
      (tolerance, mean, variance) => tolerance * (mean - hurdle) - variance,
    );
  }

  /** The greatest mean - price x sd. */
  meanLessDeviation(price: number): Block {
    return this.#where(
      ({ variance, slope }) =>
        price * price > slope ? Math.sqrt(variance / (price * price - slope)) : Number.POSITIVE_INFINITY,
      (tolerance, _, variance) => tolerance * price - Math.sqrt(variance),
    );
  }

  /**
   * The frontier's portfolio at the best tolerance. `bestTolerance` gives that in closed form on a face, so one solve
   * is enough. With a limit on risk or with trade costs the closed form does not hold, and the tolerance is searched
   * for: it is where `overshoot` turns from negative to positive.
   */
  #where(
    bestTolerance: (frontier: FaceFrontier) => number,
    overshoot: (tolerance: number, mean: number, variance: number) => number,
  ): Block {
    if (this.#constraints.risks[0]?.risk.matrix === undefined && this.#tradeCost === 0)
      return this.#solver.solve({ gain: this.#mean, tolerance: this.#typical, bestTolerance });
    const overshootAt = (tolerance: number) => {
      const weights = this.at(tolerance);
      return overshoot(tolerance, dot(weights, this.#mean), quadraticForm(this.#covariance, weights));
    };
    return this.at(findCrossing(overshootAt, this.#typical));
  }
}
