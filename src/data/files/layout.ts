import { listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { type Column, chooseField } from "./choose-field.js";
import { isPlainlyDate } from "./date-spelling.js";
import { quoted, rowFault, textAt } from "./grid.js";
import type { Header } from "./header.js";
import { isField, mayBeTicker, namesFields, rankOf, roleOf, splitHeadings, symbolIn } from "./headings.js";
import { isMissing, isNumber } from "./numbers.js";
import type { ReadRequest } from "./readings.js";

/** Where a file's values are, and whose they are. */
export interface Layout {
  /** In a long file, the column of symbols. Its one series then has no symbol of its own. */
  symbolColumn?: number;
  series: { column: number; symbol: string; field?: string; fields?: readonly Column[] }[];
  warnings: Warning[];
}

/** Decides between a row a symbol and date, a group of fields a symbol, and a column a symbol. */
export function findLayout(source: string, header: Header, fileSymbol: string, request: ReadRequest): Layout {
  const columns = header.headings
    .map((heading, column) => ({ heading, column }))
    .filter(({ heading, column }) => column !== header.dateColumn && heading !== "" && !countsRows(header, column));
  const headings = columns.map(({ heading }) => heading);
  const choose = (symbol: string, fields: readonly Column[]) => {
    const { column, heading } = chooseField(source, header.rows[0].number, fields, request);
    return { column, symbol: symbolIn(symbol), field: heading, fields };
  };

  const symbolColumn = header.symbols ? undefined : findSymbolColumn(header, columns);
  if (symbolColumn !== undefined) {
    const fields = columns.filter(({ column }) => column !== symbolColumn && !holdsText(header, column));
    return { symbolColumn, series: [choose("", fields)], warnings: [] };
  }
  const parts = header.symbols
    ? columns.map(({ column, heading }) => ({ symbol: header.symbols?.[column] as string, field: heading }))
    : splitHeadings(headings);
  if (parts) {
    const groups = new Map<string, Column[]>();
    for (const [i, part] of parts.entries()) {
      if (part === undefined) continue;
      if (!groups.has(part.symbol)) groups.set(part.symbol, []);
      groups.get(part.symbol)?.push({ column: columns[i].column, heading: part.field });
    }
    const others = headings.filter((_, i) => parts[i] === undefined);
    return { series: [...groups].map((group) => choose(...group)), warnings: ignoredColumns(source, others) };
  }
  const isAskedFor = (heading: string) => heading.toLowerCase() === request.column?.toLowerCase();
  // Among other values, only a close makes the columns the figures of one symbol.
  const mayBeFields =
    request.kind !== "values" || headings.some((heading) => ["adjusted", "close"].includes(roleOf(heading) ?? ""));
  if (columns.length > 0 && ((mayBeFields && namesFields(headings)) || headings.some(isAskedFor))) {
    // Beside a lone Close, the other headings may have been meant as symbols.
    const unknown = headings.filter((heading) => roleOf(heading) === undefined);
    const isLone = request.column === undefined && headings.filter(isField).length === 1;
    return { series: [choose(fileSymbol, columns)], warnings: ignoredColumns(source, isLone ? unknown : []) };
  }
  return wideLayout(source, header, columns, request);
}

export function ignoredColumns(source: string, headings: readonly string[]): Warning[] {
  if (headings.length === 0) return [];
  return [{ code: "ignored-columns", message: `Left out these columns of ${source}: ${listSome(headings)}.` }];
}

function wideLayout(source: string, header: Header, columns: readonly Column[], request: ReadRequest): Layout {
  const { number } = header.rows[0];
  const { dateColumn, sample } = header;
  const wanted = new Set(request.symbols);
  const series: Layout["series"] = [];
  const ignored: string[] = [];
  const seen = new Map<string, number>();
  for (const { column, heading } of columns) {
    const symbol = symbolIn(heading);
    const role = mayBeTicker(heading) || wanted.has(symbol) ? undefined : roleOf(heading);
    const hasOtherDates = sample.some(
      (row) => textAt(row, column) !== textAt(row, dateColumn) && role === "date" && isPlainlyDate(textAt(row, column)),
    );
    if (hasOtherDates) {
      throw rowFault(
        source,
        number,
        `column ${column + 1}, ${quoted(heading)}, has other dates than column ${dateColumn + 1}. Keep one column of dates, or save each series in a file of its own`,
      );
    }
    if (role === "date" || (request.kind !== "values" && (role === "volume" || role === "other"))) {
      ignored.push(heading);
      continue;
    }
    const earlier = seen.get(symbol);
    if (earlier !== undefined && (!request.symbols || wanted.has(symbol))) {
      throw rowFault(
        source,
        number,
        `${quoted(symbol)} heads both column ${earlier + 1} and column ${column + 1}. Rename or remove one`,
      );
    }
    if (earlier === undefined) series.push({ column, symbol });
    seen.set(symbol, column);
  }
  if (series.length === 0) throw rowFault(source, number, "the header names no symbol. Write it as Date,AAPL,MSFT");
  const warnings = ignoredColumns(source, ignored);
  if (request.column !== undefined) {
    const message = `${source} has no column "${request.column}", so each of its columns was read as a symbol.`;
    warnings.push({ code: "unused-column-option", message });
  }
  return { series, warnings };
}

function findSymbolColumn(header: Header, columns: readonly Column[]): number | undefined {
  const { sample, dateColumn } = header;
  const repeatsIn = (column: number) =>
    sample.some((row, i) => i > 0 && textAt(row, column) === textAt(sample[i - 1], column));
  const repeatsDates = new Set(sample.map((row) => textAt(row, dateColumn))).size < sample.length;
  const hasField = columns.some(({ heading }) => isField(heading) && !mayBeTicker(heading));
  // Tokyo's and Hong Kong's symbols are numbers, but so are the prices under "Stock" beside "Bond".
  const holdsCodes = ({ column, heading }: Column) =>
    hasField &&
    (!mayBeTicker(heading) || namesFields(columns.map((other) => other.heading))) &&
    (repeatsDates || repeatsIn(column)) &&
    sample.every((row) => /^\w+$/.test(textAt(row, column)));
  const [named] = columns
    .filter((candidate) => roleOf(candidate.heading) === "symbol")
    .filter((candidate) => holdsText(header, candidate.column, true) || holdsCodes(candidate))
    .sort((a, b) => rankOf(a.heading) - rankOf(b.heading));
  if (named) return named.column;

  // Under a heading of its own, a column of symbols shows itself by text that tells repeated dates apart.
  const texts = columns.filter(({ column, heading }) => roleOf(heading) === undefined && holdsText(header, column));
  const tellsApart = ({ column }: Column) =>
    new Set(sample.map((row) => `${textAt(row, dateColumn)} ${textAt(row, column)}`)).size === sample.length;
  if (repeatsDates) return texts.find(tellsApart)?.column;
  const isThreeColumns = columns.length === 2 && hasField && texts.length === 1;
  return isThreeColumns && repeatsIn(texts[0].column) ? texts[0].column : undefined;
}

/** Whether the first rows have text in this column: in every row that has anything, or in `some`. */
function holdsText({ sample }: Header, column: number, some = false): boolean {
  const cells = sample.map((row) => row.cells[column] ?? "").filter((cell) => !isMissing(cell));
  const texts = cells.filter((cell) => !isNumber(cell));
  return texts.length > 0 && texts.length >= (some ? cells.length / 2 : cells.length);
}

/** The row numbers that pandas, R and people put in front of a table. */
export function countsRows({ headings, sample, dateColumn }: Header, column: number): boolean {
  const heading = headings[column] ?? "";
  const isCounter = heading === "" || heading === "#" || roleOf(heading) === "counter";
  return isCounter && column < dateColumn && sample.every((row) => /^\d+\.?$/.test(textAt(row, column)));
}
