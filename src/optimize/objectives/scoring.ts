// The pieces that objectives build their scorers from. Each scores a whole population in a few kernel calls.

import { basisPointsField } from "../../common/options.js";
import { dotRows } from "../../numerics/kernels.js";
import { lowestValueFinder } from "../../numerics/lowest-values.js";
import { absoluteDistance } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import type { Scorer } from "../scorer.js";
import type { Problem } from "./objective.js";

/** The floor under the risk in a ratio, so that a riskless portfolio scores high and stays finite. */
const LEAST_RISK = 1e-14;

export const tradeCostKey = basisPointsField
  .min(0)
  .lt(10_000)
  .default(0)
  .describe("basis points of one bar's mean that each unit traded from the holdings costs");

/** A gain less `cost` for each unit traded. */
export function netOfTrading(scorerFor: (count: number) => Scorer, cost: number, { holdings }: Problem) {
  if (cost === 0 || holdings === undefined) return scorerFor;
  return (count: number): Scorer => {
    const score = scorerFor(count);
    return (population, values, held) => {
      score(population, values, held);
      const size = population.length / count;
      for (let row = 0; row < count; row++)
        values[row] -= cost * absoluteDistance(population.subarray(row * size), holdings);
    };
  };
}

/** meanWeight x mean - riskWeight x risk */
export function tradeOffScorer(
  mean: Block,
  meanWeight: number,
  scoreRisk: Scorer,
  riskWeight: number,
  count: number,
): Scorer {
  const means = allocate(count);
  return (population, values, held) => {
    dotRows(population, mean, means, held);
    scoreRisk(population, values, held);
    for (let i = 0; i < count; i++) values[i] = meanWeight * means[i] - riskWeight * values[i];
  };
}

/** (mean - hurdle) / risk */
export function ratioScorer(mean: Block, hurdle: number, scoreRisk: Scorer, count: number): Scorer {
  const means = allocate(count);
  return (population, values, held) => {
    dotRows(population, mean, means, held);
    scoreRisk(population, values, held);
    for (let i = 0; i < count; i++) values[i] = (means[i] - hurdle) / Math.max(values[i], LEAST_RISK);
  };
}

/** Minus the linearly interpolated quantile of the scenarios. */
export function varScorer(scenarios: Block, size: number, confidence: number, count: number): Scorer {
  const length = scenarios.length / size;
  const position = (1 - confidence) * (length - 1);
  const keep = Math.min(length, Math.floor(position) + 2);
  const shareOfLower = keep - 1 - position;
  const findLowest = lowestValueFinder(scenarios, size, keep, count);
  return (population, values, held) => {
    const lowest = findLowest(population, held);
    for (let i = 0; i < count; i++)
      values[i] = -((1 - shareOfLower) * lowest[3 * i + 1] + shareOfLower * lowest[3 * i + 2]);
  };
}
