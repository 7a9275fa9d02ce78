// Limits on risk, among them the one on tracking error.
import type { SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { RISK_MEASURES, RISK_NAMES } from "../risk/index.js";
import { type Risk, type RiskWindow, USUAL_CONFIDENCE } from "../risk/measure.js";
import { quadraticRisk } from "../risk/volatility.js";
import { scoreOne } from "../scorer.js";
import type { ConstraintKeys } from "./constraint-keys.js";

/** risk <= most */
export interface RiskLimit {
  name: string;
  risk: Risk;
  most: number;
  /** A risk in the units of the key. */
  toFigure(risk: number): number;
}

export interface RiskLimitInputs {
  periodsPerYear: number;
  /** Of each weight's return less the benchmark's. */
  activeCovariance(hasCash: boolean): SymmetricMatrix;
  riskWindow(hasCash: boolean, confidence: number): RiskWindow;
}

export function riskLimitsOf(keys: ConstraintKeys, inputs: RiskLimitInputs, hasCash: boolean): RiskLimit[] {
  const { maxTrackingError, riskLimits, limitConfidence = USUAL_CONFIDENCE } = keys;
  const yearly = Math.sqrt(inputs.periodsPerYear);
  const limits: RiskLimit[] = [];
  const add = (name: string, risk: Risk, figure: number, factor: number, power = 1) =>
    limits.push({ name, risk, most: figure ** (1 / power) / factor, toFigure: (value) => (factor * value) ** power });
  if (maxTrackingError !== undefined)
    add("maxTrackingError", quadraticRisk(inputs.activeCovariance(hasCash)), maxTrackingError, yearly);
  for (const name of riskLimits ? RISK_NAMES : []) {
    const [figure, measure] = [riskLimits?.[name], RISK_MEASURES[name]];
    if (figure === undefined) continue;
    const risk = measure.on(inputs.riskWindow(hasCash, limitConfidence));
    add(`riskLimits.${name}`, risk, figure, name === "volatility" ? yearly : 1, measure.isSquared ? 2 : 1);
  }
  return limits;
}

/** The risk as a multiple of its limit. */
export function shareOfLimit({ risk, most }: RiskLimit, weights: Float64Array): number {
  return scoreOne(risk.scorer, weights) / most;
}

/** The greatest of those; 0 without a limit. */
export function shareOfLimits(limits: readonly RiskLimit[], weights: Float64Array): number {
  return limits.reduce((most, limit) => Math.max(most, shareOfLimit(limit, weights)), 0);
}

/** weights' matrix weights <= variance */
export interface Ellipsoid {
  matrix: SymmetricMatrix;
  variance: number;
}

export function ellipsoidOf(limit: RiskLimit | undefined): Ellipsoid | undefined {
  return limit?.risk.matrix && { matrix: limit.risk.matrix, variance: limit.most ** 2 };
}

/**
 * The limits that need a linear programme. The active-set method handles only the first limit, and only if it is
 * quadratic.
 */
export function beyondActiveSet(limits: readonly RiskLimit[]): readonly RiskLimit[] {
  return limits[0]?.risk.matrix ? limits.slice(1) : limits;
}

/** Whether these keys have such limits. */
export function limitsNeedProgramme({ riskLimits = {}, maxTrackingError }: ConstraintKeys): boolean {
  const names = RISK_NAMES.filter((name) => riskLimits[name] !== undefined);
  const quadratic = names.filter((name) => RISK_MEASURES[name].isQuadratic).length;
  return quadratic < names.length || quadratic + Number(maxTrackingError !== undefined) > 1;
}
