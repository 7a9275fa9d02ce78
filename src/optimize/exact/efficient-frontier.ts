import type { Warn } from "../../common/warning.js";
import { combineRows } from "../../numerics/kernels.js";
import { findCrossing } from "../../numerics/root.js";
import { dot, meanDiagonal } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import { quadraticSolver } from "./quadratic.js";

export interface FrontierPoint {
  weights: Block;
  mean: number;
  variance: number;
}

/**
 * The portfolios that minimise variance / 2 - tolerance x mean. Every objective that rises with the mean and falls
 * with the variance has its optimum among them, which leaves one number to search for.
 */
export class EfficientFrontier {
  readonly #solve: (gain: Float64Array) => Block;
  readonly #scratch: Block;

  constructor(
    private readonly mean: Float64Array,
    private readonly covariance: Block,
    constraints: Constraints,
    warn: Warn,
  ) {
    this.#solve = quadraticSolver(covariance, constraints, warn);
    this.#scratch = allocate(mean.length);
  }

  at(tolerance: number): FrontierPoint {
    const gain = this.#scratch;
    for (let i = 0; i < gain.length; i++) gain[i] = tolerance * this.mean[i];
    const weights = this.#solve(gain);
    const variance = Math.max(0, dot(weights, combineRows(this.covariance, weights, this.#scratch)));
    return { weights, mean: dot(weights, this.mean), variance };
  }

  /** The portfolio at which `overshoot` turns from negative to positive as the tolerance rises. */
  where(overshoot: (tolerance: number, point: FrontierPoint) => number): Block {
    const typicalMean = Math.sqrt(dot(this.mean, this.mean) / this.mean.length);
    const guess = (0.3 * meanDiagonal(this.covariance, this.mean.length)) / typicalMean;
    const start = guess > 0 && Number.isFinite(guess) ? guess : 1;
    return this.at(findCrossing((tolerance) => overshoot(tolerance, this.at(tolerance)), start)).weights;
  }

  /** The greatest (mean - hurdle) / sd, which some portfolio must make positive. */
  tangency(hurdle: number): Block {
    return this.where((tolerance, { mean, variance }) => tolerance * (mean - hurdle) - variance);
  }
}
