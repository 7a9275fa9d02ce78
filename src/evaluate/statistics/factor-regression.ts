// Least squares of excess returns on factors, with the standard errors of Newey and West (1987).
import { factorize } from "../../numerics/cholesky.js";
import { finiteOrNull, mean } from "../../numerics/descriptive.js";
import { dot } from "../../numerics/vectors.js";
import { withWorkspace } from "../../numerics/workspace.js";

export interface FactorRegression {
  /** Yearly. */
  alpha: number;
  loadings: Record<string, number>;
  /** Of `alpha` and of each loading. */
  tStatistics: Record<string, number | null>;
  rSquared: number | null;
  observations: number;
  lags: number;
}

/**
 * Fits excess = alpha / P + sum of loading x factor, with P bars a year. Null when there are too few returns, or one
 * factor is a mix of the others.
 */
export function regressOnFactors(
  excess: Float64Array,
  factors: Readonly<Record<string, Float64Array>>,
  periodsPerYear: number,
): FactorRegression | null {
  const observations = excess.length;
  const raw = [excess.map(() => 1), ...Object.values(factors).map((series) => series.subarray(0, observations))];
  // Columns of length 1 let one tolerance tell which depend on others.
  const lengths = raw.map((column) => Math.sqrt(dot(column, column)));
  const columns = raw.map((column, i) => column.map((value) => value / lengths[i]));
  if (observations <= columns.length) return null;
  return withWorkspace(() => {
    const factor = factorize(
      columns.flatMap((a) => columns.map((b) => dot(a, b))),
      columns.length,
      1e-12,
    );
    if (factor === undefined) return null;
    const mix = (weights: Float64Array) =>
      excess.map((_, bar) => columns.reduce((total, column, i) => total + weights[i] * column[bar], 0));
    const scaled = factor.solve(columns.map((column) => dot(column, excess)));
    const residuals = mix(scaled).map((fitted, bar) => excess[bar] - fitted);
    // The rule of thumb of Newey and West (1994).
    const lags = Math.floor(4 * (observations / 100) ** (2 / 9));
    // A coefficient's variance is the sum of its scores' autocovariances, with the weights 1 - lag / (lags + 1).
    const tStatistics = columns.map((_, i) => {
      const scores = mix(factor.solve(columns.map((_, j) => Number(i === j)))).map(
        (weight, bar) => weight * residuals[bar],
      );
      let variance = dot(scores, scores);
      for (let lag = 1; lag <= lags; lag++) variance += 2 * (1 - lag / (lags + 1)) * dot(scores.subarray(lag), scores);
      return variance > 1e-26 ? scaled[i] / Math.sqrt(variance) : null;
    });
    const names = Object.keys(factors);
    const average = mean(excess);
    return {
      alpha: (periodsPerYear * scaled[0]) / lengths[0],
      loadings: Object.fromEntries(names.map((name, i) => [name, scaled[i + 1] / lengths[i + 1]])),
      tStatistics: Object.fromEntries(["alpha", ...names].map((name, i) => [name, tStatistics[i]])),
      rSquared: finiteOrNull(
        1 - dot(residuals, residuals) / excess.reduce((total, value) => total + (value - average) ** 2, 0),
      ),
      observations,
      lags,
    };
  });
}
