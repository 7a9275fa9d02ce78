// Numbers can be well spelled and still not be what they were passed as.
import { InputError } from "../../../common/errors.js";
import type { Warning } from "../../../common/warning.js";
import { rowFault } from "../grid.js";
import type { Readings, ReadRequest } from "../readings.js";
import { badValueError, findBadValues } from "../values/bad-values.js";
import { refuseUnnamedBars } from "./unnamed-bars.js";

/** Refuses a price of zero or less, returns, and one asset's bars under headings that are not known. */
export function checkArePrices(file: Readings, request: ReadRequest): void {
  const { values } = file;
  if (file.fields.length === 0 && !request.symbols) refuseUnnamedBars(file);
  if (!hasValueUpTo(values, 0)) return;
  const { negativeShare, typicalSize } = describe(values);
  const { bad, first } = findBadValues(file, request, 0);
  if (bad.length === 0) return;
  const areReturns = negativeShare > 0 && (negativeShare > 0.2 ? typicalSize < 10 : typicalSize < 0.1);
  const fault = `${first}, but a price must be above zero`;
  if (areReturns)
    throw rowFault(file.source, bad[0].row, `${fault}. The file looks like returns: pass it with --returns`);
  throw badValueError(file, bad, `${fault}. Correct it, or leave the cell empty if there was no price`, request);
}

/** Refuses prices, percentages that do not say so, and a loss of everything or more. */
export function checkAreReturns(file: Readings, request: ReadRequest): void {
  const { returnUnit } = request;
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
  const priced = unitKnown ? undefined : pricedSymbol(file);
  if (priced !== undefined) {
    throw new InputError(
      `${priced} in ${file.source} looks like prices: it is never negative, and often above 0.5. Leave it out with --symbols. If they are returns, add ${stateUnit}.`,
    );
  }
  if (!hasValueUpTo(file.values, -1)) return;
  const { bad, first } = findBadValues(file, request, -1);
  const wayOut = unitKnown ? "Correct it" : "Correct it, or add --return-unit percent if the file is in percent";
  const fault = `${first}, a loss of 100% or more, after which there is no price. ${wayOut}`;
  if (bad.length > 0) throw badValueError(file, bad, fault, request);
}

/** Returns that happen to be all positive, and growth factors such as 1.01, pass for prices. Only their path tells. */
export function warnOfReturns(file: Readings): Warning[] {
  const series = smallFirstSeries(file, 5);
  const shareOfSteps = (test: (before: number, after: number) => boolean) =>
    series.filter((value, i) => i > 0 && test(series[i - 1], value)).length / series.length;
  const circlesOne = shareOfSteps((a, b) => (a - 1) * (b - 1) < 0 && Math.abs(a - b) > 0.003) > 0.3;
  const leaps = series.every((value) => value < 0.2) && shareOfSteps((a, b) => a > 1.4 * b || b > 1.4 * a) > 0.4;
  if (series.length < 20 || !(circlesOne || leaps)) return [];
  const message = `${file.symbols[0]} in ${file.source} moves like returns${circlesOne ? " plus 1" : ""}, not like prices. Pass returns, such as 0.01, with --returns.`;
  return [{ code: "looks-like-returns", message }];
}

/** The values of a wide file's first column, if all are below `limit`. */
function smallFirstSeries({ values, symbols, symbolOfRow }: Readings, limit: number): number[] {
  const series: number[] = [];
  if (symbolOfRow || symbols.length === 0) return series;
  for (let at = 0; at < values.length; at += symbols.length) {
    if (values[at] >= limit) return [];
    if (!Number.isNaN(values[at])) series.push(values[at]);
  }
  return series;
}

/** The first symbol that never loses and is often 0.5 or more. */
function pricedSymbol({ values, symbols, symbolOfRow }: Readings): string | undefined {
  const [all, high, losses] = [0, 1, 2].map(() => new Int32Array(symbols.length));
  for (let at = 0; at < values.length; at++) {
    const column = symbolOfRow ? symbolOfRow[at] : at % symbols.length;
    if (values[at] <= 0) losses[column]++;
    if (values[at] > 0) all[column]++;
    if (values[at] >= 0.5) high[column]++;
  }
  return symbols.find((_, i) => losses[i] === 0 && all[i] >= 5 && high[i] >= Math.min(all[i], 20));
}

function hasValueUpTo(values: Float64Array, floor: number): boolean {
  for (let index = 0; index < values.length; index++) if (values[index] <= floor) return true;
  return false;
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
