import { filled } from "../../numerics/workspace.js";
import { quadraticSolver } from "../exact/quadratic.js";
import { defineObjective, type Objective, type Problem } from "./objective.js";
import { varianceScorer } from "./scoring.js";

export function leastVariance({ symbols, estimates, constraints, warn }: Problem): Objective {
  const covariance = estimates.covariance(warn);
  return {
    sense: "least",
    invertsCovariance: true,
    scorer: (count) => varianceScorer(covariance, symbols.length, count),
    exact: () => ({
      weights: quadraticSolver(covariance, constraints, warn)(filled(symbols.length, 0)),
      isGlobal: true,
    }),
  };
}

export const variance = defineObjective({
  description: "least variance",
  keys: {},
  prepare: () => ({ create: leastVariance }),
});
