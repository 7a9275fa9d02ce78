import { type DateCell, readDates } from "./date-order.js";
import { datedRows } from "./dated-rows.js";
import { chooseDecimalMark } from "./decimal-mark.js";
import { type Grid, headOf, quoted, type Row, rowFault, textAt } from "./grid.js";
import { findHeader, type Header, hasDatedRows } from "./header.js";
import { unguard } from "./headings.js";
import { countsRows, findLayout, ignoredColumns, type Layout } from "./layout.js";
import { checkPanelSize } from "./limits.js";
import { NumberList } from "./number-list.js";
import { isNumber } from "./numbers.js";
import { openGrid } from "./open-grid.js";
import type { Readings, ReadRequest } from "./readings.js";
import type { Source } from "./source.js";
import { ValueReader } from "./value-reader.js";

/** Reads a file of any shape and spelling. `fileSymbol` names its series if the file itself does not. */
export async function readAnyFile(source: Source, fileSymbol: string, request: ReadRequest): Promise<Readings> {
  const grid = await openGrid(source, request, (sheet) => hasDatedRows(headOf(sheet)));
  const header = findHeader(grid.name, headOf(grid));
  const layout = findLayout(grid.name, header, fileSymbol, request);
  const wanted = request.symbols && new Set(request.symbols);
  const isWanted = (symbol: string) => wanted?.has(symbol) ?? true;
  const { symbolColumn, warnings } = layout;
  const series = layout.series.filter(({ symbol }) => symbolColumn !== undefined || isWanted(symbol));
  const columns = series.map(({ column }) => column);

  const pointIsUsual = grid.bareCommas && header.sample.every((row) => /^\d{4}-/.test(textAt(row, header.dateColumn)));
  const decimal = chooseDecimalMark(grid.name, datedRows(grid, header), columns, { ...request, pointIsUsual });
  const reader = new ValueReader(grid.name, header.dateColumn, decimal, request);
  const unnamed = wanted ? [] : unnamedColumns(header, layout);

  const offered = new Set(symbolColumn === undefined ? layout.series.map(({ symbol }) => symbol) : []);
  const symbols = new Map(symbolColumn === undefined ? series.map(({ symbol }, index) => [symbol, index]) : []);
  const dateCells: DateCell[] = [];
  const dateIndices = new Map<string, number>();
  const [rowNumbers, dateOfRow, symbolOfRow] = [0, 1, 2].map(() => new NumberList(Int32Array));
  const values = new NumberList(Float64Array);
  let rows = 0;
  for (const row of datedRows(grid, header, warnings)) {
    if (symbolColumn === undefined) {
      refuseUnnamedValues(grid, row, unnamed);
      for (const { column, symbol } of series) values.push(reader.read(row, column, symbol));
    } else {
      const symbol = symbolIn(grid, row, symbolColumn);
      if (!offered.has(symbol)) {
        offered.add(detached(symbol));
        if (isWanted(symbol)) symbols.set(detached(symbol), symbols.size);
      }
      const index = symbols.get(symbol);
      if (index === undefined) continue;
      symbolOfRow.push(index);
      values.push(reader.read(row, columns[0], symbol));
    }
    const date = textAt(row, header.dateColumn);
    if (!dateIndices.has(date)) {
      const text = detached(date);
      dateIndices.set(text, dateCells.push({ text, row: row.number }) - 1);
    }
    dateOfRow.push(dateIndices.get(date) as number);
    rowNumbers.push(row.number);
    checkPanelSize(grid.name, symbolColumn === undefined ? ++rows : dateCells.length, symbols.size);
  }

  const { dates, notes } = readDates(grid.name, dateCells, request);
  if (decimal.assumedFor)
    notes.push(`Read ${decimal.assumedFor} with a decimal point; --decimal comma reads it as thousands.`);
  else if (decimal.mark === "comma" && request.decimal === undefined) notes.push("Read numbers with a decimal comma.");
  const textual = reader.textColumns(symbolColumn === undefined && !wanted && series.length > 1);
  warnings.push(...ignoredColumns(grid.name, textual));
  return {
    source: grid.name,
    offered: [...offered].filter((symbol) => !textual.includes(symbol)),
    symbols: [...symbols.keys()],
    dates,
    rowNumbers: rowNumbers.toArray(),
    dateOfRow: dateOfRow.toArray(),
    symbolOfRow: symbolColumn === undefined ? undefined : symbolOfRow.toArray(),
    values: values.toArray(),
    fields: [...new Set(series.flatMap(({ field }) => field ?? []))],
    percentSigns: reader.sawPercentSigns,
    notes,
    warnings,
  };
}

/** In a wide file, the columns between the named ones that have no name themselves. */
function unnamedColumns(header: Header, { series }: Layout): number[] {
  if (series.some(({ field }) => field !== undefined)) return [];
  const isUnnamed = (column: number) => header.headings[column] === "" && column !== header.dateColumn;
  return [...header.headings.keys()].filter((column) => isUnnamed(column) && !countsRows(header, column));
}

function refuseUnnamedValues(grid: Grid, row: Row, unnamed: readonly number[]): void {
  for (const column of unnamed) {
    const cell = row.cells[column] ?? "";
    if (cell === "" || !isNumber(cell)) continue;
    throw rowFault(
      grid.name,
      row.number,
      `${quoted(cell)} is in column ${column + 1}, which has no name. Head it with its symbol, or remove it`,
    );
  }
}

function symbolIn(grid: Grid, row: Row, column: number): string {
  const symbol = textAt(row, column);
  if (symbol === "") throw rowFault(grid.name, row.number, "the symbol is missing. Fill it in, or remove the row");
  return symbol[0] === "'" ? unguard(symbol) : symbol;
}

/** A piece cut from a string keeps the whole string alive, and in the end the whole file. A copy does not. */
function detached(text: string): string {
  return Buffer.from(text, "utf16le").toString("utf16le");
}
