import { listSome } from "../../../common/text.js";
import { type Panel, pickSymbols } from "../../panel.js";
import { checkPanelSize } from "../limits.js";
import { type Place, placeOf, type Readings, type ReadRequest } from "../readings.js";
import { badValueError, isNewPlace, isUsed } from "../values/bad-values.js";

export function nameOfAll(files: readonly Readings[]): string {
  return listSome(
    files.map(({ source }) => source),
    2,
  );
}

/**
 * Puts the files' values on one ascending calendar. Repeats that agree become one; ones that differ are an error, or if
 * `lenient` missing.
 */
export function assemble(files: readonly Readings[], request: ReadRequest, { lenient = false } = {}): Panel {
  const picked = request.symbols;
  const offered = [...new Set(files.flatMap((file) => file.offered))];
  const empty = { dates: [], symbols: offered, prices: new Float64Array() };
  const { symbols } = picked ? pickSymbols(empty, [...new Set(picked)], nameOfAll(files)) : empty;
  const [first] = files;
  if (files.length === 1 && isInOrder(first, symbols)) return { dates: first.dates, symbols, prices: first.values };

  const allDates = new Set<string>();
  for (const file of files) for (const date of file.dates) allDates.add(date);
  const dates = [...allDates].sort();
  checkPanelSize(nameOfAll(files), dates.length, symbols.length);
  const rowOf = new Map(dates.map((date, row) => [date, row]));
  const columnOf = new Map(symbols.map((symbol, column) => [symbol, column]));
  const prices = new Float64Array(dates.length * symbols.length).fill(Number.NaN);
  const doubtful: number[] = [];
  const conflicts: Place[] = [];
  const conflicted = new Set<string>();
  let firstConflict: { source: string; fault: string } | undefined;
  for (const file of files) {
    const starts = file.dates.map((date) => (rowOf.get(date) as number) * symbols.length);
    const columns = file.symbols.map((symbol) => columnOf.get(symbol) as number);
    const { values, dateOfRow, symbolOfRow } = file;
    const width = symbolOfRow ? 1 : columns.length;
    for (let row = 0, index = 0; row < dateOfRow.length; row++) {
      for (let column = 0; column < width; column++, index++) {
        if (Number.isNaN(values[index])) continue;
        const at = starts[dateOfRow[row]] + columns[symbolOfRow ? symbolOfRow[row] : column];
        if (Number.isNaN(prices[at])) prices[at] = values[index];
        else if (prices[at] !== values[index]) {
          if (lenient) doubtful.push(at);
          const place = placeOf(file, index);
          if (lenient || !isUsed(place.date, request)) continue;
          firstConflict ??= { source: file.source, fault: conflict(files, file, index, prices[at]) };
          if (isNewPlace(place, conflicted)) conflicts.push(place);
        }
      }
    }
  }
  if (firstConflict)
    throw badValueError({ source: firstConflict.source, offered, dates }, conflicts, firstConflict.fault, request);
  for (const at of doubtful) prices[at] = Number.NaN;
  return { dates, symbols, prices };
}

/** Figures that stand beside the files' values, laid out as `assemble` lays out those; undefined if no file has any. */
export function assembleBeside(
  files: readonly Readings[],
  request: ReadRequest,
  figuresOf: (file: Readings) => Float64Array | undefined,
): Float64Array | undefined {
  const figures = files.map(figuresOf);
  if (!figures.some(Boolean)) return undefined;
  const filled = files.map((file, i) => ({ ...file, values: figures[i] ?? file.values.map(() => Number.NaN) }));
  return assemble(filled, request, { lenient: true }).prices;
}

function isInOrder(file: Readings, symbols: readonly string[]): boolean {
  return (
    file.symbolOfRow === undefined &&
    file.dates.length === file.dateOfRow.length &&
    file.dates.every((date, row) => row === 0 || file.dates[row - 1] < date) &&
    symbols.length === file.symbols.length &&
    symbols.every((symbol, column) => file.symbols[column] === symbol)
  );
}

function conflict(files: readonly Readings[], file: Readings, index: number, earlier: number): string {
  const { symbol, date } = placeOf(file, index);
  const indexIn = (other: Readings) =>
    other.values.findIndex((value, at) => {
      const place = value === earlier ? placeOf(other, at) : undefined;
      return place?.symbol === symbol && place.date === date;
    });
  const other = files.find((candidate) => indexIn(candidate) >= 0) as Readings;
  const otherRow = `${other === file ? "" : `${other.source}, `}row ${placeOf(other, indexIn(other)).row}`;
  return `${symbol} is ${file.values[index]} on ${date}, but ${otherRow} has ${earlier} for that date. Keep one value a symbol a day`;
}
