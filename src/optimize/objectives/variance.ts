import type { SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { QuadraticSolver } from "../exact/quadratic.js";
import { defineObjective, type Objective, type Problem } from "./objective.js";
import { varianceScorer } from "./scoring.js";

export function leastVariance(
  { estimates, warn }: Problem,
  covariance: SymmetricMatrix = estimates.covariance(warn),
): Objective {
  const gain = new Float64Array(covariance.size);
  return {
    sense: "least",
    inverts: covariance,
    scorer: (count) => varianceScorer(covariance, count),
    exact: (within) => new QuadraticSolver(covariance, within, { warn }).solve({ gain, tolerance: 0 }),
  };
}

export const variance = defineObjective({
  description: "least variance",
  keys: {},
  prepare: () => ({ create: (problem) => leastVariance(problem) }),
});

export const trackingError = defineObjective({
  description: "least variance of the return less the benchmark's",
  keys: {},
  prepare: () => ({
    needsBenchmark: true,
    create: (problem) => leastVariance(problem, problem.estimates.activeCovariance(problem.warn)),
  }),
});
