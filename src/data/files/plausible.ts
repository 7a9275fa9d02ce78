// Numbers can be well spelled and still not be what they were passed as.
import { InputError } from "../../common/errors.js";
import { placeOf, type Readings, type ReadRequest } from "./readings.js";

/** Refuses a price of zero or less, and says so if the whole file looks like returns. */
export function checkArePrices(file: Readings): void {
  const { values } = file;
  let index = 0;
  while (index < values.length && !(values[index] <= 0)) index++;
  if (index === values.length) return;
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
  const unitKnown = returnUnit !== undefined || file.percentSigns === true;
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
  const index = file.values.findIndex((value) => value <= -1);
  if (index < 0) return;
  const wayOut = unitKnown ? "Correct it" : "Correct it, or add --return-unit percent if the file is in percent";
  throw faultAt(file, index, `a loss of 100% or more, after which there is no price. ${wayOut}`);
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
