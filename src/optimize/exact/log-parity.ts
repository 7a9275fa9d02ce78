// Risk parity in its logarithmic form: the least of ln risk(w) - sum of budget x ln |w|, which is the same at any scale.
// Without constraints each asset's share of the risk is then its budget. Each weight has the sign given for it.
import { centeredProduct } from "../../numerics/kernels.js";
import { DenseMatrix, quadraticForm, type SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { addMultiple, clamp, dot, sum } from "../../numerics/vectors.js";
import { allocate, copyOf, filled, withWorkspace } from "../../numerics/workspace.js";
import { type Constraints, longOnly } from "../constraints/constraints.js";
import type { Risk } from "../risk/measure.js";
import { scoreOne } from "../scorer.js";
import { hasNoRisk } from "./aims.js";
import { descendByNewton } from "./newton.js";
import { INFINITY, NEGLIGIBLE } from "./programme.js";
import { QuadraticSolver } from "./quadratic.js";
import { type Aim, leastRiskAim, requireSolution, solveProgramme, withAllLimits } from "./solve-programme.js";

/** `budgets` and `signs` have an entry for each weight. A weight with a budget of 0, such as cash, has no logarithm. */
export interface Parity {
  risk: Risk;
  budgets: Float64Array;
  signs: Float64Array;
}

/** sum of budget x ln(|w| / budget) */
export function logBalance({ budgets, signs }: Parity, weights: Float64Array): number {
  let total = 0;
  for (let i = 0; i < budgets.length; i++)
    if (budgets[i] > 0) total += budgets[i] * Math.log((signs[i] * weights[i]) / budgets[i]);
  return total;
}

function costOf(parity: Parity, weights: Float64Array): number {
  return Math.log(scoreOne(parity.risk.scorer, weights)) - logBalance(parity, weights);
}

/** `start` must meet the constraints that an active set holds, and they must keep each weight from 0. */
export function solveLogParity(parity: Parity, within: Constraints, start: Float64Array): Float64Array {
  const { matrix } = parity.risk;
  const step = (weights: Float64Array) => newtonStep(parity, matrix as SymmetricMatrix, within, weights);
  const smooth = matrix && descendByNewton(start, (weights) => costOf(parity, weights), step);
  const aim = parityAim(parity);
  return requireSolution(smooth ? withAllLimits(within, smooth, () => aim) : solveProgramme(within, aim, start));
}

/**
 * Replacing ln variance by its tangent at the present variance V gives a convex model: variance / (2 V) - sum of budget
 * x ln |w|. The step is the minimum of that model's second-order expansion.
 */
function newtonStep({ budgets }: Parity, matrix: SymmetricMatrix, within: Constraints, weights: Float64Array) {
  const { size } = matrix;
  const variance = quadraticForm(matrix, weights);
  const hessian = copyOf(matrix.toDense());
  const gain = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    if (budgets[i] === 0) continue;
    hessian[i * size + i] += (variance * budgets[i]) / weights[i] ** 2;
    gain[i] = (2 * variance * budgets[i]) / weights[i];
  }
  // A step that went all the way to a bound next to 0 would leave the next one ill-conditioned.
  const [lower, upper] = [copyOf(within.lower), copyOf(within.upper)];
  for (let i = 0; i < size; i++) {
    if (budgets[i] > 0 && weights[i] > 0) lower[i] = Math.max(lower[i], weights[i] / 4);
    else if (budgets[i] > 0) upper[i] = Math.min(upper[i], weights[i] / 4);
  }
  return new QuadraticSolver(new DenseMatrix(hessian, size), { ...within, lower, upper }).solve({ gain, tolerance: 1 });
}

/** The least risk for a fixed sum of budget x ln |w|, each logarithm under its tangents. */
function parityAim({ risk, budgets, signs }: Parity): Aim {
  return {
    isScaleFree: true,
    state(programme) {
      const { near } = programme;
      const size = budgets.length;
      const total = programme.addRow(0, INFINITY, [], []);
      // Each weight is a multiple of its own in `near`, which keeps the tangents near 1.
      const terms = [...budgets.keys()]
        .filter((asset) => budgets[asset] > 0)
        .map((asset) => ({
          asset,
          least: 1,
          multiple: programme.addColumn(0, 0, INFINITY),
          log: programme.addColumn(0, -INFINITY, INFINITY, [total], [size * budgets[asset]]),
        }));
      const addTangent = (term: (typeof terms)[number], at: number) => {
        term.least = Math.min(term.least, at);
        programme.addRow(-INFINITY, Math.log(at) - 1, [term.log, term.multiple], [1, -1 / at]);
      };
      for (const term of terms) {
        const { asset, multiple } = term;
        const unit = Math.max(signs[asset] * near[asset], 0.01 * budgets[asset]);
        programme.addRow(0, 0, [multiple], [1], new Float64Array(size).fill(signs[asset] / unit, asset, asset + 1));
        for (const at of [0.5, 0.9, 1.1, 2]) addTangent(term, at);
      }
      leastRiskAim(risk, 0).state(programme);
      programme.onSolution((values) => {
        for (const term of terms) {
          const at = Math.max(values[term.multiple], term.least / 4);
          if (values[term.log] > Math.log(at) - 1 + values[term.multiple] / at + NEGLIGIBLE) addTangent(term, at);
        }
      });
    },
  };
}

/** It gives up after so many rounds that have not halved the gap. */
const PATIENCE = 40;
/** Slopes that no longer count are dropped once there are so many. */
const MOST_IDLE = 20;
/** The gap that proves parity, as a share of the risk. The weights are right to about its square root. */
const PROVEN = 1e-12;

/**
 * Parity without constraints, at any scale, from the risk's slopes alone. A risk is the greatest of slope . w over its
 * slopes, so a mix u of those found so far bounds the optimum, and the weights budget / u are the next to try.
 * Undefined if some portfolio has no risk, or if no proof is found.
 */
export function matchBudgetsBySlopes(parity: Parity, start: Float64Array): Float64Array | undefined {
  const { risk, budgets, signs } = parity;
  let slopes: Float64Array[] = [];
  let weights = start.map((weight, i) => (budgets[i] > 0 ? weight : 0));
  const unit = scoreOne(risk.scorer, weights);
  for (let idle = 0, gapToHalve = INFINITY; idle < PATIENCE; idle++) {
    // Towards a portfolio without risk, the weights grow without end.
    const gross = dot(weights, signs);
    if (
      gross > 1e3 * dot(start, signs) ||
      hasNoRisk(
        risk,
        weights.map((weight) => weight / gross),
      )
    )
      return undefined;
    slopes.push(risk.slopeAt(weights).map((slope) => slope / unit));
    const shares = bestMix(slopes, weights, budgets);
    const mix = slopes.reduce(
      (total, slope, k) => addMultiple(total, shares[k], slope),
      new Float64Array(budgets.length),
    );
    const bound = logBalance(
      parity,
      mix.map((slope, i) => slope * budgets[i]),
    );
    const gap = costOf(parity, weights) - Math.log(unit) - bound;
    if (gap < PROVEN) return weights;
    if (gap < gapToHalve / 2) [gapToHalve, idle] = [gap, 0];
    // Newton's step towards budget / mix, which is defined even where the mix has the wrong sign.
    weights = weights.map((weight, i) => weight && weight * clamp(2 - (weight * mix[i]) / budgets[i], 0.5, 2));
    if (slopes.length > sum(shares.map(Math.sign)) + 2 * MOST_IDLE)
      slopes = slopes.filter((_, k) => shares[k] > 0 || k >= shares.length - MOST_IDLE);
  }
  return undefined;
}

/** The dual of a Newton step: the shares, adding up to 1, of least |misses|^2 / 2 - mix . weights. */
function bestMix(slopes: readonly Float64Array[], weights: Float64Array, budgets: Float64Array): Float64Array {
  return withWorkspace(() => {
    const count = slopes.length;
    const misses = allocate(weights.length * count);
    for (let i = 0; i < weights.length; i++) {
      for (let k = 0; k < count; k++)
        misses[i * count + k] = budgets[i] && (weights[i] * slopes[k][i] - budgets[i]) / Math.sqrt(budgets[i]);
    }
    const hessian = new DenseMatrix(centeredProduct(misses, filled(count, 0), 1), count);
    const risks = Float64Array.from(slopes, (slope) => dot(slope, weights));
    const gain = risks.map((risk) => risk - risks[count - 1]);
    return new QuadraticSolver(hessian, longOnly(count)).solve({ gain, tolerance: 1 }).slice();
  });
}
