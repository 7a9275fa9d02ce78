// The small files that describe a study's assets or its market.
import { InputError } from "../common/errors.js";
import { standardDeviation } from "../numerics/descriptive.js";
import { compound } from "./files/compound.js";
import type { FileOptions } from "./files/options.js";
import { type FilePanel, readValuesFile } from "./files/read.js";
import { readRecords } from "./files/records.js";
import { valuesOf } from "./panel.js";

/** Each symbol's group. */
export async function readGroups(path: string): Promise<Record<string, string>> {
  const required = {
    symbol: ["symbol", "ticker", "asset"],
    group: ["sector", "group", "gics sector", "industry", "class", "country"],
  };
  const { source, columns, rowNumbers, texts } = await readRecords(path, { required });
  const names = texts(columns.group);
  const groups = new Map<string, string>();
  texts(columns.symbol).forEach((symbol, i) => {
    if ((groups.get(symbol) ?? names[i]) !== names[i])
      throw new InputError(
        `${source}, row ${rowNumbers[i]}: ${symbol} is in ${names[i]} and also in ${groups.get(symbol)}. Keep one.`,
      );
    groups.set(symbol, names[i]);
  });
  return Object.fromEntries(groups);
}

/** A market factor's sd is 0.2 a year as a fraction, and 1 a day in percent. */
const MOST_DEVIATION_OF_FRACTIONS = 0.35;

/** Factor returns, as fractions or in percent as French's library has them, compounded to indices. */
export async function readFactors(path: string, options: FileOptions): Promise<FilePanel> {
  const read = await readValuesFile(path, options);
  const { panel, notes } = read;
  const deviations = panel.symbols.map((_, column) =>
    standardDeviation(Float64Array.from(valuesOf(panel, column).values)),
  );
  const isPercent = !read.hasPercentSigns && deviations.some((deviation) => deviation > MOST_DEVIATION_OF_FRACTIONS);
  const returns = isPercent ? { ...panel, prices: panel.prices.map((value) => value / 100) } : panel;
  return {
    ...read,
    panel: compound(returns, path),
    notes: isPercent ? [...notes, "Read the factors as percentages."] : notes,
  };
}
