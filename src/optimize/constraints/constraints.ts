import { absoluteDistance, dot, sum } from "../../numerics/vectors.js";
import { type Block, filled } from "../../numerics/workspace.js";
import type { ConstraintKeys } from "./constraint-keys.js";

/** min <= coefficients . weights <= max */
export interface LinearLimit {
  name: string;
  coefficients: Float64Array;
  min: number;
  max: number;
}

/** sum |weights - center| <= limit: leverage around zero, turnover around the holdings. */
export interface DistanceLimit {
  name: "maxLeverage" | "maxTurnover";
  center: Float64Array;
  limit: number;
}

/** The constraint keys, worked out for the assets of one window. Solvers add that the weights sum to 1. */
export interface Constraints {
  lower: Block;
  upper: Block;
  linear: LinearLimit[];
  distances: DistanceLimit[];
  maxHoldings: number;
}

/** Weights now held: those of the window's assets, and the absolute total of the others, which have to be sold. */
export interface Holdings {
  weights: Float64Array;
  elsewhere: number;
}

function isInvested({ weights, elsewhere }: Holdings): boolean {
  return elsewhere > 0 || weights.some((held) => held !== 0);
}

export function buildConstraints(keys: ConstraintKeys, symbols: readonly string[], holdings?: Holdings): Constraints {
  const { bounds, groups = {}, maxLeverage, maxTurnover, maxHoldings = symbols.length } = keys;
  const lower = filled(symbols.length, keys.minWeight);
  const upper = filled(symbols.length, keys.maxWeight);
  if (bounds !== undefined) {
    symbols.forEach((symbol, i) => {
      if (Object.hasOwn(bounds, symbol)) [lower[i], upper[i]] = bounds[symbol];
    });
  }
  const linear = Object.entries(groups).map(([name, group]) => ({
    name: `groups.${name}`,
    coefficients: Float64Array.from(symbols, (symbol) => Number(group.symbols.includes(symbol))),
    min: group.min ?? Number.NEGATIVE_INFINITY,
    max: group.max ?? Number.POSITIVE_INFINITY,
  }));
  const distances: DistanceLimit[] = [];
  if (maxLeverage !== undefined) {
    distances.push({ name: "maxLeverage", center: new Float64Array(symbols.length), limit: maxLeverage });
  }
  // The first purchase is not turnover.
  if (maxTurnover !== undefined && holdings && isInvested(holdings)) {
    distances.push({ name: "maxTurnover", center: holdings.weights, limit: maxTurnover - holdings.elsewhere });
  }
  return { lower, upper, linear, distances, maxHoldings };
}

export function hasOnlyBounds({ linear, distances }: Constraints): boolean {
  return linear.length === 0 && distances.length === 0;
}

/** By how much, in all, the weights break the linear and distance limits. */
export function excessOverLimits({ linear, distances }: Constraints, weights: Float64Array): number {
  let excess = 0;
  for (const { coefficients, min, max } of linear) {
    const value = dot(coefficients, weights);
    excess += Math.max(0, min - value, value - max);
  }
  for (const { center, limit } of distances) excess += Math.max(0, absoluteDistance(weights, center) - limit);
  return excess;
}

/** Forgives weights that a plugin rounded to seven places or so. */
const TOLERANCE = 1e-6;

/** The first constraint that the weights break, in words. What does not add up to 1 is cash, which is no breach. */
export function describeBreach(
  constraints: Constraints,
  symbols: readonly string[],
  weights: Float64Array,
): string | undefined {
  const { lower, upper, linear, distances, maxHoldings } = constraints;
  const show = (value: number) => Number(value.toPrecision(7));
  let held = 0;
  for (let i = 0; i < weights.length; i++) {
    const weight = weights[i];
    if (weight !== 0) held++;
    if (weight >= lower[i] - TOLERANCE && weight <= upper[i] + TOLERANCE) continue;
    const subject = `the weight of ${symbols[i]} is ${show(weight)}`;
    if (weight < lower[i]) return `${subject}, below its bound of ${lower[i]}. Lower minWeight to allow it`;
    if (weight > upper[i]) return `${subject}, above its bound of ${upper[i]}. Raise maxWeight to allow it`;
    return `${subject}, not a finite number`;
  }
  const total = sum(weights);
  if (total > 1 + TOLERANCE && !distances.some(({ name }) => name === "maxLeverage")) {
    return `the weights add up to ${show(total)}, more than 1. Set maxLeverage to allow borrowing`;
  }
  for (const { name, coefficients, min, max } of linear) {
    const value = dot(coefficients, weights);
    if (value < min - TOLERANCE) return `${name} adds up to ${show(value)}, below its minimum of ${min}`;
    if (value > max + TOLERANCE) return `${name} adds up to ${show(value)}, above its maximum of ${max}`;
  }
  for (const { name, center, limit } of distances) {
    const excess = absoluteDistance(weights, center) - limit;
    if (excess > TOLERANCE) return `the weights exceed ${name} by ${show(excess)}`;
  }
  return held > maxHoldings ? `${held} assets are held, more than maxHoldings ${maxHoldings}` : undefined;
}

/** Clears a solver's rounding dust in place: a weight next to zero or to a bound is put on it, keeping the sum at 1. */
export function tidyWeights<Weights extends Float64Array>(weights: Weights, { lower, upper }: Constraints): Weights {
  const dust = 1e-10;
  let roomiest = -1;
  let mostRoom = dust;
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] < lower[i] + dust) weights[i] = lower[i];
    else if (weights[i] > upper[i] - dust) weights[i] = upper[i];
    else if (Math.abs(weights[i]) < dust) weights[i] = 0;
    const room = Math.min(weights[i] - lower[i], upper[i] - weights[i], Math.abs(weights[i]));
    if (room > mostRoom) {
      roomiest = i;
      mostRoom = room;
    }
  }
  const missing = 1 - sum(weights);
  if (roomiest >= 0 && Math.abs(missing) < mostRoom) weights[roomiest] += missing;
  return weights;
}
