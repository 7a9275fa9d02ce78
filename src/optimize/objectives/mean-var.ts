import * as z from "zod";
import { normalQuantile } from "../../numerics/normal.js";
import { copyRow } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import { EfficientFrontier } from "../exact/efficient-frontier.js";
import { defineObjective, type Objective, type Problem, TAIL_EFFORT } from "./objective.js";
import { confidenceKey, requireReturns, tradeOffScorer, varScorer, volatilityScorer } from "./scoring.js";

export const meanVar = defineObjective({
  description: "greatest 2 tau x mean - VaR",
  keys: {
    tau: z.number().min(0).max(1e6).default(1).describe("risk tolerance"),
    confidence: confidenceKey,
    var: z.enum(["normal", "historical", "monte-carlo", "bootstrap"]).default("normal").describe("how VaR is found"),
    simulations: z.int().min(100).max(1e6).default(2000).describe("scenarios drawn for monte-carlo and bootstrap"),
  },
  async prepare({ tau, confidence, var: method, simulations }) {
    if (method === "normal") return { create: (problem) => withNormalVar(problem, tau, normalQuantile(confidence)) };
    const draw = await scenarioSource(method, simulations);
    return {
      effort: TAIL_EFFORT,
      noExactSolver: `${method} VaR is not convex`,
      create(problem) {
        const mean = problem.estimates.mean(problem.warn);
        const scenarios = draw(problem);
        return {
          sense: "greatest",
          scorer: (count) =>
            tradeOffScorer(mean, 2 * tau, varScorer(scenarios, mean.length, confidence, count), 1, count),
        };
      },
    };
  },
});

/** With VaR = z x sd - mean, the objective is (2 tau + 1) x mean - z x sd. */
function withNormalVar({ estimates, constraints, warn }: Problem, tau: number, zScore: number): Objective {
  const mean = estimates.mean(warn);
  const covariance = estimates.covariance(warn);
  const reward = 2 * tau + 1;
  return {
    sense: "greatest",
    invertsCovariance: true,
    scorer: (count) => tradeOffScorer(mean, reward, volatilityScorer(covariance, mean.length, count), zScore, count),
    exact() {
      const frontier = new EfficientFrontier(mean, covariance, constraints, warn);
      const weights = frontier.where((tolerance, { variance }) => tolerance * zScore - reward * Math.sqrt(variance));
      return { weights, isGlobal: true };
    },
  };
}

async function scenarioSource(method: string, simulations: number): Promise<(problem: Problem) => Block> {
  if (method === "historical") return (problem) => requireReturns(problem, "historical VaR");
  if (method === "monte-carlo") {
    const { drawMultivariateNormal } = await import("../../numerics/multivariate-normal.js");
    return ({ estimates, warn, random }) =>
      drawMultivariateNormal(estimates.mean(warn), estimates.covariance(warn), simulations, random());
  }
  return (problem) => {
    const returns = requireReturns(problem, "bootstrap VaR");
    const assets = problem.symbols.length;
    const random = problem.random();
    const resampled = allocate(simulations * assets);
    for (let row = 0; row < simulations; row++)
      copyRow(returns, random.integer(returns.length / assets), resampled, row, assets);
    return resampled;
  };
}
