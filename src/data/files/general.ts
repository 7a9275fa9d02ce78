import type { Warning } from "../../common/warning.js";
import { type Job, RowDates, readLong, readWide } from "./body.js";
import { CompanionReader } from "./companions.js";
import { readDates } from "./date-order.js";
import { datedRows } from "./dated-rows.js";
import { chooseDecimalMark } from "./decimal-mark.js";
import { type Grid, headOf, quoted, textAt } from "./grid.js";
import { findHeader, hasDatedRows } from "./header.js";
import { findLayout, ignoredColumns } from "./layout.js";
import { openGrid } from "./open-grid.js";
import type { Readings, ReadRequest } from "./readings.js";
import type { Source } from "./source.js";
import { ValueReader } from "./value-reader.js";

/** Reads a file of any shape and spelling. `fileSymbol` names its series if the file itself does not. */
export async function readAnyFile(source: Source, fileSymbol: string, request: ReadRequest): Promise<Readings> {
  const grid = await openGrid(source, request, (sheet) => hasDatedRows(headOf(sheet)));
  const header = findHeader(grid.name, headOf(grid));
  const layout = findLayout(grid.name, header, fileSymbol, request);
  const { symbolColumn, warnings } = layout;
  const wanted = request.symbols && new Set(request.symbols);
  const series = layout.series.filter(({ symbol }) => symbolColumn !== undefined || (wanted?.has(symbol) ?? true));
  const columns = series.map(({ column }) => column);
  const rows = (rowWarnings: Warning[]) => (series.length > 0 ? datedRows(grid, header, rowWarnings) : []);

  const hasIsoDates = header.sample.every((row) => /^\d{4}-/.test(textAt(row, header.dateColumn)));
  const isEnglish = /date|time|^$/i.test(header.headings[header.dateColumn] ?? "");
  const pointIsUsual = grid.bareCommas && hasIsoDates && isEnglish;
  const fields = series.map(({ fields = [] }) => fields);
  const companions = new CompanionReader(grid.name, request.companions ?? [], fields);
  const decimal = chooseDecimalMark(grid.name, rows([]), [...columns, ...companions.columns], {
    ...request,
    pointIsUsual,
  });
  const job: Job = {
    source: grid.name,
    rows: rows(warnings),
    calendar: new RowDates(header.dateColumn),
    reader: new ValueReader(grid.name, header.dateColumn, decimal, request),
    alsoRead: (row) => companions.read(row, decimal),
    wanted,
  };
  const body =
    symbolColumn === undefined ? readWide(job, header, layout, series) : readLong(job, symbolColumn, columns[0]);
  const { dates, notes } = readDates(grid.name, job.calendar.cells, request);
  // A column of words, such as notes, is not a series. It stays among the values as a column without any.
  const textual = job.reader.textColumns(symbolColumn === undefined && !wanted && series.length > 1);
  return {
    ...body,
    source: grid.name,
    offered: body.offered.filter((symbol) => !textual.has(symbol)),
    companions: companions.finish(),
    dates,
    rowNumbers: job.calendar.rowNumbers.toArray(),
    dateOfRow: job.calendar.dateOfRow.toArray(),
    fields: [...new Set(series.flatMap(({ field }) => field ?? []))],
    percentSigns: job.reader.sawPercentSigns,
    notes: [...notes, ...(decimal.note ? [decimal.note] : [])],
    warnings: [
      ...warnings,
      ...ignoredColumns(grid.name, [...textual]),
      ...warnOfCodePage(grid, body.symbols, fileSymbol),
    ],
  };
}

function warnOfCodePage(grid: Grid, symbols: readonly string[], fileSymbol: string): Warning[] {
  const doubtful = grid.codePageAssumed && symbols.find((symbol) => symbol !== fileSymbol && /[^ -~]/.test(symbol));
  if (!doubtful) return [];
  const message = `${grid.name} is not in Unicode and was read as Windows-1252. If ${quoted(doubtful)} looks wrong, save it as UTF-8.`;
  return [{ code: "assumed-encoding", message }];
}
