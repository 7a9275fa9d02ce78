// The exact optimum of each aim for any risk: by an active set where the risk is quadratic, by Newton's method where it
// is smooth, and otherwise by a linear programme. The constraints must allow a portfolio.
import type { Warn } from "../../common/warning.js";
import type { SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { dot } from "../../numerics/vectors.js";
import type { Constraints } from "../constraints/constraints.js";
import type { Risk } from "../risk/measure.js";
import { quadraticRisk } from "../risk/volatility.js";
import { scoreOne } from "../scorer.js";
import { EfficientFrontier } from "./efficient-frontier.js";
import { descendByNewton } from "./newton.js";
import { INFINITY, NEGLIGIBLE } from "./programme.js";
import { type QuadraticOptions, QuadraticSolver } from "./quadratic.js";
import {
  type Aim,
  largestOf,
  leastRiskAim,
  requireSolution,
  solveProgramme,
  stateGain,
  unitOf,
  withAllLimits,
} from "./solve-programme.js";

/** A risk below this share of a typical return is a rounding error. */
const NO_RISK = 1e-7;

export function hasNoRisk(risk: Risk, weights: Float64Array): boolean {
  return scoreOne(risk.scorer, weights) <= NO_RISK * risk.level;
}

type QuadraticSolve = (matrix: SymmetricMatrix, within: Constraints, warn?: Warn) => Float64Array;

/**
 * A quadratic risk is solved at once. Any other starts from the optimum of its rough matrix, and goes on by Newton's
 * method if it is smooth, or else by a linear programme.
 */
function solveAim(
  risk: Risk,
  within: Constraints,
  aim: Aim,
  costOf: (weights: Float64Array) => number,
  solveFor: QuadraticSolve,
  warn?: Warn,
): Float64Array {
  const { matrix, matrixAt } = risk;
  if (matrix) return requireSolution(withAllLimits(within, solveFor(matrix, within, warn), () => aim));
  const near = solveFor(risk.roughMatrix(), matrixAt ? within : { ...within, risks: [] }).slice();
  // The square root has no slope where there is no risk.
  const smoothCost = (weights: Float64Array) => (hasNoRisk(risk, weights) ? Number.NaN : costOf(weights));
  const step = (weights: Float64Array) => {
    const model = matrixAt?.(weights);
    return model && solveFor(model, within);
  };
  const smooth = matrixAt && descendByNewton(near, smoothCost, step);
  return requireSolution(smooth ? withAllLimits(within, smooth, () => aim) : solveProgramme(within, aim, near));
}

export function solveLeastRisk(risk: Risk, within: Constraints, warn?: Warn): Float64Array {
  const gain = new Float64Array(within.lower.length);
  const solveFor: QuadraticSolve = (matrix, limits, warn) =>
    new QuadraticSolver(matrix, limits, { warn }).solve({ gain, tolerance: 0 });
  return solveAim(risk, within, leastRiskAim(risk), (weights) => scoreOne(risk.scorer, weights), solveFor, warn);
}

/**
 * The greatest (reward - hurdle) / risk. Some portfolio's reward must be above the hurdle. If riskless portfolios are,
 * the answer is the one of them with the greatest reward.
 */
export function solveGreatestRatio(
  risk: Risk,
  reward: Float64Array,
  hurdle: number,
  within: Constraints,
  warn?: Warn,
): Float64Array {
  const excessOf = () => reward.map((value) => value - hurdle);
  // The least risk for a fixed excess reward. That is fixed at the excess of `near`, so that the scale is about 1.
  const aim: Aim = {
    isScaleFree: true,
    state(programme) {
      const excess = excessOf();
      const unit = Math.max(dot(excess, programme.near), 1e-3 * largestOf(excess));
      const slope = excess.map((value) => -value / unit);
      programme.addRow(1, 1, [], [], slope);
      leastRiskAim(risk, 0).state(programme);
    },
  };
  const costOf = (weights: Float64Array) => (hurdle - dot(reward, weights)) / scoreOne(risk.scorer, weights);
  const solveFor: QuadraticSolve = (matrix, limits, warn) =>
    new EfficientFrontier(reward, matrix, limits, { warn }).tangency(hurdle);
  const weights = solveAim(risk, within, aim, costOf, solveFor, warn);
  if (risk.matrix || !hasNoRisk(risk, weights)) return weights;
  const riskless: Aim = {
    state(programme) {
      const excess = excessOf();
      stateGain(programme, excess, largestOf(excess));
      risk.state(programme, programme.addColumn(0, 0, 0), risk.level);
    },
  };
  return solveProgramme(within, riskless, weights) ?? weights;
}

/** The mean, less `price` x the volatility or its square, less `tradeCost` for each unit traded. */
export interface TradeOff {
  mean: Float64Array;
  covariance: SymmetricMatrix;
  price: number;
  isSquared: boolean;
  tradeCost: number;
}

export function solveTradeOff(tradeOff: TradeOff, within: Constraints, options: QuadraticOptions): Float64Array {
  const { mean, covariance, price, isSquared, tradeCost } = tradeOff;
  const frontier = new EfficientFrontier(mean, covariance, within, options, tradeCost);
  const quick = isSquared ? frontier.at(1 / (2 * price)) : frontier.meanLessDeviation(price);
  return requireSolution(withAllLimits(within, quick, () => tradeOffAim(tradeOff, options.holdings)));
}

function tradeOffAim({ mean, covariance, price, isSquared, tradeCost }: TradeOff, holdings?: Float64Array): Aim {
  return {
    state(programme) {
      const risk = quadraticRisk(covariance);
      const riskUnit = unitOf(risk, programme.near);
      const riskCost = price * riskUnit ** (isSquared ? 2 : 1);
      const unit = Math.max(largestOf(mean), riskCost) || 1;
      stateGain(programme, mean, unit);
      if (holdings && tradeCost > 0) programme.addDistance(holdings, tradeCost / unit);
      const bound = programme.addColumn(isSquared ? 0 : riskCost / unit, 0, INFINITY);
      risk.state(programme, bound, riskUnit);
      if (!isSquared) return;
      const square = programme.addColumn(riskCost / unit, 0, INFINITY);
      const addTangent = (at: number) => programme.addRow(-at * at, INFINITY, [square, bound], [1, -2 * at]);
      addTangent(1);
      programme.onSolution((values) => {
        if (values[bound] ** 2 - values[square] > NEGLIGIBLE) addTangent(values[bound]);
      });
    },
  };
}
