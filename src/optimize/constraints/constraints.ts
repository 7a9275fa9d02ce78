import { InputError } from "../../common/errors.js";
import { didYouMean, listSome } from "../../common/text.js";
import { absoluteDistance, dot, sum } from "../../numerics/vectors.js";
import { type Block, filled } from "../../numerics/workspace.js";
import type { ConstraintKeys } from "./constraint-keys.js";
import { type RiskLimit, type RiskLimitInputs, riskLimitsOf, shareOfLimit, shareOfLimits } from "./risk-limits.js";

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
  /** The turnover of selling assets that are no longer eligible. `limit` is the key's value less this. */
  spent: number;
}

/**
 * The constraint keys, worked out for the assets of one window. The weights always add up to 1. If the assets' weights
 * may add up to something else, cash is one more weight after theirs, and its bounds limit their sum.
 */
export interface Constraints {
  assets: number;
  lower: Block;
  upper: Block;
  linear: LinearLimit[];
  /** Their centers have no place for cash. */
  distances: DistanceLimit[];
  risks: readonly RiskLimit[];
  /** `maxHoldings` and `minPosition` ignore cash, and are not convex. */
  maxHoldings: number;
  minPosition: number;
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
export interface ConstraintInputs extends RiskLimitInputs {
  symbols: readonly string[];
  holdings?: Holdings;
  /** Each symbol's group. */
  groupsIn(file: string): Readonly<Record<string, string>>;
}

export function buildConstraints(
  keys: ConstraintKeys,
  [minInvested, maxInvested]: readonly [number, number],
  inputs: ConstraintInputs,
  hasCash = minInvested !== 1 || maxInvested !== 1,
): Constraints {
  const { symbols, holdings } = inputs;
  const assets = symbols.length;
  const { bounds, maxLeverage, maxTurnover, maxHoldings = assets, minPosition = 0 } = keys;
  const size = assets + Number(hasCash);
  const lower = filled(size, keys.minWeight);
  const upper = filled(size, keys.maxWeight);
  if (hasCash) [lower[assets], upper[assets]] = [1 - maxInvested, 1 - minInvested];
  if (bounds !== undefined) {
    symbols.forEach((symbol, i) => {
      if (Object.hasOwn(bounds, symbol)) [lower[i], upper[i]] = bounds[symbol];
    });
  }
  if (minPosition > 0) closeSmallRanges(lower, upper, minPosition, symbols);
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
    distances.push({ name: "maxLeverage", center: new Float64Array(assets), limit: maxLeverage, spent: 0 });
  }
  // The first purchase is not turnover.
  if (maxTurnover !== undefined && holdings && isInvested(holdings)) {
    const { weights: center, elsewhere: spent } = holdings;
    distances.push({ name: "maxTurnover", center, limit: maxTurnover - spent, spent });
  }
  return {
    assets,
    lower,
    upper,
    linear,
    distances,
    risks: riskLimitsOf(keys, inputs, hasCash),
    maxHoldings,
    minPosition,
  };
}

/** Moves each bound that is smaller than `minPosition` inwards, to 0 or to that size. */
function closeSmallRanges(lower: Block, upper: Block, minPosition: number, symbols: readonly string[]): void {
  symbols.forEach((symbol, i) => {
    if (Math.abs(lower[i]) < minPosition) lower[i] = lower[i] > 0 ? minPosition : 0;
    if (Math.abs(upper[i]) < minPosition) upper[i] = upper[i] < 0 ? -minPosition : 0;
    if (lower[i] > upper[i])
      throw new InputError(`the bounds of ${symbol} allow neither 0 nor minPosition ${minPosition}. Widen them.`);
  });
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
    const members = membersOf.get(groupOf[symbol]) ?? [];
    members.push(i);
    membersOf.set(groupOf[symbol], members);
  });
  const listed = [...membersOf.keys()].sort().map((name) => {
    const own = Object.hasOwn(groups, name) && groups[name].symbols === undefined ? groups[name] : {};
    const { min = minGroupWeight, max = maxGroupWeight } = own;
    return { name, min, max, members: membersOf.get(name) as number[] };
  });
  return [...typed, ...listed.filter(({ min, max }) => min !== undefined || max !== undefined)];
}

/** Weights from 0 to 1 that add up to 1. */
export function longOnly(assets: number): Constraints {
  const [lower, upper] = [filled(assets, 0), filled(assets, 1)];
  return { assets, lower, upper, linear: [], distances: [], risks: [], maxHoldings: assets, minPosition: 0 };
}

export function hasOnlyBounds({ linear, distances, risks }: Constraints): boolean {
  return linear.length === 0 && distances.length === 0 && risks.length === 0;
}

/** Whether a mix of portfolios that meet the constraints meets them too. */
export function isConvex({ assets, maxHoldings, minPosition }: Constraints): boolean {
  return maxHoldings >= assets && minPosition === 0;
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

/** Whether the weights meet the convex constraints, up to rounding. */
export function isWithin(constraints: Constraints, weights: Float64Array, tolerance = 1e-12): boolean {
  const { lower, upper } = constraints;
  for (let i = 0; i < weights.length; i++)
    if (!(weights[i] >= lower[i] - tolerance && weights[i] <= upper[i] + tolerance)) return false;
  return (
    excessOverLimits(constraints, weights) <= tolerance && shareOfLimits(constraints.risks, weights) <= 1 + tolerance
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
  const { assets, lower, upper, linear, distances, risks, maxHoldings, minPosition } = constraints;
  let held = 0;
  for (let i = 0; i < assets; i++) {
    const weight = weights[i];
    if (weight !== 0) held++;
    if (weight !== 0 && Math.abs(weight) < minPosition - TOLERANCE)
      return `the weight of ${symbols[i]} is ${show(weight)}, smaller than minPosition ${minPosition}`;
    if (weight >= lower[i] - TOLERANCE && weight <= upper[i] + TOLERANCE) continue;
    const subject = `the weight of ${symbols[i]} is ${show(weight)}`;
    if (weight < lower[i]) return `${subject}, below its bound of ${lower[i]}. Lower minWeight to allow it`;
    if (weight > upper[i])
      return `${subject}, above its bound of ${upper[i]}. Raise maxWeight to allow it, or have the strategy ask for less`;
    return `${subject}, not a finite number`;
  }
  const total = 1 - (weights.length > assets ? weights[assets] : 0);
  if (weights.length > assets && weights[assets] < lower[assets] - TOLERANCE)
    return `the weights add up to ${show(total)}, more than ${show(1 - lower[assets])}. Set maxLeverage or maxInvested to allow borrowing`;
  if (weights.length > assets && weights[assets] > upper[assets] + TOLERANCE)
    return `the weights add up to ${show(total)}, less than minInvested ${show(1 - upper[assets])}`;
  for (const limit of risks) {
    const share = shareOfLimit(limit, weights);
    if (share <= 1 + TOLERANCE) continue;
    const [risk, most] = [share * limit.most, limit.most].map((value) => show(limit.toFigure(value)));
    return `the risk is ${risk}, above ${limit.name} ${most}`;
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
