// The limits other than bounds, with the state that an active set keeps for each.
import { absoluteDistance, dot } from "../../numerics/vectors.js";
import type { Constraints } from "../constraints/constraints.js";

/** A sum of coefficient x weight, or of |weight - center|. */
export class Limit {
  value = 0;
  /** 1 at or over its maximum, -1 at or under its minimum, 0 in between. */
  side = 0;
  /** It is not met yet, and is penalised. Once met, it stays so. */
  isBroken = false;
  /** It follows from the binding limits, so only rounding can move it, until the face grows. */
  isImplied = false;
  /** What a unit more of it costs: its multiplier, its penalty, or 0. */
  price = 0;
  /** How fast it changes along the present move. */
  rate = 0;

  constructor(
    readonly coefficients: Float64Array | undefined,
    readonly center: Float64Array | undefined,
    readonly min = Number.NEGATIVE_INFINITY,
    readonly max = Number.POSITIVE_INFINITY,
  ) {}

  measure(weights: Float64Array): void {
    const { coefficients, center, min, max } = this;
    this.value = center ? absoluteDistance(weights, center) : dot(coefficients as Float64Array, weights);
    this.side = this.value > max + FEASIBLE ? 1 : this.value < min - FEASIBLE ? -1 : 0;
    this.isBroken = this.side !== 0;
  }

  /** What a free weight adds to it. `ceilings` tell on which side of a kink each free weight is. */
  slopeOf(weight: number, ceilings: Float64Array): number {
    const { center } = this;
    if (center === undefined) return (this.coefficients as Float64Array)[weight];
    return weight >= center.length ? 0 : ceilings[weight] > center[weight] ? 1 : -1;
  }
}

const FEASIBLE = 1e-12;

/** The linear ones come first. */
export function limitsOf({ linear, distances }: Constraints): Limit[] {
  const limits: Limit[] = [];
  for (const { coefficients, min, max } of linear) limits.push(new Limit(coefficients, undefined, min, max));
  for (const { center, limit } of distances) limits.push(new Limit(undefined, center, undefined, limit));
  return limits;
}

/** Prices the limits that are not met, and says whether there are any. */
export function penalize(limits: readonly Limit[], penalty: number): boolean {
  let isAnyBroken = false;
  for (let j = 0; j < limits.length; j++) {
    const limit = limits[j];
    limit.price = limit.isBroken ? limit.side * penalty : 0;
    isAnyBroken ||= limit.isBroken;
  }
  return isAnyBroken;
}

/** Counts broken limits as met if they miss by a rounding error, as they can when only one portfolio is feasible. */
export function forgiveRounding(limits: readonly Limit[]): boolean {
  const broken = limits.filter(({ isBroken }) => isBroken);
  if (broken.some(({ value, min, max }) => Math.max(value - max, min - value) > 1e-10)) return false;
  for (const limit of broken) Object.assign(limit, { isBroken: false, side: 0 });
  return true;
}

/** Releases the binding limit whose multiplier has the wrong sign by most. False if none has by more than `least`. */
export function unbindLimit(binding: Limit[], least: number): boolean {
  let found = -1;
  let strongest = least;
  for (let j = 0; j < binding.length; j++) {
    const { side, price, min, max } = binding[j];
    if (min === max || -side * price <= strongest) continue;
    found = j;
    strongest = -side * price;
  }
  if (found >= 0) binding.splice(found, 1)[0].side = 0;
  return found >= 0;
}
