import { InputError } from "../../common/errors.js";
import { withThousands } from "../../common/text.js";
import { readDates } from "./date-order.js";
import { chooseDecimalMark, type DecimalChoice, whyNotNumber } from "./decimal-mark.js";
import { type Grid, headOf, quoted, type Row, rowFault, textAt } from "./grid.js";
import { fold, symbolIn } from "./headings.js";
import { LIMITS } from "./limits.js";
import { isMissing, parseNumber } from "./numbers.js";
import { openGrid } from "./open-grid.js";
import type { FileOptions } from "./options.js";
import { loadSource } from "./source.js";

/** A small table, column by column. Each list has one item a row; a cell that cannot be read is an error naming it. */
export interface Records<Key extends string> {
  /** The file's name in messages. */
  source: string;
  headings: string[];
  /** Where each required column stands in `headings`. */
  columns: Record<Key, number>;
  rowNumbers: number[];
  /** No cell may be empty. */
  texts(column: number): string[];
  /** NaN for a missing value. A percentage comes as a fraction. */
  numbers(column: number): number[];
  /** As YYYY-MM-DD. A cell may be empty only if there is a date to stand for that. */
  dates(column: number, ifEmpty?: string): string[];
}

/**
 * Reads a table such as a list of holdings, in any spelling that a price file may have. `required` gives the
 * headings that each needed column may have, as in `{ symbol: ["symbol", "ticker"] }`; case and spaces do not count.
 */
export async function readRecords<Key extends string>(
  path: string,
  options: FileOptions & { required: Record<Key, readonly string[]> },
): Promise<Records<Key>> {
  const required = Object.entries<readonly string[]>(options.required);
  const columnsIn = (row: Row) => {
    const folded = row.cells.map((cell) => fold(String(cell)));
    return required.map(([, names]) => names.map((name) => folded.indexOf(fold(name))).find((column) => column >= 0));
  };
  const headerOf = (grid: Grid) => headOf(grid).find((row) => !columnsIn(row).includes(undefined));
  const grid = await openGrid(await loadSource(path), options, (sheet) => headerOf(sheet) !== undefined);
  const source = grid.name;
  const header = headerOf(grid);
  if (header === undefined) {
    const example = required.map(([, names]) => names[0]).join(",");
    throw new InputError(`${source} has no header row with the columns ${example}. Add one, or rename the columns.`);
  }
  const headings = header.cells.map(String);
  const repeated = headings.find((heading, column) => heading !== "" && headings.indexOf(heading) < column);
  if (repeated) throw rowFault(source, header.number, `${quoted(repeated)} heads two columns. Rename or remove one`);
  const rows = rowsBelow(grid, header);

  const numbers = (column: number) => {
    const decimal = chooseDecimalMark(source, rows, [column], { ...options, pointIsUsual: grid.bareCommas });
    return rows.map((row) => numberAt(source, row, column, headings[column], decimal));
  };
  const texts = (column: number) =>
    rows.map((row) => {
      if (textAt(row, column) !== "") return symbolIn(textAt(row, column));
      throw rowFault(source, row.number, `${headings[column]} is empty. Fill it in, or remove the row`);
    });
  const dates = (column: number, ifEmpty = "") => {
    const cells = rows.map((row) => ({ text: textAt(row, column) || ifEmpty, row: row.number }));
    return readDates(source, cells, options).dates;
  };
  const found = columnsIn(header);
  const columns = Object.fromEntries(required.map(([key], i) => [key, found[i]])) as Record<Key, number>;
  return { source, headings, columns, rowNumbers: rows.map(({ number }) => number), texts, numbers, dates };
}

function rowsBelow(grid: Grid, header: Row): Row[] {
  const width = header.cells.findLastIndex((cell) => cell !== "") + 1;
  const rows: Row[] = [];
  let cells = 0;
  for (const row of grid.rows()) {
    if (row.number <= header.number) continue;
    cells += row.cells.length;
    if (cells > LIMITS.recordCells) {
      throw new InputError(
        `${grid.name} is over the limit of ${withThousands(LIMITS.recordCells)} cells. Keep only what you need.`,
      );
    }
    if (row.cells.slice(width).some((cell) => cell !== "")) {
      const wayOut = "Name every column, and put quotes around numbers with a comma";
      throw rowFault(grid.name, row.number, `it has more cells than the header. ${wayOut}`);
    }
    rows.push(row);
  }
  // A footer is a sentence alone in its row.
  const isFooter = ({ cells: [first, ...others] }: Row) =>
    /\s/.test(String(first)) && others.every((cell) => cell === "");
  return rows.slice(0, rows.findLastIndex((row) => !isFooter(row)) + 1);
}

function numberAt(source: string, row: Row, column: number, heading: string, decimal: DecimalChoice): number {
  const cell = row.cells[column] ?? "";
  const value = isMissing(cell) ? Number.NaN : parseNumber(cell, decimal.mark);
  if (value !== undefined) return value;
  throw rowFault(source, row.number, `${heading} is ${quoted(cell)}, ${whyNotNumber(cell, decimal)}`);
}
