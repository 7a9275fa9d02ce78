import { centeredProduct, dotRows } from "../../numerics/kernels.js";
import { DenseMatrix } from "../../numerics/symmetric-matrix.js";
import { absoluteDistance, dot, meanDiagonal } from "../../numerics/vectors.js";
import { allocate, type Block, copyOf, filled, withWorkspace } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import { meanSquaredDistance, riskContributions } from "../risk-contributions.js";
import { QuadraticSolver } from "./quadratic.js";

/**
 * Brings risk contributions as near to their budgets as the constraints allow, by Levenberg and Marquardt's method
 * from a feasible start. The problem is not convex, so the answer is a local minimum.
 */
export function approachRiskBudgets(
  covariance: Block,
  budgets: Float64Array,
  constraints: Constraints,
  start: Float64Array,
): Float64Array {
  const errorOf = (weights: Float64Array) =>
    meanSquaredDistance(riskContributions(new DenseMatrix(covariance, weights.length), weights), budgets);
  let weights = start;
  let error = errorOf(weights);
  let damping = 1e-4;
  for (let iteration = 0; iteration < 500 && damping < 1e6 && error > 1e-30; iteration++) {
    const trial = withWorkspace(() => dampedStep(covariance, budgets, constraints, weights, damping));
    if (absoluteDistance(trial, weights) < 1e-9) break;
    const trialError = errorOf(trial);
    if (trialError < error) [weights, error, damping] = [trial, trialError, Math.max(damping / 4, 1e-7)];
    else damping *= 8;
  }
  return weights;
}

/** The minimum, under the constraints, of the squared misses as they look to first order from `weights`. */
function dampedStep(
  covariance: Block,
  budgets: Float64Array,
  constraints: Constraints,
  weights: Float64Array,
  damping: number,
): Float64Array {
  const size = weights.length;
  const current = copyOf(weights);
  const marginal = dotRows(covariance, current, allocate(size));
  const variance = dot(current, marginal);
  const jacobian = allocate(size * size);
  const gradient = filled(size, 0);
  for (let i = 0; i < size; i++) {
    const share = (weights[i] * marginal[i]) / variance;
    for (let j = 0; j < size; j++) {
      const own = i === j ? marginal[i] : 0;
      const slope = (own + weights[i] * covariance[i * size + j] - 2 * share * marginal[j]) / variance;
      jacobian[i * size + j] = slope;
      gradient[j] += slope * (share - budgets[i]);
    }
  }
  const hessian = centeredProduct(jacobian, filled(size, 0), 1);
  const ridge = damping * meanDiagonal(hessian, size);
  for (let i = 0; i < size; i++) hessian[i * size + i] += ridge;
  const gain = dotRows(hessian, current, allocate(size)).map((value, i) => value - gradient[i]);
  return new Float64Array(
    new QuadraticSolver(new DenseMatrix(hessian, size), constraints, { start: weights }).solve({ gain, tolerance: 1 }),
  );
}
