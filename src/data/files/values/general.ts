import type { Warning } from "../../../common/warning.js";
import type { Source } from "../bytes/source.js";
import { chooseDecimalMark, type DecimalChoice } from "../cells/decimal-mark.js";
import { openGrid } from "../formats/open-grid.js";
import { type Grid, type PlainText, quoted, textAt } from "../grid.js";
import type { Readings, ReadRequest } from "../readings.js";
import { EVENTS } from "../table/dated-rows.js";
import { findTable, holdsTable, type Table } from "../table/find-table.js";
import { findLayout, type Layout } from "../table/layout.js";
import { marginsOf } from "../table/margins.js";
import { withWholeSample } from "../table/sample.js";
import { adjustForSplits } from "./adjustments.js";
import { readBody, scanBody } from "./body.js";
import { CompanionReader } from "./companions.js";
import { cursorOver } from "./cursor.js";
import { type Plan, wantedSeries } from "./plan.js";
import { lacksMarks, linesBelow } from "./scanner.js";
import { namedSecurities } from "./security-names.js";

/** Reads a file of any shape and spelling. `fileSymbol` names its series if the file itself does not. */
export async function readAnyFile(source: Source, fileSymbol: string, request: ReadRequest): Promise<Readings> {
  const sheet = await openGrid(source, { ...request, showsErrors: !!request.figure }, holdsTable);
  const found = findTable(sheet, request);
  const table = { ...found, header: withWholeSample(found) };
  const { grid, header } = table;
  const layout = findLayout(grid.name, header, grid.symbol ?? fileSymbol, request);
  const series = wantedSeries(layout, request);
  // Returns that were passed as prices keep their signs, and so are refused.
  const areReturns = series.some(({ field = "" }) => /ret/i.test(field));
  const convention = areReturns ? { ...table.convention, hasSignedPrices: false } : table.convention;
  const columns = [...series.map(({ column }) => column), ...new CompanionReader(series, convention, request).columns];
  const lines = series.length > 0 ? linesToScan(table, layout) : undefined;
  const decimal = decimalMarkIn(table, lines && lacksMarks(lines) ? [] : columns, request);
  const securities = namedSecurities(table, layout.symbolColumn, request.symbols);
  const plan: Plan = { source: grid.name, header, layout, convention, decimal, request, securities };
  const rows = series.length > 0 ? table.rows(layout.warnings) : [];
  const file = (lines && scanBody(lines, plan)) ?? readBody(cursorOver(rows, header.headings.length), plan);
  if (request.figure) file.margins = marginsOf(sheet, header, columns[0], request.figure.asides);
  file.notes.unshift(...(grid.notes ?? []));
  file.warnings.push(...warnOfCodePage(grid, file.symbols, fileSymbol));
  return adjustForSplits(file, convention, request);
}

/** The bytes below the header, unless dated rows among them may have to be left out or checked for stray cells. */
function linesToScan({ grid, header }: Table, { symbolColumn }: Layout): PlainText | undefined {
  const lines = grid.text && linesBelow(grid.text, header.rows[header.rows.length - 1].number);
  const hasEvents = symbolColumn === undefined && EVENTS.some((event) => lines?.bytes.includes(` ${event}`));
  return hasEvents || header.headings.at(-1) === "" ? undefined : lines;
}

function decimalMarkIn({ grid, header, rows }: Table, columns: readonly number[], request: ReadRequest): DecimalChoice {
  const pointIsUsual = () => {
    if (!/date|time|index|^$/i.test(header.headings[header.dateColumn] ?? "") || !grid.hasBareNumbers()) return false;
    for (const row of rows()) if (!/^\d{4}-/.test(textAt(row, header.dateColumn))) return false;
    return true;
  };
  return chooseDecimalMark(grid.name, columns.length > 0 ? rows() : [], columns, { ...request, pointIsUsual });
}

function warnOfCodePage({ name, assumedEncoding }: Grid, symbols: readonly string[], fileSymbol: string): Warning[] {
  const doubtful = assumedEncoding && symbols.find((symbol) => symbol !== fileSymbol && /[^ -~]/.test(symbol));
  if (!doubtful) return [];
  const message = `${name} is not in Unicode and was read as ${assumedEncoding}. If ${quoted(doubtful)} looks wrong, save it as UTF-8 or give --encoding.`;
  return [{ code: "assumed-encoding", message }];
}
