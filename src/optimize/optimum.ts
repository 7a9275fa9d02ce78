// The exact answer to a problem, and how far a search's answer is from it.
import { InputError } from "../common/errors.js";
import { count } from "../common/text.js";
import { type Constraints, isConvex, tidyWeights } from "./constraints/constraints.js";
import { type Relaxation, searchHoldings } from "./exact/holdings-limit.js";
import type { Objective } from "./objectives/objective.js";
import { scoreOne } from "./scorer.js";

/**
 * How many convex problems branch and bound may solve: to answer, to report a gap, to check one window of a walk, and
 * before `minPosition` goes to a search.
 */
const MOST_SOLVES = { answer: 100_000, gap: 20_000, check: 200, positions: 20_000 };
/** A linear programme takes about so many times as long. */
const LINEAR_SOLVE = 20;

/** A problem for the exact solver. */
export interface ExactProblem {
  objective: Objective;
  constraints: Constraints;
  needsProgramme: boolean;
}

function branchAndBound(problem: ExactProblem, purpose: keyof typeof MOST_SOLVES, ceiling?: number) {
  const { objective, constraints, needsProgramme } = problem;
  const most = MOST_SOLVES[constraints.minPosition > 0 && purpose !== "check" ? "positions" : purpose];
  const solves = most / (Math.max(1, constraints.assets / 50) * (needsProgramme ? LINEAR_SOLVE : 1));
  return searchHoldings(constraints, relaxationOf(objective), Math.max(20, solves), ceiling);
}

const signOf = ({ sense }: Objective) => (sense === "least" ? 1 : -1);

function relaxationOf(objective: Objective): Relaxation {
  return (within) => {
    const weights = objective.canSolve?.(within) === false ? undefined : objective.exact?.(within);
    return weights && { weights, cost: costOf(objective, weights) };
  };
}

/** Where `minPosition` leaves too many choices, it is the best portfolio found, if any, and not proven. */
export function solveExactly(problem: ExactProblem): { weights?: Float64Array; isProven: boolean } {
  const { objective, constraints } = problem;
  if (isConvex(constraints)) return { weights: objective.exact?.(constraints), isProven: true };
  const { assets, maxHoldings, minPosition } = constraints;
  const { weights, isProven } = branchAndBound(problem, "answer");
  const holdings = count(maxHoldings, "holding");
  if (!isProven && minPosition === 0) {
    throw new InputError(
      `${holdings} among ${assets} assets are too many choices for the exact solver. Add solver=de, or select fewer assets.`,
    );
  }
  if (weights || !isProven) return { weights, isProven };
  const aim = objective.canSolve ? " with a positive reward" : "";
  const [what, remedy] =
    minPosition > 0
      ? [
          `positions of ${minPosition} or more`,
          `Lower minPosition${maxHoldings < assets ? " or raise maxHoldings" : ""}`,
        ]
      : [holdings, "Raise maxHoldings"];
  throw new InputError(`no portfolio of ${what} meets the constraints${aim}. ${remedy}.`);
}

export function costOf(objective: Objective, weights: Float64Array): number {
  return signOf(objective) * scoreOne(objective.scorer, weights);
}

/** The objective's best value, where that can be proven. */
export function optimumOf(problem: ExactProblem, purpose: "answer" | "gap"): number | undefined {
  const { objective, constraints } = problem;
  if (objective.isLocal) {
    // It is run for its warning.
    objective.exact?.(constraints);
    return undefined;
  }
  const { weights, isProven } = isConvex(constraints) ? solveExactly(problem) : branchAndBound(problem, purpose);
  if (weights === undefined || !isProven) return undefined;
  return valueAt(objective, tidyWeights(new Float64Array(objective.breakTie?.(weights) ?? weights), constraints));
}

/** |value - optimum| / |optimum|. With `isAbsolute` it is not divided, as for risk parity, whose optimum is zero. */
export function gapBetween(value: number, optimum: number, isAbsolute: boolean): number {
  return Math.abs(value - optimum) / (isAbsolute || value === optimum ? 1 : Math.abs(optimum));
}

const FAR = 0.05;

/** Whether a search ended over 5% from the optimum, or with risk contributions typically a tenth off their budgets. */
export function isFarFromOptimum(problem: ExactProblem, weights: Float64Array): boolean {
  const { objective, constraints } = problem;
  if (objective.isLocal) return false;
  const value = valueAt(objective, weights);
  if (!isConvex(constraints)) {
    const cost = signOf(objective) * value;
    // An optimum at this cost would leave a gap of just 5%.
    const farCost = cost / (cost > 0 ? 1 + FAR : 1 - FAR);
    return branchAndBound(problem, "check", farCost).weights !== undefined;
  }
  const best = objective.exact?.(constraints);
  if (best === undefined) return false;
  const isAbsolute = objective.hasAbsoluteGap === true;
  const gap = gapBetween(value, valueAt(objective, objective.breakTie?.(best) ?? best), isAbsolute);
  return gap > (isAbsolute ? (0.1 / weights.length) ** 2 : FAR);
}

export function isRiskless({ risk, isRatio }: Objective, weights: Float64Array): boolean {
  return isRatio === true && risk !== undefined && scoreOne(risk.scorer, weights) < 1e-8;
}

/** NaN for a ratio over a portfolio without risk. */
export function valueAt(objective: Objective, weights: Float64Array): number {
  return isRiskless(objective, weights) ? Number.NaN : scoreOne(objective.untiltedScorer ?? objective.scorer, weights);
}
