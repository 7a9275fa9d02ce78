import { InputError } from "../../common/errors.js";
import { didYouMean, listSome } from "../../common/text.js";
import { quadraticForm, type SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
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

/**
 * The constraint keys, worked out for the assets of one window. The weights add up to 1. Where the assets' alone need
 * not, cash is one more weight after theirs, and its bounds are those of the sum.
 */
export interface Constraints {
  assets: number;
  lower: Block;
  upper: Block;
  linear: LinearLimit[];
  /** Their centers have no place for cash. */
  distances: DistanceLimit[];
  /** weights' matrix weights <= variance */
  tracking?: { matrix: SymmetricMatrix; variance: number };
  /** Of the assets. */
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

/** What the constraints need to know of a window. */
export interface ConstraintInputs {
  symbols: readonly string[];
  holdings?: Holdings;
  periodsPerYear: number;
  /** Each symbol's group. */
  groupsIn(file: string): Readonly<Record<string, string>>;
  /** Of each weight's return less the benchmark's. */
  activeCovariance(hasCash: boolean): SymmetricMatrix;
}

export function buildConstraints(
  keys: ConstraintKeys,
  [minInvested, maxInvested]: readonly [number, number],
  inputs: ConstraintInputs,
  hasCash = minInvested !== 1 || maxInvested !== 1,
): Constraints {
  const { symbols, holdings } = inputs;
  const assets = symbols.length;
  const { bounds, maxLeverage, maxTurnover, maxTrackingError, maxHoldings = assets } = keys;
  const size = assets + Number(hasCash);
  const lower = filled(size, keys.minWeight);
  const upper = filled(size, keys.maxWeight);
  if (hasCash) [lower[assets], upper[assets]] = [1 - maxInvested, 1 - minInvested];
  if (bounds !== undefined) {
    symbols.forEach((symbol, i) => {
      if (Object.hasOwn(bounds, symbol)) [lower[i], upper[i]] = bounds[symbol];
    });
  }
  const linear: LinearLimit[] = [];
  for (const { name, members, min, max } of keys.groups || keys.groupsFile ? groupsOf(keys, inputs) : []) {
    const coefficients = new Float64Array(size);
    for (const member of members) coefficients[member] = 1;
    linear.push({
      name: `groups.${name}`,
      coefficients,
      min: min ?? Number.NEGATIVE_INFINITY,
      max: max ?? Number.POSITIVE_INFINITY,
    });
  }
  const distances: DistanceLimit[] = [];
  if (maxLeverage !== undefined) {
    distances.push({ name: "maxLeverage", center: new Float64Array(assets), limit: maxLeverage });
  }
  // The first purchase is not turnover.
  if (maxTurnover !== undefined && holdings && isInvested(holdings)) {
    distances.push({ name: "maxTurnover", center: holdings.weights, limit: maxTurnover - holdings.elsewhere });
  }
  const tracking =
    maxTrackingError === undefined
      ? undefined
      : { matrix: inputs.activeCovariance(hasCash), variance: maxTrackingError ** 2 / inputs.periodsPerYear };
  return { assets, lower, upper, linear, distances, tracking, maxHoldings };
}

/** A file's group that has no asset in this window is left out: no weights could meet its minimum. */
function groupsOf(
  { groups = {}, groupsFile, minGroupWeight, maxGroupWeight }: ConstraintKeys,
  inputs: ConstraintInputs,
) {
  const typed = Object.entries(groups).flatMap(([name, { symbols, min, max }]) => {
    if (symbols === undefined) return [];
    const named = new Set(symbols);
    return [{ name, min, max, members: [...inputs.symbols.keys()].filter((i) => named.has(inputs.symbols[i])) }];
  });
  if (groupsFile === undefined) return typed;
  const groupOf = inputs.groupsIn(groupsFile);
  const missing = inputs.symbols.filter((symbol) => !Object.hasOwn(groupOf, symbol));
  if (missing.length > 0)
    throw new InputError(`${groupsFile} has no group for ${listSome(missing)}. Add a row for each.`);
  for (const name of Object.keys(groups)) {
    const known = Object.values(groupOf);
    if (groups[name].symbols === undefined && !known.includes(name))
      throw new InputError(`${groupsFile} has no group "${name}".${didYouMean(name, known)}`);
  }
  const membersOf = new Map<string, number[]>();
  inputs.symbols.forEach((symbol, i) => {
    if (!membersOf.get(groupOf[symbol])?.push(i)) membersOf.set(groupOf[symbol], [i]);
  });
  const listed = [...membersOf.keys()].sort().map((name) => {
    const own = Object.hasOwn(groups, name) && groups[name].symbols === undefined ? groups[name] : {};
    const { min = minGroupWeight, max = maxGroupWeight } = own;
    return { name, min, max, members: membersOf.get(name) as number[] };
  });
  return [...typed, ...listed.filter(({ min, max }) => min !== undefined || max !== undefined)];
}

export function hasOnlyBounds({ linear, distances, tracking }: Constraints): boolean {
  return linear.length === 0 && distances.length === 0 && tracking === undefined;
}

/** The assets' weights, followed by cash if the constraints have a place for it. */
export function withCash(weights: Float64Array, { lower }: Constraints): Float64Array {
  if (weights.length === lower.length) return weights;
  const all = new Float64Array(lower.length);
  all.set(weights);
  all[weights.length] = 1 - sum(weights);
  return all;
}

export function withoutCash(weights: Float64Array, { assets }: Constraints): Float64Array {
  return weights.length === assets ? weights : weights.slice(0, assets);
}

/** The tracking error as a multiple of its limit; 0 without one. */
export function shareOfTrackingLimit({ tracking }: Constraints, weights: Float64Array): number {
  return tracking ? Math.sqrt(quadraticForm(tracking.matrix, weights) / tracking.variance) : 0;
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

/** Whether the weights meet all but `maxHoldings`, up to rounding. */
export function isWithin(constraints: Constraints, weights: Float64Array, tolerance = 1e-12): boolean {
  const { lower, upper } = constraints;
  for (let i = 0; i < weights.length; i++)
    if (!(weights[i] >= lower[i] - tolerance && weights[i] <= upper[i] + tolerance)) return false;
  return (
    excessOverLimits(constraints, weights) <= tolerance && shareOfTrackingLimit(constraints, weights) <= 1 + tolerance
  );
}

/** Forgives weights that a plugin rounded to seven places or so. */
const TOLERANCE = 1e-6;

const show = (value: number) => Number(value.toPrecision(7));

/** The first constraint that the weights break, in words. */
export function describeBreach(
  constraints: Constraints,
  symbols: readonly string[],
  weights: Float64Array,
): string | undefined {
  const { assets, lower, upper, linear, distances, maxHoldings } = constraints;
  let held = 0;
  for (let i = 0; i < assets; i++) {
    const weight = weights[i];
    if (weight !== 0) held++;
    if (weight >= lower[i] - TOLERANCE && weight <= upper[i] + TOLERANCE) continue;
    const subject = `the weight of ${symbols[i]} is ${show(weight)}`;
    if (weight < lower[i]) return `${subject}, below its bound of ${lower[i]}. Lower minWeight to allow it`;
    if (weight > upper[i]) return `${subject}, above its bound of ${upper[i]}. Raise maxWeight to allow it`;
    return `${subject}, not a finite number`;
  }
  const total = 1 - (weights.length > assets ? weights[assets] : 0);
  if (weights.length > assets && weights[assets] < lower[assets] - TOLERANCE)
    return `the weights add up to ${show(total)}, more than ${show(1 - lower[assets])}. Set maxLeverage or maxInvested to allow borrowing`;
  if (weights.length > assets && weights[assets] > upper[assets] + TOLERANCE)
    return `the weights add up to ${show(total)}, less than minInvested ${show(1 - upper[assets])}`;
  const tracking = shareOfTrackingLimit(constraints, weights);
  if (tracking > 1 + TOLERANCE) return `the tracking error is ${show(tracking)} times maxTrackingError`;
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
