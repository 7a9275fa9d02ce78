// The pieces that objectives build their scorers from. Each scores a whole population in a few kernel calls.
import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { dotRows, lowestValues, multiplierBy, pairRows } from "../../numerics/kernels.js";
import { transpose } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import type { Problem, Scorer } from "./objective.js";

/** The floor under the risk in a ratio, so that a riskless portfolio scores high and stays finite. */
export const LEAST_RISK = 1e-14;

export const confidenceKey = z.number().min(0.5).max(0.9999).default(0.95).describe("confidence level of the tail");

export function varianceScorer(covariance: Block, size: number, count: number): Scorer {
  const multiply = multiplierBy(covariance, size);
  const marginals = allocate(count * size);
  return (population, values) => {
    pairRows(population, multiply(population, marginals), values);
    for (let i = 0; i < count; i++) if (values[i] < 0) values[i] = 0;
  };
}

/** Scores each portfolio by a function of its mean and of the risk that `scoreRisk` gives it. */
export function meanRiskScorer(
  mean: Block,
  count: number,
  scoreRisk: Scorer,
  combine: (mean: number, risk: number) => number,
): Scorer {
  const means = allocate(count);
  return (population, values) => {
    dotRows(population, mean, means);
    scoreRisk(population, values);
    for (let i = 0; i < count; i++) values[i] = combine(means[i], values[i]);
  };
}

/** Scenarios with one row an asset, as the tail kernel reads them. */
export interface Scenarios {
  series: Block;
  length: number;
}

export function scenariosOf(returns: Block, assets: number): Scenarios {
  return { series: transpose(returns, assets, allocate(returns.length)), length: returns.length / assets };
}

export function requireReturns({ estimates }: Problem, purpose: string): Block {
  const returns = estimates.returns();
  if (returns === undefined)
    throw new InputError(`${purpose} needs returns, which --moments does not give. Use --prices.`);
  return returns;
}

/** The mean loss over the worst scenarios, the one on the boundary counted in part. */
export function cvarScorer({ series, length }: Scenarios, confidence: number, count: number): Scorer {
  const tail = (1 - confidence) * length;
  const keep = Math.min(length, Math.floor(tail) + 1);
  const lowest = allocate(3 * count);
  return (population, values) => {
    lowestValues(population, series, length, keep, lowest);
    for (let i = 0; i < count; i++) values[i] = -(lowest[3 * i] - (keep - tail) * lowest[3 * i + 1]) / tail;
  };
}

/** Minus the linearly interpolated quantile of the scenarios. */
export function varScorer({ series, length }: Scenarios, confidence: number, count: number): Scorer {
  const position = (1 - confidence) * (length - 1);
  const keep = Math.min(length, Math.floor(position) + 2);
  const shareOfLower = keep - 1 - position;
  const lowest = allocate(3 * count);
  return (population, values) => {
    lowestValues(population, series, length, keep, lowest);
    for (let i = 0; i < count; i++) {
      const higher = lowest[3 * i + 1];
      values[i] = keep === 1 ? -higher : -(higher + shareOfLower * (lowest[3 * i + 2] - higher));
    }
  };
}
