import type { Holdings } from "../numerics/holdings.js";
import { allocate, type Block, copyOf, withWorkspace } from "../numerics/workspace.js";

/** Writes a value for each row of `population`. `held` can only save time, and may be ignored. */
export type Scorer = (population: Block, values: Block, held?: Holdings) => void;

export function scoreOne(scorerFor: (count: number) => Scorer, weights: Float64Array): number {
  return withWorkspace(() => {
    const value = allocate(1);
    scorerFor(1)(copyOf(weights), value);
    return value[0];
  });
}
