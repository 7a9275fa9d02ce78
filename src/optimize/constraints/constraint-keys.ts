import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { symbolList, symbolRecord } from "../../common/options.js";

const weight = z.number().min(-100).max(100);

export const constraintKeys = {
  minWeight: weight.default(0).describe("least weight of each asset; below 0 allows short positions"),
  maxWeight: weight.default(1).describe("greatest weight of each asset"),
  bounds: symbolRecord(z.tuple([weight, weight]))
    .optional()
    .describe("bounds by asset: {SYMBOL: [min, max]}"),
  groups: z
    .record(z.string(), z.strictObject({ symbols: symbolList, min: weight.optional(), max: weight.optional() }))
    .optional()
    .describe("limits on sums of weights: {NAME: {symbols: [...], min, max}}"),
  maxLeverage: z.number().min(1).optional().describe("greatest sum of absolute weights"),
  maxTurnover: z.number().positive().optional().describe("greatest sum of absolute changes from the current holdings"),
  maxHoldings: z.int().min(1).optional().describe("most assets held; metaheuristics only"),
};

export type ConstraintKeys = z.output<z.ZodObject<typeof constraintKeys>>;

/** Refuses keys that contradict each other whatever the data. */
export function checkConstraintKeys({ minWeight, maxWeight, bounds = {}, groups = {} }: ConstraintKeys): void {
  const ranges: [string, number | undefined, number | undefined][] = [
    ...Object.entries(bounds).map(([symbol, [min, max]]): [string, number, number] => [`bounds.${symbol}`, min, max]),
    ...Object.entries(groups).map(([name, { min, max }]): [string, typeof min, typeof max] => [
      `groups.${name}`,
      min,
      max,
    ]),
  ];
  if (minWeight > maxWeight) throw new InputError(`minWeight ${minWeight} is above maxWeight ${maxWeight}. Swap them.`);
  for (const [name, min, max] of ranges) {
    if (min === undefined && max === undefined) throw new InputError(`${name} needs a min or a max.`);
    if (min !== undefined && max !== undefined && min > max) {
      throw new InputError(`${name} has its minimum ${min} above its maximum ${max}. Swap them.`);
    }
  }
}

export function symbolsInConstraints({ bounds = {}, groups = {} }: ConstraintKeys): string[] {
  return [...Object.keys(bounds), ...Object.values(groups).flatMap(({ symbols }) => symbols)];
}
