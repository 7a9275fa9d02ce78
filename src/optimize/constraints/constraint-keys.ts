import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { fraction, symbolList, symbolRecord } from "../../common/options.js";
import { checkConfidence, RISK_NAMES } from "../risk/index.js";
import { confidenceField } from "../risk/measure.js";

const weight = fraction.min(-100).max(100);

export const constraintKeys = {
  minWeight: weight.default(0).describe("least weight of each asset; below 0 allows short positions"),
  maxWeight: weight.default(1).describe("greatest weight of each asset"),
  bounds: symbolRecord(z.tuple([weight, weight]))
    .optional()
    .describe("bounds by asset: {SYMBOL: [min, max]}"),
  groups: z
    .record(
      z.string(),
      z.strictObject({ symbols: symbolList.optional(), min: weight.optional(), max: weight.optional() }),
    )
    .optional()
    .describe("limits on sums of weights: {NAME: {symbols: [...], min, max}}"),
  groupsFile: z
    .string()
    .min(1)
    .optional()
    .meta({ description: "a file of symbol,sector that gives groups their symbols", file: "groups" }),
  minGroupWeight: weight.optional().describe("least weight of each group in groupsFile"),
  maxGroupWeight: weight.optional().describe("greatest weight of each group in groupsFile"),
  minInvested: weight.optional().describe("least sum of the weights, 1 unless given; the rest is cash"),
  maxInvested: weight.optional().describe("greatest sum of the weights, 1 unless given; above 1 borrows"),
  maxTrackingError: fraction
    .positive()
    .lt(1)
    .optional()
    .describe("greatest yearly volatility of the return less that of --benchmark"),
  riskLimits: z
    .partialRecord(z.enum(RISK_NAMES), fraction.positive())
    .optional()
    .describe("greatest risk by any measure: {MEASURE: limit}, for one bar, but yearly for volatility"),
  limitConfidence: confidenceField
    .optional()
    .describe("confidence level of the tails in riskLimits; by default the objective's confidence, or 0.95"),
  maxLeverage: fraction.min(1).optional().describe("greatest sum of absolute weights"),
  maxTurnover: fraction.positive().optional().describe("greatest sum of absolute changes from the current holdings"),
  maxHoldings: z.int().min(1).optional().describe("most assets held; the exact solver takes small cases only"),
  minPosition: fraction
    .positive()
    .max(1)
    .optional()
    .describe("least size of a position: each weight is 0 or at least this"),
};

export type ConstraintKeys = z.output<z.ZodObject<typeof constraintKeys>>;

/** Refuses keys that contradict each other whatever the data. */
export function checkConstraintKeys(keys: ConstraintKeys): void {
  const { bounds = {}, groups = {}, groupsFile } = keys;
  const ranges: [string, number | undefined, number | undefined][] = [
    ...Object.entries(bounds).map(([symbol, [min, max]]): [string, number, number] => [`bounds.${symbol}`, min, max]),
    ...Object.entries(groups).map(([name, { min, max }]): [string, typeof min, typeof max] => [
      `groups.${name}`,
      min,
      max,
    ]),
  ];
  for (const name of ["Weight", "GroupWeight", "Invested"] as const) {
    const [min, max] = [keys[`min${name}`], keys[`max${name}`]];
    if (min !== undefined && max !== undefined && min > max)
      throw new InputError(`min${name} ${min} is above max${name} ${max}. Swap them.`);
  }
  if (keys.limitConfidence !== undefined)
    checkConfidence(keys.limitConfidence, Object.keys(keys.riskLimits ?? {}), "limitConfidence");
  const { minPosition = 0, minWeight, maxWeight } = keys;
  if (minPosition > Math.max(maxWeight, -minWeight) && keys.bounds === undefined)
    throw new InputError(`minPosition ${minPosition} is above maxWeight ${maxWeight}. Lower it.`);
  const hasGroupLimit = keys.minGroupWeight !== undefined || keys.maxGroupWeight !== undefined;
  const unlisted = Object.keys(groups).find((name) => groups[name].symbols === undefined);
  if (groupsFile === undefined && hasGroupLimit)
    throw new InputError("minGroupWeight and maxGroupWeight need groupsFile.");
  if (groupsFile === undefined && unlisted) throw new InputError(`groups.${unlisted} needs symbols, or a groupsFile.`);
  if (groupsFile !== undefined && !hasGroupLimit && !unlisted)
    throw new InputError("groupsFile limits nothing. Add maxGroupWeight, minGroupWeight or groups={NAME:{max:0.2}}.");
  for (const [name, min, max] of ranges) {
    if (min === undefined && max === undefined) throw new InputError(`${name} needs a min or a max.`);
    if (min !== undefined && max !== undefined && min > max) {
      throw new InputError(`${name} has its minimum ${min} above its maximum ${max}. Swap them.`);
    }
  }
}

/** The limits that a long-only, unlevered portfolio can never reach. They were likely meant as percentages. */
export function limitsOutOfReach(keys: ConstraintKeys): [key: string, value: number][] {
  const { minWeight, bounds = {}, maxLeverage = 1, maxWeight, maxGroupWeight = 0, maxTurnover = 0 } = keys;
  const mayShort = minWeight < 0 || Object.values(bounds).some(([min]) => min < 0);
  if (mayShort || maxLeverage > 1 || investedRange(keys)[1] > 1) return [];
  const risks = Object.entries(keys.riskLimits ?? {}).map(([name, most]): [string, number] => [
    `riskLimits.${name}`,
    Number(most),
  ]);
  const ofWeights = Object.entries({ maxWeight, maxGroupWeight });
  return [
    ...ofWeights.filter(([, most]) => most > 1),
    ...[...Object.entries({ maxTurnover }), ...risks].filter(([, most]) => most > 2),
  ];
}

export function symbolsInConstraints({ bounds = {}, groups = {} }: ConstraintKeys): string[] {
  return [...Object.keys(bounds), ...Object.values(groups).flatMap(({ symbols = [] }) => symbols)];
}

/**
 * The bounds on the sum of an optimised portfolio's weights. One that is not given is 1, or equals the other where 1
 * would contradict it.
 */
export function investedRange({ minInvested, maxInvested }: ConstraintKeys): [min: number, max: number] {
  return [minInvested ?? Math.min(1, maxInvested ?? 1), maxInvested ?? Math.max(1, minInvested ?? 1)];
}
