import { quadraticForm, type SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { addMultiple, dot } from "../../numerics/vectors.js";
import { allocate, copyOf, filled, withWorkspace } from "../../numerics/workspace.js";
import { greatest, INFINITY, type Programme } from "../exact/programme.js";
import { limitSquares } from "../exact/sum-of-squares.js";
import type { Scorer } from "../scorer.js";
import type { Risk, RiskMeasure } from "./measure.js";

/** sqrt(w' covariance w) */
export const volatility: RiskMeasure = {
  label: "volatility",
  isQuadratic: true,
  isDeviation: true,
  on: (window) => quadraticRisk(window.covariance()),
};

export const variance: RiskMeasure = { ...volatility, label: "variance", isSquared: true };

/** sqrt(w' matrix w) */
export function quadraticRisk(matrix: SymmetricMatrix): Risk {
  return {
    matrix,
    level: Math.sqrt(matrix.level) || 1,
    roughMatrix: () => matrix,
    scorer: (count) => volatilityScorer(matrix, count),
    slopeAt: (weights) =>
      withWorkspace(() => {
        const marginal = matrix.multiply(copyOf(weights), allocate(matrix.size));
        const risk = Math.sqrt(dot(weights, marginal));
        return marginal.map((value) => (risk > 0 ? value / risk : 0));
      }),
    state: (programme, bound, unit) => stateByFactors(programme, matrix, bound, unit),
  };
}

/** For one portfolio, preparing the matrix would cost more than it saves. */
function formScorer(matrix: SymmetricMatrix, count: number): Scorer {
  return count === 1 ? (weights, values) => values.fill(quadraticForm(matrix, weights)) : matrix.quadraticForms(count);
}

export function varianceScorer(covariance: SymmetricMatrix, count: number): Scorer {
  const variancesOf = formScorer(covariance, count);
  return (population, values, held) => {
    variancesOf(population, values, held);
    for (let i = 0; i < count; i++) if (values[i] < 0) values[i] = 0;
  };
}

export function volatilityScorer(covariance: SymmetricMatrix, count: number): Scorer {
  const variancesOf = formScorer(covariance, count);
  return (population, values, held) => {
    variancesOf(population, values, held);
    for (let i = 0; i < count; i++) values[i] = Math.sqrt(Math.abs(values[i]));
  };
}

/** An asset's variance counts as explained by the factors once less than this share of it is left. */
const EXPLAINED = 1e-12;

/**
 * w'Mw is the sum of (factor . w)^2 over the columns of M's Cholesky factor. Only the columns of assets that have been
 * held are computed. Their sum is exact for a portfolio of those assets, and a lower bound for any other.
 */
function stateByFactors(programme: Programme, matrix: SymmetricMatrix, bound: number, unit: number): void {
  const { size } = matrix;
  const addRoot = limitSquares(programme, bound, size);
  const factors: Float64Array[] = [];
  const variances = Float64Array.from({ length: size }, (_, i) => matrix.entry(i, i));
  const unexplained = variances.slice();
  const addFactorsOf = (weights: Float64Array) => {
    const risk = Math.sqrt(quadraticForm(matrix, weights));
    for (;;) {
      const left = unexplained.map((rest, i) => (weights[i] !== 0 && rest > EXPLAINED * variances[i] ? rest : 0));
      const [pivot] = greatest(left, 1, 0);
      if (pivot === undefined) return;
      const column = withWorkspace(() =>
        matrix.multiply(filled(size, 0).fill(1, pivot, pivot + 1), allocate(size)).slice(),
      );
      for (const earlier of factors) addMultiple(column, -earlier[pivot], earlier);
      const factor = column.map((value, i) => (unexplained[i] > 0 ? value / Math.sqrt(left[pivot]) : 0));
      factors.push(factor);
      for (let i = 0; i < size; i++) unexplained[i] -= factor[i] ** 2;
      unexplained[pivot] = 0;
      const root = programme.addColumn(0, -INFINITY, INFINITY);
      const slope = factor.map((value) => (value * Math.sqrt(size)) / unit);
      programme.addRow(0, 0, [root], [1], slope);
      addRoot(root, (dot(factor, weights) * Math.sqrt(size)) / risk);
    }
  };
  addFactorsOf(programme.near);
  programme.onSolution((values, weights) => {
    if (Math.sqrt(quadraticForm(matrix, weights)) > unit * values[bound]) addFactorsOf(weights);
  });
}
