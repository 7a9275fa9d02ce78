import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { canReachMean, highestMean, withLeastMean } from "../constraints/reach.js";
import { EfficientFrontier } from "../exact/efficient-frontier.js";
import { defineObjective, type Objective, type Problem } from "./objective.js";
import { tradeOffScorer, varianceScorer } from "./scoring.js";
import { leastVariance } from "./variance.js";

const DEFAULT_RISK_AVERSION = 3;

export const markowitz = defineObjective({
  description: "least variance for a target return, or greatest mean - riskAversion / 2 x variance",
  keys: {
    targetReturn: z.number().optional().describe("least yearly mean return, 0.1 for 10%"),
    riskAversion: z
      .number()
      .positive()
      .optional()
      .describe(`weight on variance; ${DEFAULT_RISK_AVERSION} unless there is a targetReturn`),
  },
  prepare({ targetReturn, riskAversion }) {
    if (targetReturn === undefined)
      return { create: (problem) => utility(problem, riskAversion ?? DEFAULT_RISK_AVERSION) };
    if (riskAversion !== undefined) throw new InputError("Give targetReturn or riskAversion, not both.");
    return { create: (problem) => leastVarianceFor(problem, targetReturn) };
  },
});

function utility({ estimates, constraints, warn }: Problem, riskAversion: number): Objective {
  const mean = estimates.mean(warn);
  const covariance = estimates.covariance(warn);
  return {
    sense: "greatest",
    invertsCovariance: true,
    scorer: (count) => tradeOffScorer(mean, 1, varianceScorer(covariance, mean.length, count), riskAversion / 2, count),
    exact: () => ({
      weights: new EfficientFrontier(mean, covariance, constraints, warn).at(1 / riskAversion).weights,
      isGlobal: true,
    }),
  };
}

function leastVarianceFor(problem: Problem, yearlyTarget: number): Objective {
  const { estimates, constraints, periodsPerYear, warn } = problem;
  const mean = estimates.mean(warn);
  let target = yearlyTarget / periodsPerYear;
  // The very highest mean leaves a single portfolio, and solvers need a sliver of room around it.
  const sliver = 1e-9 * mean.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (!canReachMean(constraints, mean, target + sliver)) {
    const highest = highestMean(constraints, mean);
    if (highest < target - 100 * sliver) {
      const yearly = Number((highest * periodsPerYear).toPrecision(4));
      warn(
        "target-unreachable",
        `targetReturn ${yearlyTarget} was above the highest mean within the constraints, ${yearly}`,
      );
    }
    target = highest - sliver;
  }
  return {
    ...leastVariance(problem),
    constraints: withLeastMean(constraints, mean, target),
    exact() {
      const frontier = new EfficientFrontier(mean, estimates.covariance(warn), constraints, warn);
      const safest = frontier.at(0);
      const weights = safest.mean >= target ? safest.weights : frontier.where((_, point) => point.mean - target);
      return { weights, isGlobal: true };
    },
  };
}
