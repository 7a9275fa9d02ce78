import type { SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { type Block, copyOf } from "../../numerics/workspace.js";
import { canReachMean } from "../constraints/feasibility.js";
import { EfficientFrontier } from "../exact/efficient-frontier.js";
import { leastCash, withCashFundsAsCash } from "./cash-funds.js";
import { defineObjective, type Objective, type Problem } from "./objective.js";
import { ratioScorer, volatilityScorer } from "./scoring.js";
import { leastVariance } from "./variance.js";

/** Whether some portfolio beats the risk-free rate. If none does, a ratio would be highest for the riskiest one. */
export function hasPositiveExcess({ constraints, riskFree, warn }: Problem, mean: Block, instead: string): boolean {
  if (canReachMean(constraints, mean, riskFree + 1e-12)) return true;
  warn("no-positive-excess", `no portfolio's mean was above the risk-free rate, so the one of ${instead} was taken`);
  return false;
}

/** The greatest (reward - hurdle) / sd. */
function rewardToVolatility(
  { warn }: Problem,
  covariance: SymmetricMatrix,
  reward: Block,
  hurdle: number,
  untilted?: { reward: Block; hurdle: number },
): Objective {
  const riskScorer = (count: number) => volatilityScorer(covariance, count);
  return {
    sense: "greatest",
    riskScorer,
    inverts: covariance,
    scorer: (count) => ratioScorer(reward, hurdle, riskScorer(count), count),
    untiltedScorer: untilted && ((count) => ratioScorer(untilted.reward, untilted.hurdle, riskScorer(count), count)),
    canSolve: (within) => canReachMean(within, reward, hurdle + 1e-12),
    exact: (within) => new EfficientFrontier(reward, covariance, within, { warn }).tangency(hurdle),
  };
}

export const sharpe = defineObjective({
  description: "greatest one-bar Sharpe ratio",
  keys: {},
  prepare: () => ({
    create(problem) {
      const { mean, fairMean, covariance, constraints, breakTie } = withCashFundsAsCash(problem);
      const cleaned = { ...problem, constraints };
      const substitute = hasPositiveExcess(cleaned, mean, "least variance") ? undefined : leastVariance(problem);
      const untilted = fairMean && { reward: fairMean, hurdle: problem.riskFree };
      return {
        ...rewardToVolatility(cleaned, covariance, mean, problem.riskFree, untilted),
        constraints,
        breakTie,
        substitute,
      };
    },
  }),
});

export const diversification = defineObjective({
  description: "greatest ratio of the weighted volatilities to the portfolio's",
  keys: {},
  prepare: () => ({
    create(problem) {
      const { estimates, constraints, warn } = problem;
      const covariance = estimates.covariance(warn);
      const deviations = copyOf(constraints.lower.map((_, i) => Math.sqrt(covariance.entry(i, i))));
      // A sliver of a hurdle keeps all cash, whose ratio is 0 / 0, from winning.
      const hurdle = deviations.length > constraints.assets ? 1e-9 * Math.sqrt(covariance.level) : 0;
      return { ...rewardToVolatility(problem, covariance, deviations, hurdle), breakTie: leastCash(constraints) };
    },
  }),
});
