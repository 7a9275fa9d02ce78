import type { SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { dot, sum } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";

/**
 * Positions whose shares of risk equal the budgets, not yet scaled to add up to 1. Each has the sign given for it.
 * They minimise x'(covariance)x / 2 - sum(budget x log |x|), which is convex (Spinu 2013); the minimum is missing,
 * and the result undefined, only when some mix with those signs has no risk.
 */
export function matchRiskBudgets(
  covariance: SymmetricMatrix,
  budgets: Float64Array,
  signs: Float64Array,
): Block | undefined {
  const size = budgets.length;
  const noRisk = 1e-14 * covariance.level;
  const x = allocate(size);
  const marginal = allocate(size);
  const curvature = allocate(size);
  const descent = allocate(size);
  const solveNewton = covariance.shiftedSolver();
  const totalBudget = sum(budgets);
  for (let i = 0; i < size; i++) {
    if (!(covariance.entry(i, i) > noRisk)) return undefined;
    x[i] = signs[i] * Math.sqrt(budgets[i] / covariance.entry(i, i));
  }
  for (let iteration = 0; iteration < 300; iteration++) {
    const variance = dot(x, covariance.multiply(x, marginal));
    if (!(variance > noRisk * dot(x, x))) return undefined;
    // The minimum along the ray through x has a closed form: there the variance equals the total budget.
    const rescale = Math.sqrt(totalBudget / variance);
    let worstMiss = 0;
    for (let i = 0; i < size; i++) {
      x[i] *= rescale;
      const pull = budgets[i] / x[i];
      curvature[i] = pull / x[i];
      descent[i] = pull - rescale * marginal[i];
      worstMiss = Math.max(worstMiss, Math.abs(descent[i] / pull));
    }
    if (worstMiss < 1e-13) return x;
    const step = solveNewton(curvature, descent, Math.max(Math.min(0.1, worstMiss), 1e-14 / worstMiss));
    let largest = 0;
    let steepestFall = 0;
    for (let i = 0; i < size; i++) {
      largest = Math.max(largest, Math.abs(step[i] / x[i]));
      steepestFall = Math.max(steepestFall, -step[i] / x[i]);
    }
    // While no position shrinks by half, a Newton step on this function always descends.
    const share = Math.min(1, 0.48 / steepestFall);
    for (let i = 0; i < size; i++) x[i] += share * step[i];
    if (largest < 1e-11) return x;
  }
  return undefined;
}
