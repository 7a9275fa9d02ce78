// The one loop over a table's dated rows, whether they are scanned or split into cells.
import { InputError } from "../../../common/errors.js";
import { type DateCell, readDates } from "../cells/date-order.js";
import { isPlainlyDate, spellingOf } from "../cells/date-spelling.js";
import { symbolIn } from "../cells/headings.js";
import { isNumber } from "../cells/numbers.js";
import { type PlainText, quoted, rowFault } from "../grid.js";
import { checkPanelSize, LIMITS } from "../limits.js";
import type { Readings } from "../readings.js";
import { countsRows, type Header } from "../table/header.js";
import { ignoredColumns } from "../table/layout.js";
import { CompanionReader } from "./companions.js";
import { type Cursor, indexByText } from "./cursor.js";
import { NumberList } from "./number-list.js";
import { type Plan, wantedSeries } from "./plan.js";
import { Scanner, UnusualLine } from "./scanner.js";
import { ValueReader } from "./value-reader.js";

/** Undefined at any fault. The scanner takes every line for a row, and cannot tell a footer from a damaged one. */
export function scanBody(lines: PlainText, plan: Plan): Readings | undefined {
  const { rows, headings } = plan.header;
  try {
    return readBody(new Scanner(lines, rows[rows.length - 1].number, headings.length, plan.decimal.mark), plan);
  } catch (error) {
    if (error instanceof UnusualLine || error instanceof InputError) return undefined;
    throw error;
  }
}

export function readBody(row: Cursor, plan: Plan): Readings {
  const { source, header, layout, convention, decimal, request } = plan;
  const { symbolColumn, otherDates = [] } = layout;
  const series = wantedSeries(layout, request);
  const reader = new ValueReader(plan);
  const companions = new CompanionReader(series, convention, request);
  const hasCompanions = companions.columns.length > 0;
  const long =
    symbolColumn === undefined ? undefined : symbolsOfRows(row, plan.securities?.column ?? symbolColumn, plan);
  const symbols = long?.symbols ?? series.map(({ symbol }) => symbol);
  const columns = Int32Array.from(series, ({ column }) => column);
  const unnamed = unnamedColumns(plan);
  // Each text of a date is kept once, to be read when the whole file has been seen.
  const dateCells: DateCell[] = [];
  const dateIndex = indexByText(row, header.dateColumn, (text) => dateCells.push({ text, row: row.number }) - 1);
  const values = new NumberList(Float64Array, Math.min(row.length * series.length, LIMITS.cells));
  const rowNumbers = new NumberList(Int32Array, row.length);
  const dateOfRow = new NumberList(Int32Array, row.length);
  const symbolOfRow = long && new NumberList(Int32Array, row.length);
  for (let rows = 1; row.next(); rows++) {
    // The dates of symbols that are not wanted still help to tell day from month.
    const date = dateIndex();
    const first = long ? long.index() : 0;
    checkPanelSize(source, long ? dateCells.length : rows, symbols.length);
    if (first < 0) continue;
    for (const column of unnamed) refuseUnnamedValue(source, row, column);
    for (const column of otherDates) refuseOtherDate(source, row, column, header);
    rowNumbers.push(row.number);
    dateOfRow.push(date);
    symbolOfRow?.push(first);
    reader.readRow(row, columns, symbols, first, values);
    if (hasCompanions)
      for (let i = 0; i < columns.length; i++) companions.read(row, i, symbols[first + i], decimal.mark, reader);
  }

  const { dates, notes } = readDates(source, dateCells, request);
  const offered = long ? [...long.offered] : layout.series.map(({ symbol }) => symbol);
  // A column of words stays among the values as a column without any.
  const textual = reader.finish({ source, offered, dates }, dateCells);
  return {
    source,
    offered: offered.filter((symbol) => !textual.has(symbol)),
    symbols,
    dates,
    hasBareYears: dateCells.some(({ text }) => text.length === 4),
    rowNumbers: rowNumbers.toArray(),
    dateOfRow: dateOfRow.toArray(),
    symbolOfRow: symbolOfRow?.toArray(),
    values: values.toArray(),
    companions: companions.finish(),
    volumeIsValue: convention.volumeIsValue,
    fields: [...new Set(series.flatMap(({ field }) => field ?? []))],
    percentSigns: reader.knowsPercent,
    mixesPercent: reader.mixesPercent,
    notes: [...notes, ...(decimal.note ? [decimal.note] : []), ...reader.notes],
    warnings: [...layout.warnings, ...companions.warnings(source), ...ignoredColumns(source, [...textual])],
  };
}

/** The symbols of a long file, as they appear. `index` is that of the row's among the wanted `symbols`, or -1. */
function symbolsOfRows(row: Cursor, column: number, { source, request, securities }: Plan) {
  const wanted = request.symbols && new Set(request.symbols);
  const offered = new Set<string>();
  const symbols: string[] = [];
  const indices = new Map<string, number>();
  const index = indexByText(row, column, (text) => {
    const symbol = securities?.names.get(text) ?? symbolIn(text);
    if (symbol === "") throw rowFault(source, row.number, "the symbol is missing. Fill it in, or remove the row");
    const isWanted = wanted?.has(symbol) ?? true;
    if (isWanted || offered.size < LIMITS.columns) offered.add(symbol);
    if (isWanted && !indices.has(symbol)) indices.set(symbol, symbols.push(symbol) - 1);
    return indices.get(symbol) ?? -1;
  });
  return { offered, symbols, index };
}

/** In a wide file that is read whole, the columns between the named ones that have no name themselves. */
function unnamedColumns({ header, layout, request }: Plan): number[] {
  if (request.symbols || layout.series.some(({ field }) => field !== undefined)) return [];
  const isUnnamed = (column: number) => header.headings[column] === "" && column !== header.dateColumn;
  return [...header.headings.keys()].filter((column) => isUnnamed(column) && !countsRows(header, column));
}

function refuseUnnamedValue(source: string, row: Cursor, column: number): void {
  const cell = row.cell(column);
  if (cell === "" || !isNumber(cell)) return;
  const fault = `${quoted(cell)} is in column ${column + 1}, which has no name`;
  throw rowFault(source, row.number, `${fault}. Head it with its symbol, or remove it`);
}

/** Some of the values may belong to a second column of dates, so it has to agree with the first in every row. */
function refuseOtherDate(source: string, row: Cursor, column: number, { headings, dateColumn }: Header): void {
  const [own, other] = [String(row.cell(dateColumn)), String(row.cell(column))];
  if (own === other) return;
  const [first, second] = [spellingOf(own), spellingOf(other)];
  const isDate = isPlainlyDate(other) || (second !== undefined && other.length >= 5 && other.length === own.length);
  if (!isDate || (first?.kind !== "open" && second?.kind !== "open" && first?.date === second?.date)) return;
  const fault = `column ${column + 1}, ${quoted(headings[column])}, has other dates than column ${dateColumn + 1}`;
  const wayOut = "Keep one column of dates, or head each Date and put it before its series";
  throw rowFault(source, row.number, `${fault}. ${wayOut}`);
}
