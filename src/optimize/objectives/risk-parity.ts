import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { fraction, symbolList, symbolRecord } from "../../common/options.js";
import { multiplierBy, parityErrors } from "../../numerics/kernels.js";
import { multiplierNear } from "../../numerics/rounded-product.js";
import { copyRow, normalize, sum } from "../../numerics/vectors.js";
import { allocate, type Block, copyOf } from "../../numerics/workspace.js";
import { isWithin } from "../constraints/constraints.js";
import { nearestFeasible } from "../constraints/feasibility.js";
import { limitsNeedProgramme } from "../constraints/risk-limits.js";
import { approachRiskBudgets } from "../exact/constrained-risk-budgets.js";
import { linearSolver } from "../exact/linear-programme.js";
import { matchRiskBudgets } from "../exact/risk-budgets.js";
import { checkConfidence, RISK_MEASURES, riskKeys } from "../risk/index.js";
import type { Scorer } from "../scorer.js";
import { type Budgets, budgetsIn, scaledIntoRange } from "./budgets.js";
import { leastCash } from "./cash-funds.js";
import { leastVariance } from "./least-risk.js";
import { logParity } from "./log-parity.js";
import { defineObjective, needsOf, type Objective, type Problem } from "./objective.js";

export const riskParity = defineObjective({
  description: "shares of risk, by any measure, as near to their budgets as can be",
  keys: {
    budgets: symbolRecord(fraction.positive())
      .optional()
      .describe("shares of risk, {SYMBOL: share}; equal if left out"),
    short: symbolList.optional().describe("assets to hold short, which needs a minWeight below 0"),
    ...riskKeys("variance"),
    form: z
      .enum(["squares", "log"])
      .optional()
      .describe(
        "least squared error of the shares, the default for variance, or least risk - sum of budget x ln weight",
      ),
  },
  // The logarithmic form asks the exact solver whether there is risk to share out, even for a search.
  libraries: ({ risk, form }) => (form === "log" || !RISK_MEASURES[risk].isQuadratic ? [linearSolver] : []),
  prepare({ budgets, short = [], risk, confidence, form }, constraints) {
    const measure = RISK_MEASURES[risk];
    checkConfidence(confidence, [risk, ...Object.keys(constraints.riskLimits ?? {})]);
    const needsLog = !measure.isQuadratic || limitsNeedProgramme(constraints);
    if (form === "squares" && needsLog) {
      const cause = measure.isQuadratic ? "these riskLimits" : `risk=${risk}`;
      throw new InputError(`form=squares cannot go with ${cause}. Use form=log.`);
    }
    if (form !== "log" && !needsLog)
      return { isNotConvex: true, create: (problem) => leastSquares(problem, budgetsIn(problem, budgets, short)) };
    return {
      ...needsOf(measure),
      create: (problem) => logParity(problem, measure, confidence, budgetsIn(problem, budgets, short)),
    };
  },
});

/** The least mean squared distance of the shares of variance from their budgets. */
function leastSquares(problem: Problem, { budgets, signs, constraints }: Budgets): Objective {
  const { symbols, estimates, warn } = problem;
  const covariance = estimates.covariance(warn);
  const parity = matchRiskBudgets(problem.assetEstimates.covariance(warn), budgets, signs);
  if (parity === undefined) {
    warn("riskless-portfolio", "some portfolio had no risk to share out, so the one of least variance was taken");
  }
  // With these signs parity may exist only for a portfolio that is short on the whole.
  const isNetLong = parity !== undefined && sum(parity) > 0;
  const weights = scaledIntoRange(normalize(isNetLong ? parity : copyOf(budgets)), constraints);
  const isInReach = isNetLong && isWithin(constraints, weights) && weights.subarray(0, symbols.length).some(Boolean);
  // Cash has no share of the risk, and wants none.
  const allBudgets = covariance.size > budgets.length ? copyOf([...budgets, 0]) : budgets;
  return {
    sense: "least",
    isLocal: !isInReach,
    riskBudgets: budgets,
    hasAbsoluteGap: true,
    mayNeedAllAssets: true,
    constraints,
    breakTie: leastCash(constraints),
    substitute: parity === undefined ? { ...leastVariance(problem), constraints } : undefined,
    scorer: (count) => parityScorer(covariance.toDense(), allBudgets, symbols.length, count),
    exact() {
      if (isInReach) return weights;
      warn(
        "parity-out-of-reach",
        "the constraints rule out exact risk parity, so the nearest local optimum was taken, which may drop assets. form=log keeps them all",
      );
      const start = nearestFeasible(weights, constraints) as Float64Array;
      return approachRiskBudgets(covariance.toDense(), allBudgets, constraints, start);
    },
  };
}

/** From this size on, nearly all of a search's time would go into the exact product of its candidates and the covariance. */
const LEAST_ROUNDED_SIZE = 64;

/** The mean over the assets of (w_i (Cw)_i / w'Cw - budget_i)^2. One portfolio on its own is always scored exactly. */
function parityScorer(covariance: Block, budgets: Block, assets: number, count: number): Scorer {
  const size = budgets.length;
  const marginals = allocate(count * size);
  const score: Scorer = (population, values) => {
    parityErrors(population, marginals, budgets, values);
    for (let row = 0; row < count; row++) values[row] /= assets;
  };
  if (count === 1 || size < LEAST_ROUNDED_SIZE) {
    const multiply = multiplierBy(covariance, size);
    return (population, values) => {
      multiply(population, marginals);
      score(population, values);
    };
  }
  const multiply = multiplierNear(covariance, size, count);
  // The best candidate so far is the center, since the candidates that matter lie near it.
  const best = copyOf(budgets);
  let leastValue = Number.POSITIVE_INFINITY;
  return (population, values) => {
    multiply(population, best, marginals);
    score(population, values);
    for (let row = 0; row < count; row++) {
      if (!(values[row] < leastValue)) continue;
      leastValue = values[row];
      copyRow(population, row, best, 0, size);
    }
  };
}
