import { type CvarAim, linearSolver, optimizeCvar } from "../exact/cvar-programme.js";
import { leastCash } from "./cash-funds.js";
import { defineObjective, type Objective, type Problem, TAIL_EFFORT } from "./objective.js";
import { confidenceKey, cvarScorer, ratioScorer, requireReturns, scoreOne } from "./scoring.js";
import { hasPositiveExcess } from "./sharpe.js";

function tailOf(problem: Problem, confidence: number) {
  const returns = requireReturns(problem, "CVaR");
  const size = problem.constraints.lower.length;
  return {
    scorer: (count: number) => cvarScorer(returns, size, confidence, count),
    solve: (aim?: CvarAim) =>
      optimizeCvar(returns, ((1 - confidence) * returns.length) / size, problem.constraints, aim),
  };
}

function leastCvar(problem: Problem, confidence: number): Objective {
  const { scorer, solve } = tailOf(problem, confidence);
  return { sense: "least", isExactSlow: true, scorer, exact: () => ({ weights: solve(), isGlobal: true }) };
}

function meanOverCvar(problem: Problem, confidence: number): Objective {
  const { riskFree } = problem;
  const { scorer, solve } = tailOf(problem, confidence);
  const mean = problem.estimates.mean(problem.warn);
  return {
    sense: "greatest",
    isExactSlow: true,
    riskScorer: scorer,
    breakTie: riskFree === 0 ? leastCash(problem.constraints) : undefined,
    scorer: (count) => ratioScorer(mean, riskFree, scorer(count), count),
    exact() {
      const excess = mean.map((value) => value - riskFree);
      const weights = solve({ excess, isLossless: false });
      // Among portfolios whose tail loses nothing, the floor under the ratio makes a search prefer the greatest mean.
      return { weights: scoreOne(scorer, weights) > 0 ? weights : solve({ excess, isLossless: true }), isGlobal: true };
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
      isLinear: true,
      create: (problem) => create(problem, confidence),
    }),
  });
}

export const cvar = defineTailObjective("least CVaR", leastCvar);
export const meanCvar = defineTailObjective("greatest excess mean / CVaR", meanOverCvar);
