import { loadLinearSolver, minimizeCvar } from "../exact/cvar-programme.js";
import { defineObjective, type Objective, type Problem } from "./objective.js";
import { confidenceKey, cvarScorer, ratioScorer, requireReturns } from "./scoring.js";
import { hasPositiveExcess } from "./sharpe.js";

function leastCvar(problem: Problem, confidence: number) {
  const returns = requireReturns(problem, "CVaR");
  const size = problem.symbols.length;
  return {
    sense: "least",
    isExactSlow: true,
    scorer: (count) => cvarScorer(returns, size, confidence, count),
    exact: (excess?: Float64Array) => ({
      weights: minimizeCvar(returns, ((1 - confidence) * returns.length) / size, problem.constraints, excess),
      isGlobal: true,
    }),
  } satisfies Objective;
}

function meanOverCvar(problem: Problem, confidence: number): Objective {
  const { riskFree } = problem;
  const risk = leastCvar(problem, confidence);
  const mean = problem.estimates.mean(problem.warn);
  return {
    sense: "greatest",
    isExactSlow: true,
    scorer: (count) => ratioScorer(mean, riskFree, risk.scorer(count), count),
    exact: () => risk.exact(mean.map((value) => value - riskFree)),
    substitute: hasPositiveExcess(problem, mean, "least CVaR") ? undefined : risk,
  };
}

function defineTailObjective(description: string, create: (problem: Problem, confidence: number) => Objective) {
  return defineObjective({
    description,
    keys: { confidence: confidenceKey },
    async prepare({ confidence }, wantsExact) {
      if (wantsExact) await loadLinearSolver();
      return { create: (problem) => create(problem, confidence) };
    },
  });
}

export const cvar = defineTailObjective("least CVaR", leastCvar);
export const meanCvar = defineTailObjective("greatest excess mean / CVaR", meanOverCvar);
