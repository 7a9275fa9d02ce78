// Groups that share no asset, as sectors, can all be met in one pass: first their totals, then the weights in each.
import { projectRows } from "../../numerics/kernels.js";
import { sum } from "../../numerics/vectors.js";
import { allocate } from "../../numerics/workspace.js";
import type { LinearLimit } from "../constraints/constraints.js";

interface Sector {
  members: number[];
  min: number;
  max: number;
}

/** With one more for the weights in none. Undefined unless the limits are groups that share no asset. */
function sectorsOf(limits: readonly LinearLimit[], size: number): Sector[] | undefined {
  const rest = new Set(Array.from({ length: size }, (_, i) => i));
  const sectors: Sector[] = [];
  for (const { coefficients, min, max } of limits) {
    const members = [...coefficients.keys()].filter((i) => coefficients[i] !== 0);
    if (!members.every((i) => coefficients[i] === 1 && rest.delete(i))) return undefined;
    sectors.push({ members, min, max });
  }
  return [...sectors, { members: [...rest], min: Number.NEGATIVE_INFINITY, max: Number.POSITIVE_INFINITY }];
}

/** A function that brings weights, which are within these bounds, within the limits too, if the bounds allow it. */
export function sectorRepair(
  limits: readonly LinearLimit[],
  lower: Float64Array,
  upper: Float64Array,
): ((weights: Float64Array) => void) | undefined {
  const sectors = limits.length > 0 ? sectorsOf(limits, lower.length) : undefined;
  if (sectors === undefined) return undefined;
  const [totals, least, most] = [allocate(sectors.length), allocate(sectors.length), allocate(sectors.length)];
  return (weights) => {
    for (let k = 0; k < sectors.length; k++) {
      const { members, min, max } = sectors[k];
      totals[k] = sumAt(weights, members);
      most[k] = Math.min(max, sumAt(upper, members));
      least[k] = Math.min(most[k], Math.max(min, sumAt(lower, members)));
    }
    if (sum(least) > 1 + 1e-12 || sum(most) < 1 - 1e-12) return;
    projectRows(totals, least, most);
    for (let k = 0; k < sectors.length; k++) reachTotal(weights, sectors[k].members, totals[k], lower, upper);
  };
}

function sumAt(values: Float64Array, places: readonly number[]): number {
  let total = 0;
  for (let k = 0; k < places.length; k++) total += values[places[k]];
  return total;
}

/** Moves the weights by equal shares of their room. Those on their lower bound stay there while others have any. */
function reachTotal(
  weights: Float64Array,
  members: readonly number[],
  total: number,
  lower: Float64Array,
  upper: Float64Array,
): void {
  for (let pass = 0; pass < 2; pass++) {
    const missing = total - sumAt(weights, members);
    if (Math.abs(missing) < 1e-14) return;
    const bounds = missing > 0 ? upper : lower;
    let room = 0;
    for (const i of members) if (pass > 0 || weights[i] > lower[i]) room += bounds[i] - weights[i];
    if (room === 0) continue;
    const share = Math.min(1, missing / room);
    for (const i of members) if (pass > 0 || weights[i] > lower[i]) weights[i] += share * (bounds[i] - weights[i]);
  }
}
