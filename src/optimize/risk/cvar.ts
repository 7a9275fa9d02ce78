import { lowestValueFinder } from "../../numerics/lowest-values.js";
import type { Block } from "../../numerics/workspace.js";
import type { Scorer } from "../scorer.js";
import { losses } from "./losses.js";
import type { RiskMeasure } from "./measure.js";
import { requireReturns, tailMeasure } from "./scenario-risk.js";
import { tailMean } from "./summaries/tail-mean.js";

const plain = tailMeasure("CVaR", losses, tailMean);

/** The mean loss over the worst bars. It has a kernel that scores a population without reading most bars. */
export const cvar: RiskMeasure = {
  ...plain,
  on(window) {
    const returns = requireReturns(window.returns(), plain.label);
    return {
      ...plain.on({ ...window, returns: () => returns }),
      scorer: (count) => cvarScorer(returns, window.size, window.confidence, count),
    };
  },
};

/** The mean loss over the worst scenarios (one a row), the one on the boundary counted in part. */
export function cvarScorer(scenarios: Block, size: number, confidence: number, count: number): Scorer {
  const length = scenarios.length / size;
  const tail = (1 - confidence) * length;
  const keep = Math.min(length, Math.floor(tail) + 1);
  const findLowest = lowestValueFinder(scenarios, size, keep, count);
  return (population, values, held) => {
    const lowest = findLowest(population, held);
    for (let i = 0; i < count; i++) values[i] = -(lowest[3 * i] - (keep - tail) * lowest[3 * i + 1]) / tail;
  };
}
