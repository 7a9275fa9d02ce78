// Jorion, "Bayes-Stein Estimation for Portfolio Analysis" (1986).
import { factorize } from "../../numerics/cholesky.js";
import { dot, sum } from "../../numerics/vectors.js";
import { copyOf, filled } from "../../numerics/workspace.js";
import { defineMean } from "../estimator.js";

/**
 * g + (1 - intensity) x (mean - g), with g the mean of the least-variance portfolio. For N assets and T returns,
 * intensity = (N + 2) / (N + 2 + T x (mean - g)' covariance^-1 (mean - g)).
 */
export const bayesStein = defineMean({
  description: "shrunk towards the mean of the least-variance portfolio",
  keys: {},
  estimate(prior) {
    const bars = prior.sample.returns("mean=bayes-stein").length / prior.sample.symbols.length;
    const [mean, covariance] = [prior.mean(), prior.covariance()];
    const { size, level } = covariance;
    // The ridge lets identical assets through, and changes nothing else.
    const factor = factorize(covariance.toDense(), size, 0, 1e-12 * level);
    if (factor === undefined) return { mean };
    const safest = factor.solve(filled(size, 1));
    const grandMean = dot(safest, mean) / sum(safest);
    const apart = mean.map((value) => value - grandMean);
    // The inverse of a sample covariance is too large on average, by this factor.
    const bias = bars > size + 2 ? (bars - 1) / (bars - size - 2) : 1;
    const intensity = (size + 2) / (size + 2 + (bars * dot(apart, factor.solve(apart))) / bias);
    return { mean: copyOf(apart.map((value) => grandMean + (1 - intensity) * value)) };
  },
});
