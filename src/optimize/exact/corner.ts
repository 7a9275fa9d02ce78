import type { Descent } from "../../numerics/kernels.js";
import { sum } from "../../numerics/vectors.js";
import type { Hessian } from "./shortlist.js";

/**
 * Makes the weights add up to 1, by moving one after another to its bound, best first by its own variance and gain.
 * Returns the last one moved. `costs` is scratch space.
 */
export function fillBudget(
  weights: Float64Array,
  hessian: Hessian,
  { gain, tolerance, lower, upper }: Descent,
  costs: Float64Array,
): number {
  let missing = 1 - sum(weights);
  const direction = missing < 0 ? -1 : 1;
  const bounds = direction > 0 ? upper : lower;
  for (let i = 0; i < costs.length; i++) {
    costs[i] =
      weights[i] === bounds[i] ? Number.POSITIVE_INFINITY : direction * (hessian.entry(i, i) / 2 - tolerance * gain[i]);
  }
  for (;;) {
    let best = 0;
    for (let i = 1; i < costs.length; i++) if (costs[i] < costs[best]) best = i;
    const room = bounds[best] - weights[best];
    if (direction * missing <= direction * room || costs[best] === Number.POSITIVE_INFINITY) {
      weights[best] += missing;
      return best;
    }
    weights[best] = bounds[best];
    missing -= room;
    costs[best] = Number.POSITIVE_INFINITY;
  }
}
