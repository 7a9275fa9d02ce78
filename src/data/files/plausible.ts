// Numbers can be well spelled and still not be what they were passed as.
import { InputError } from "../../common/errors.js";
import { placeOf, type Readings, type ReadRequest } from "./readings.js";

/** Refuses a price of zero or less, returns, and one asset's bars under headings that are not known. */
export function checkArePrices(file: Readings, request: ReadRequest): void {
  const { values } = file;
  if (file.fields.length === 0 && !request.symbols) refuseBars(file);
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
  const index = file.values.findIndex((value) => value <= -1);
  if (index < 0) return;
  const wayOut = unitKnown ? "Correct it" : "Correct it, or add --return-unit percent if the file is in percent";
  throw faultAt(file, index, `a loss of 100% or more, after which there is no price. ${wayOut}`);
}

function firstNotPositive(values: Float64Array): number {
  for (let index = 0; index < values.length; index++) if (values[index] <= 0) return index;
  return -1;
}

/** An open and a close keep changing places, and both always lie between a low and a high. Four assets do not. */
function refuseBars({ source, symbols, values, dateOfRow }: Readings): void {
  const width = symbols.length;
  const rows = Math.min(dateOfRow.length, 250);
  if (width < 4 || width > 12 || rows < 15) return;
  const rowsAbove = symbols.map((_, a) =>
    symbols.map((_, b) => {
      let above = 0;
      for (let row = 0; row < rows; row++) if (values[row * width + a] > values[row * width + b]) above++;
      return above;
    }),
  );
  const bounds = (high: number, low: number) => rowsAbove[low][high] === 0 && rowsAbove[high][low] > rows / 4;
  const touches = (a: number, b: number) => Math.abs(values[a] / values[b] - 1) < 0.2;
  const swaps = (a: number, b: number) => {
    const isAbove = (row: number) => values[row * width + a] > values[row * width + b];
    return Array.from({ length: rows - 1 }, (_, row) => isAbove(row) !== isAbove(row + 1)).filter(Boolean).length;
  };
  const columns = [...symbols.keys()];
  for (const a of columns) {
    for (const b of columns.slice(a + 1)) {
      const high = columns.find((c) => bounds(c, a) && bounds(c, b) && touches(c, a));
      const low = columns.find((c) => bounds(a, c) && bounds(b, c) && touches(c, a));
      if (high === undefined || low === undefined || swaps(a, b) < 0.3 * rows) continue;
      throw new InputError(
        `${source} looks like one asset's open, high, low and close: ${symbols[a]} and ${symbols[b]} always lie between ${symbols[low]} and ${symbols[high]}. Name the close with --column, or list the assets with --symbols.`,
      );
    }
  }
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
