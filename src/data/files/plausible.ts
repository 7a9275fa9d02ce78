// Numbers can be well spelled and still not be what they were passed as.
import { InputError } from "../../common/errors.js";
import type { Warning } from "../../common/warning.js";
import { placeOf, type Readings, type ReadRequest } from "./readings.js";
import { refuseUnnamedBars } from "./unnamed-bars.js";

/** Refuses a price of zero or less, returns, and one asset's bars under headings that are not known. */
export function checkArePrices(file: Readings, request: ReadRequest): void {
  const { values } = file;
  if (file.fields.length === 0 && !request.symbols) refuseUnnamedBars(file);
  const index = firstNotPositive(values);
  if (index < 0) return;
  const { negativeShare, typicalSize } = describe(values);
  const areReturns = negativeShare > 0 && (negativeShare > 0.2 ? typicalSize < 10 : typicalSize < 0.1);
  const wayOut = areReturns
    ? "The file looks like returns: pass it with --returns"
    : "Correct it, or leave the cell empty if there was no price";
  throw faultAt(file, index, `but a price must be above zero. ${wayOut}`);
}

/** Refuses prices, percentages that do not say so, and a loss of everything or more. */
export function checkAreReturns(file: Readings, { returnUnit }: ReadRequest): void {
  const { size, negativeShare, typicalSize } = describe(file.values);
  const unitKnown = returnUnit !== undefined || file.percentSigns;
  const stateUnit = "--return-unit percent if 1.5 means 1.5%, or --return-unit fraction if it means 150%";
  if (!unitKnown && negativeShare === 0 && typicalSize > (size >= 20 ? 0.05 : 0.5)) {
    throw new InputError(
      `${file.source} looks like prices, not returns: no value is negative and a typical one is ${typicalSize}. Pass it with --prices. If they are returns, add ${stateUnit}.`,
    );
  }
  if (!unitKnown && size >= 5 && typicalSize > 0.25) {
    throw new InputError(
      `${file.source} looks like percentages: a typical return is ${typicalSize}. Add ${stateUnit}.`,
    );
  }
  const priced = unitKnown ? undefined : file.symbols.find((_, column) => isAlwaysHigh(seriesOf(file, column)));
  if (priced !== undefined) {
    throw new InputError(
      `${priced} in ${file.source} looks like prices: it is never below 0.5. Leave it out with --symbols. If they are returns, add ${stateUnit}.`,
    );
  }
  const index = file.values.findIndex((value) => value <= -1);
  if (index < 0) return;
  const wayOut = unitKnown ? "Correct it" : "Correct it, or add --return-unit percent if the file is in percent";
  throw faultAt(file, index, `a loss of 100% or more, after which there is no price. ${wayOut}`);
}

/** Returns that happen to be all positive, and growth factors such as 1.01, pass for prices. Only their path tells. */
export function warnOfReturns(file: Readings): Warning[] {
  const series = seriesOf(file, 0);
  const shareOfSteps = (test: (before: number, after: number) => boolean) =>
    series.filter((value, i) => i > 0 && test(series[i - 1], value)).length / series.length;
  const circlesOne = shareOfSteps((a, b) => (a - 1) * (b - 1) < 0 && Math.abs(a - b) > 0.003) > 0.3;
  const leaps = series.every((value) => value < 0.2) && shareOfSteps((a, b) => a > 1.4 * b || b > 1.4 * a) > 0.4;
  if (series.length < 20 || !(circlesOne || leaps)) return [];
  const message = `${file.symbols[0]} in ${file.source} moves like returns${circlesOne ? " plus 1" : ""}, not like prices. Pass returns, such as 0.01, with --returns.`;
  return [{ code: "looks-like-returns", message }];
}

/** The values in the first rows of a wide file's column. */
function seriesOf({ values, symbols, symbolOfRow }: Readings, column: number): number[] {
  const series: number[] = [];
  if (symbolOfRow) return series;
  for (let at = column; at < values.length && series.length < 100; at += symbols.length) {
    if (!Number.isNaN(values[at])) series.push(values[at]);
  }
  return series;
}

function isAlwaysHigh(series: readonly number[]): boolean {
  return series.length >= 5 && series.every((value) => value >= 0.5);
}

function firstNotPositive(values: Float64Array): number {
  for (let index = 0; index < values.length; index++) if (values[index] <= 0) return index;
  return -1;
}

function faultAt(file: Readings, index: number, fault: string): InputError {
  const { row, symbol, date } = placeOf(file, index);
  return new InputError(`${file.source}, row ${row}: ${symbol} is ${file.values[index]} on ${date}, ${fault}.`);
}

/** Of the values other than zero: how many, the share below zero, and the median size. */
function describe(values: Float64Array): { size: number; negativeShare: number; typicalSize: number } {
  const sample: number[] = [];
  const stride = 2 * Math.floor(values.length / 20_000) + 1;
  let size = 0;
  let negatives = 0;
  for (const value of values) {
    if (value < 0) negatives++;
    if ((value < 0 || value > 0) && size++ % stride === 0) sample.push(Math.abs(value));
  }
  const typicalSize = Float64Array.from(sample).sort()[sample.length >> 1] ?? 0;
  return { size, negativeShare: negatives / Math.max(size, 1), typicalSize };
}
