import { copyOf } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import { canReachMean } from "../constraints/feasibility.js";
import { type CvarAim, optimizeCvar } from "../exact/cvar-programme.js";
import { linearSolver } from "../exact/linear-programme.js";
import { leastCash } from "./cash-funds.js";
import { defineObjective, type Objective, type Problem, TAIL_EFFORT } from "./objective.js";
import { confidenceKey, cvarScorer, ratioScorer, requireReturns, scoreOne } from "./scoring.js";
import { hasPositiveExcess } from "./sharpe.js";

/** What the rounding of a linear programme leaves of a CVaR of zero. */
const NO_LOSS = 1e-12;

function tailOf(problem: Problem, confidence: number) {
  const returns = requireReturns(problem, "CVaR");
  const size = problem.constraints.lower.length;
  return {
    scorer: (count: number) => cvarScorer(returns, size, confidence, count),
    solve: (within: Constraints, aim?: CvarAim) =>
      optimizeCvar(returns, ((1 - confidence) * returns.length) / size, within, aim),
  };
}

function leastCvar(problem: Problem, confidence: number): Objective {
  const { scorer, solve } = tailOf(problem, confidence);
  return { sense: "least", isLinear: true, scorer, exact: solve };
}

function meanOverCvar(problem: Problem, confidence: number): Objective {
  const { riskFree } = problem;
  const { scorer, solve } = tailOf(problem, confidence);
  const mean = problem.estimates.mean(problem.warn);
  return {
    sense: "greatest",
    isLinear: true,
    riskScorer: scorer,
    breakTie: riskFree === 0 ? leastCash(problem.constraints) : undefined,
    scorer: (count) => ratioScorer(mean, riskFree, scorer(count), count),
    canSolve: (within) => canReachMean(within, mean, riskFree + 1e-12),
    exact(within) {
      const excess = copyOf(mean.map((value) => value - riskFree));
      const weights = solve(within, { excess, isLossless: false });
      // Among portfolios whose tail loses nothing, the floor under the ratio makes a search prefer the greatest mean.
      return scoreOne(scorer, weights) > NO_LOSS ? weights : solve(within, { excess, isLossless: true });
    },
    substitute: hasPositiveExcess(problem, mean, "least CVaR") ? undefined : leastCvar(problem, confidence),
  };
}

function defineTailObjective(description: string, create: (problem: Problem, confidence: number) => Objective) {
  return defineObjective({
    description,
    keys: { confidence: confidenceKey },
    prepare: ({ confidence }) => ({
      effort: TAIL_EFFORT,
      exactLibrary: linearSolver,
      create: (problem) => create(problem, confidence),
    }),
  });
}

export const cvar = defineTailObjective("least CVaR", leastCvar);
export const meanCvar = defineTailObjective("greatest excess mean / CVaR", meanOverCvar);
