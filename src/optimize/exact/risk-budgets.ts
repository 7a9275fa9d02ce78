import { dotRows } from "../../numerics/kernels.js";
import { dot, meanDiagonal, sum } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";

/**
 * Positions whose shares of risk equal the budgets, not yet scaled to add up to 1. Each has the sign given for it.
 * They minimise x'(covariance)x / 2 - sum(budget x log |x|), which is convex (Spinu 2013); the minimum is missing,
 * and the result undefined, only when some mix with those signs has no risk.
 */
export function matchRiskBudgets(covariance: Block, budgets: Float64Array, signs: Float64Array): Block | undefined {
  const size = budgets.length;
  const noRisk = 1e-14 * meanDiagonal(covariance, size);
  const x = allocate(size);
  const marginal = allocate(size);
  const newton = new NewtonStep(covariance, size);
  for (let i = 0; i < size; i++) {
    if (!(covariance[i * size + i] > noRisk)) return undefined;
    x[i] = signs[i] * Math.sqrt(budgets[i] / covariance[i * size + i]);
  }
  for (let iteration = 0; iteration < 300; iteration++) {
    const variance = dot(x, dotRows(covariance, x, marginal));
    if (!(variance > noRisk * dot(x, x))) return undefined;
    // The best point along the ray through x is free to have.
    const rescale = Math.sqrt(sum(budgets) / variance);
    let worstMiss = 0;
    for (let i = 0; i < size; i++) {
      x[i] *= rescale;
      marginal[i] *= rescale;
      worstMiss = Math.max(worstMiss, Math.abs((x[i] * marginal[i]) / budgets[i] - 1));
    }
    if (worstMiss < 1e-13) return x;
    const step = newton.solve(x, marginal, budgets, Math.max(Math.min(0.1, worstMiss), 1e-14 / worstMiss));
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

/** Newton's equations by preconditioned conjugate gradients: a few products in place of a factorisation. */
class NewtonStep {
  readonly #step: Block;
  readonly #residual: Block;
  readonly #direction: Block;
  readonly #product: Block;
  readonly #curvature: Block;
  readonly #scaling: Block;

  constructor(
    private readonly covariance: Block,
    size: number,
  ) {
    this.#step = allocate(size);
    this.#residual = allocate(size);
    this.#direction = allocate(size);
    this.#product = allocate(size);
    this.#curvature = allocate(size);
    this.#scaling = allocate(size);
  }

  solve(x: Block, marginal: Block, budgets: Float64Array, tolerance: number): Block {
    const size = x.length;
    const step = this.#step;
    const residual = this.#residual;
    const direction = this.#direction;
    const curvature = this.#curvature;
    const scaling = this.#scaling;
    let energy = 0;
    for (let i = 0; i < size; i++) {
      curvature[i] = budgets[i] / (x[i] * x[i]);
      scaling[i] = 1 / (curvature[i] + this.covariance[i * size + i]);
      residual[i] = budgets[i] / x[i] - marginal[i];
      direction[i] = scaling[i] * residual[i];
      energy += residual[i] * direction[i];
      step[i] = 0;
    }
    const goal = tolerance * tolerance * energy;
    for (let iteration = 0; iteration < 4 * size && energy > goal; iteration++) {
      const product = dotRows(this.covariance, direction, this.#product);
      let bend = 0;
      for (let i = 0; i < size; i++) {
        product[i] += curvature[i] * direction[i];
        bend += product[i] * direction[i];
      }
      const length = energy / bend;
      let nextEnergy = 0;
      for (let i = 0; i < size; i++) {
        step[i] += length * direction[i];
        residual[i] -= length * product[i];
        nextEnergy += scaling[i] * residual[i] * residual[i];
      }
      const carry = nextEnergy / energy;
      for (let i = 0; i < size; i++) direction[i] = scaling[i] * residual[i] + carry * direction[i];
      energy = nextEnergy;
    }
    return step;
  }
}
