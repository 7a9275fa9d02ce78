import { loadLinearSolver, minimizeCvar } from "../exact/cvar-programme.js";
import { defineObjective, type Objective, type Problem } from "./objective.js";
import { confidenceKey, cvarScorer, LEAST_RISK, meanRiskScorer, requireReturns, scenariosOf } from "./scoring.js";
import { hasPositiveExcess } from "./sharpe.js";

function leastCvar(problem: Problem, confidence: number) {
  const returns = requireReturns(problem, "CVaR");
  const scenarios = scenariosOf(returns, problem.symbols.length);
  return {
    sense: "least",
    scorer: (count) => cvarScorer(scenarios, confidence, count),
    exact: (excess?: Float64Array) => ({
      weights: minimizeCvar(returns, (1 - confidence) * scenarios.length, problem.constraints, excess),
      isGlobal: true,
    }),
  } satisfies Objective;
}

function meanOverCvar(problem: Problem, confidence: number): Objective {
  const { riskFree } = problem;
  const risk = leastCvar(problem, confidence);
  const mean = problem.estimates.mean(problem.warn);
  const ratio = (portfolioMean: number, loss: number) => (portfolioMean - riskFree) / Math.max(loss, LEAST_RISK);
  return {
    sense: "greatest",
    scorer: (count) => meanRiskScorer(mean, count, risk.scorer(count), ratio),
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
