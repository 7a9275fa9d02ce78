// The exact answer to a problem, and how far a search's answer is from it.
import { InputError } from "../common/errors.js";
import { count } from "../common/text.js";
import { type Constraints, tidyWeights } from "./constraints/constraints.js";
import { type Relaxation, searchHoldings } from "./exact/holdings-limit.js";
import type { Objective } from "./objectives/objective.js";
import { scoreOne } from "./objectives/scoring.js";

/** How many convex problems may be solved for `maxHoldings`: to answer, to report a gap, and to check one window of a walk. */
const MOST_SOLVES = { answer: 100_000, gap: 20_000, check: 200 };
/** The solves of the linear programme take about so many times as long. */
const LINEAR_SOLVE = 20;

function mostSolves(purpose: keyof typeof MOST_SOLVES, { assets }: Constraints, { isLinear }: Objective): number {
  return Math.max(20, MOST_SOLVES[purpose] / (Math.max(1, assets / 50) * (isLinear ? LINEAR_SOLVE : 1)));
}

const isLimited = ({ maxHoldings, assets }: Constraints) => maxHoldings < assets;
const signOf = ({ sense }: Objective) => (sense === "least" ? 1 : -1);

function relaxationOf(objective: Objective): Relaxation {
  return (within) => {
    const weights = objective.canSolve?.(within) === false ? undefined : objective.exact?.(within);
    return weights && { weights, cost: signOf(objective) * scoreOne(objective.scorer, weights) };
  };
}

export function solveExactly(objective: Objective, constraints: Constraints): Float64Array {
  if (!isLimited(constraints)) return objective.exact?.(constraints) as Float64Array;
  const { weights, isProven } = searchHoldings(
    constraints,
    relaxationOf(objective),
    mostSolves("answer", constraints, objective),
  );
  const holdings = count(constraints.maxHoldings, "holding");
  if (!isProven) {
    throw new InputError(
      `${holdings} among ${constraints.assets} assets are too many choices for the exact solver. Add solver=de, or select fewer assets.`,
    );
  }
  if (weights) return weights;
  const aim = objective.canSolve ? " with a positive reward" : "";
  throw new InputError(`no portfolio of ${holdings} meets the constraints${aim}. Raise maxHoldings.`);
}

/** The objective's best value, where that can be proven. */
export function optimumOf(
  objective: Objective,
  constraints: Constraints,
  purpose: "answer" | "gap",
): number | undefined {
  if (objective.isLocal) {
    // It is run for its warning.
    objective.exact?.(constraints);
    return undefined;
  }
  const { weights, isProven } = isLimited(constraints)
    ? searchHoldings(constraints, relaxationOf(objective), mostSolves(purpose, constraints, objective))
    : { weights: objective.exact?.(constraints), isProven: true };
  if (weights === undefined || !isProven) return undefined;
  return valueAt(objective, tidyWeights(new Float64Array(objective.breakTie?.(weights) ?? weights), constraints));
}

/** The distance from the optimum as a share of it. Risk parity's optimum is zero, so there it is the plain distance. */
export function gapBetween(value: number, optimum: number, isAbsolute: boolean): number {
  return Math.abs(value - optimum) / (isAbsolute || value === optimum ? 1 : Math.abs(optimum));
}

const FAR = 0.05;

/** Whether a search ended over 5% from the optimum, or with risk contributions typically a tenth off their budgets. */
export function isFarFromOptimum(objective: Objective, constraints: Constraints, weights: Float64Array): boolean {
  if (objective.isLocal) return false;
  const value = valueAt(objective, weights);
  if (isLimited(constraints)) {
    const cost = signOf(objective) * value;
    // An optimum at this cost would leave a gap of just 5%.
    const farCost = cost / (cost > 0 ? 1 + FAR : 1 - FAR);
    const most = mostSolves("check", constraints, objective);
    return searchHoldings(constraints, relaxationOf(objective), most, farCost).weights !== undefined;
  }
  const best = objective.exact?.(constraints);
  if (best === undefined) return false;
  const isAbsolute = objective.riskBudgets !== undefined;
  const gap = gapBetween(value, valueAt(objective, objective.breakTie?.(best) ?? best), isAbsolute);
  return gap > (isAbsolute ? (0.1 / weights.length) ** 2 : FAR);
}

export function isRiskless({ riskScorer }: Objective, weights: Float64Array): boolean {
  return riskScorer !== undefined && scoreOne(riskScorer, weights) < 1e-8;
}

/** NaN for a ratio over a portfolio without risk. */
export function valueAt(objective: Objective, weights: Float64Array): number {
  return isRiskless(objective, weights) ? Number.NaN : scoreOne(objective.untiltedScorer ?? objective.scorer, weights);
}
