// Any convex aim under every convex limit, by a linear programme that takes in cutting planes until it is exact.
import { RunError } from "../../common/errors.js";
import { withWorkspace } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import { beyondActiveSet, type RiskLimit, shareOfLimits } from "../constraints/risk-limits.js";
import type { Risk } from "../risk/measure.js";
import { scoreOne } from "../scorer.js";
import { LinearProgramme } from "./linear-programme.js";
import { PortfolioProgramme } from "./portfolio-programme.js";
import { INFINITY, type Programme } from "./programme.js";
import { QuadraticSolver } from "./quadratic.js";

/** The share by which cutting planes may leave a limit on risk exceeded. */
export const RISK_TOLERANCE = 2e-8;

export interface Aim {
  /** For a ratio, which becomes linear once the weights may be multiplied by any scale. */
  isScaleFree?: boolean;
  /** Adds columns whose cost is to be least. */
  state(programme: Programme): void;
}

function withProgramme(
  constraints: Constraints,
  near: Float64Array,
  isScaleFree: boolean,
  solve: (programme: PortfolioProgramme) => Float64Array | undefined,
): Float64Array | undefined {
  const linear = new LinearProgramme();
  try {
    return withWorkspace(() => solve(new PortfolioProgramme(linear, constraints, near, isScaleFree)));
  } finally {
    linear.dispose();
  }
}

/** States that each risk is at most its limit times the column `share`. */
function stateLimits(programme: Programme, limits: readonly RiskLimit[], share: number): void {
  for (const { risk, most } of limits) risk.state(programme, share, most);
}

/**
 * The portfolio whose greatest risk, as a multiple of its limit, is least, or the first found at `enough` or below.
 * The other constraints must allow a portfolio.
 */
export function safestPortfolio(constraints: Constraints, enough = 0): Float64Array {
  const near = withWorkspace(() => {
    const solver = new QuadraticSolver(constraints.risks[0].risk.roughMatrix(), { ...constraints, risks: [] });
    return solver.solve({ gain: new Float64Array(constraints.lower.length), tolerance: 0 }).slice();
  });
  const isSafe = (weights: Float64Array) => shareOfLimits(constraints.risks, weights) <= enough;
  if (isSafe(near) || beyondActiveSet(constraints.risks).length === 0) return near;
  const found = withProgramme(constraints, near, false, (programme) => {
    stateLimits(programme, constraints.risks, programme.addColumn(1, 0, INFINITY));
    return programme.solve(isSafe);
  });
  return requireSolution(found);
}

/** Undefined if no portfolio meets the limits on risk. `near` must meet the other constraints. */
export function solveProgramme(constraints: Constraints, aim: Aim, near: Float64Array): Float64Array | undefined {
  const { risks } = constraints;
  // The assets of a portfolio within the limits keep the programme feasible, whatever rows it gains.
  const safe = shareOfLimits(risks, near) <= 1 ? near : safestPortfolio(constraints, 1);
  const share = shareOfLimits(risks, safe);
  if (share > 1 + RISK_TOLERANCE) return undefined;
  return withProgramme(constraints, near, aim.isScaleFree === true, (programme) => {
    programme.listAssets((asset) => safe[asset] !== 0);
    const limits = risks.map((limit) => ({ ...limit, most: limit.most * Math.max(1, share) }));
    stateLimits(programme, limits, programme.scale);
    aim.state(programme);
    return programme.solve();
  });
}

/**
 * `quick` is the active-set method's optimum. If it breaks a limit that the method cannot handle, a linear programme
 * solves the whole problem.
 */
export function withAllLimits<Quick extends Float64Array | undefined>(
  constraints: Constraints,
  quick: Quick,
  aim: () => Aim,
): Quick | Float64Array | undefined {
  if (quick === undefined || shareOfLimits(beyondActiveSet(constraints.risks), quick) <= 1) return quick;
  return solveProgramme(constraints, aim(), quick.slice());
}

export function requireSolution(weights: Float64Array | undefined): Float64Array {
  if (weights === undefined) throw new RunError("the constraints leave the exact solver no room. Loosen one of them.");
  return weights;
}

/** HiGHS's tolerances are absolute, so a risk is stated in units of about what it will be. */
export function unitOf(risk: Risk, near: Float64Array): number {
  return Math.max(Math.abs(scoreOne(risk.scorer, near)), 1e-3 * risk.level);
}

export function leastRiskAim(risk: Risk, least = -INFINITY): Aim {
  return {
    state(programme) {
      const bound = programme.addColumn(1, risk.matrix ? 0 : least, INFINITY);
      risk.state(programme, bound, unitOf(risk, programme.near));
    },
  };
}

/** Adds gain . weights / unit to what is to be greatest. */
export function stateGain(programme: Programme, gain: Float64Array, unit: number): void {
  const slope = gain.map((value) => value / unit);
  programme.addRow(0, 0, [programme.addColumn(-1, -INFINITY, INFINITY)], [1], slope);
}

export function largestOf(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

export function greatestGainAim(gain: Float64Array): Aim {
  return { state: (programme) => stateGain(programme, gain, largestOf(gain) || 1) };
}
