import { InputError } from "../../common/errors.js";
import { loadSources } from "../files/bytes/source.js";
import { readDates } from "../files/cells/date-order.js";
import { spellingOf } from "../files/cells/date-spelling.js";
import { chooseDecimalMark, type DecimalChoice, whyNotNumber } from "../files/cells/decimal-mark.js";
import { fold, symbolIn } from "../files/cells/headings.js";
import { CURRENCY_CODES, isErrorCell, isMissing, parseNumber } from "../files/cells/numbers.js";
import { openGrid } from "../files/formats/open-grid.js";
import { type Cell, type Grid, headOf, quoted, type Row, rowFault, textAt } from "../files/grid.js";
import { LIMITS, overLimit } from "../files/limits.js";
import type { FileOptions } from "../files/options.js";
import { type ListRole, type SideOptions, withChoices } from "./role.js";

/** A small table, column by column. Each list has one item a row; a cell that cannot be read is an error naming it. */
export interface Records<Key extends string, Optional extends string = never> {
  /** The file's name in messages. */
  source: string;
  headings: string[];
  /** Where each of the role's columns stands in `headings`. */
  columns: Record<Key, number> & Partial<Record<Optional, number>>;
  /** Whether `--column` named one of them. */
  isChosen: boolean;
  rows: Row[];
  /** The titles above the header, and the footer. */
  remarks: Row[];
  /** The row of units below the header. */
  units?: Row;
  /** No cell may be empty. */
  texts(column: number): string[];
  /** NaN for a missing value. A percentage comes as a fraction. */
  numbers(column: number): number[];
  /** As YYYY-MM-DD. */
  dates(column: number): string[];
}

type RequiredColumns<Key extends string> = ListRole<Key>["required"];

const TOTAL = /^((grand|sub|net)[- ]?)?totals?\b|^(sum|net|average)( flows?)?:?$/i;
/** A heading that says that its figures are in thousands or millions. */
const SCALED = /thousands|millions|(^|[^\d,.])000'?s?\b|[([] ?(in )?(\p{Sc}|[A-Z]{3} )? ?(k|m|mm|mn|bn) ?[)\]]/iu;

const UNIT = new RegExp(
  String.raw`^(|-|(in )?(\p{Sc}|%|percent|${CURRENCY_CODES})? ?('?000'?s?|thousands|millions)?|[dmy]{1,4}([-/. ][dmy]{1,4}){1,2}|date|text|shares|units|ratio|x|dollars|euros?)$`,
  "iu",
);

/** Reads a list in any spelling that a price file may have, and has `interpret` make sense of it. */
export function readRecords<Key extends string, Result, Optional extends string = never>(
  path: string,
  role: ListRole<Key, Optional>,
  options: SideOptions,
  interpret: (table: Records<Key, Optional>) => Result,
): Promise<Result> {
  return withChoices(path, role.name, options, async (chosen) => interpret(await recordsIn(path, role, chosen)));
}

async function recordsIn<Key extends string, Optional extends string>(
  path: string,
  role: ListRole<Key, Optional>,
  options: FileOptions,
): Promise<Records<Key, Optional>> {
  const required = requiredBy(role, options);
  const { grid, rows: all, header } = await openRecords(path, role, options);
  const source = grid.name;
  const headings = header.cells.map(String);
  const optional = Object.entries<readonly string[]>(role.optional ?? {});
  const needed = columnsIn(header, required) as Record<Key, number>;
  const columns = Object.assign({}, ...optional.map(([key, names]) => columnsIn(header, { [key]: names })), needed);
  refuseRepeatedHeadings(source, header, [...headings.keys()]);
  const below = all.filter((row) => row.number > header.number && row.cells.join() !== header.cells.join());
  for (const row of below) refuseExtraCells(source, header, row);
  const isTotal = (row: Row) =>
    role.totalsLack !== undefined &&
    spellingOf(textAt(row, needed[role.totalsLack])) === undefined &&
    row.cells.some((cell) => TOTAL.test(String(cell)));
  const body = withoutFooter(below);
  const units = body.slice(0, 1).find((row) => isUnits(row, Object.values<number>(needed)[0]));
  const rows = body.filter((row) => row !== units && !isTotal(row));
  const remarks = [...all.filter((row) => row.number < header.number), ...below.slice(body.length)];

  const numbers = (column: number) => {
    refuseScaled(source, header, column);
    if (units) refuseUnit(source, units, column);
    const decimal = chooseDecimalMark(source, rows, [column], { ...options, pointIsUsual: grid.hasBareNumbers });
    return rows.map((row) => numberAt(source, row, column, headings[column], decimal, role.hasGaps));
  };
  const texts = (column: number) =>
    rows.map((row) => {
      const text = textAt(row, column);
      if (text !== "" && !isErrorCell(text)) return symbolIn(text);
      throw rowFault(source, row.number, `${headings[column]} is ${text || "empty"}. Fill it in, or remove the row`);
    });
  const dates = (column: number) => {
    const cells = rows.map((row) => ({ text: textAt(row, column), row: row.number }));
    return readDates(source, cells, options).dates;
  };
  return {
    source,
    headings,
    columns,
    isChosen: options.column !== undefined,
    rows,
    remarks,
    units,
    texts,
    numbers,
    dates,
  };
}

export function requiredBy<Key extends string>(role: ListRole<Key>, { column }: FileOptions): RequiredColumns<Key> {
  return column !== undefined && role.chosen ? { ...role.required, [role.chosen]: [column] } : role.required;
}

export function refuseScaled(source: string, header: Row, column: number): void {
  const heading = textAt(header, column);
  if (!SCALED.test(heading)) return;
  throw rowFault(source, header.number, `${quoted(heading)} has a scale. Write the figures in full, and take it out`);
}

/** A row of units alone. In the column of dates or symbols, USD or X is data. */
export function isUnits({ cells }: Row, keyColumn: number): boolean {
  const isUnit = (cell: Cell) => UNIT.test(String(cell).replace(/^[([](.*)[)\]]$/, "$1"));
  return cells.every(isUnit) && !/^(\p{Sc}|[A-Z]{1,5}|[a-z]{1,3})$/u.test(String(cells[keyColumn] ?? ""));
}

function refuseUnit(source: string, units: Row, column: number): void {
  refuseScaled(source, units, column);
  if (!/%|percent/i.test(textAt(units, column))) return;
  const fault = `${quoted(textAt(units, column))} changes what the figures below it mean`;
  throw rowFault(source, units.number, `${fault}. Remove the row, and write each percentage with its % sign`);
}

/** All the rows of a file, and the first of them that has the required headings. */
export async function openRecords(
  path: string,
  role: ListRole,
  options: FileOptions,
): Promise<{ grid: Grid; rows: Row[]; header: Row }> {
  const [source, other] = await loadSources(path);
  if (other) throw new InputError(`${path} is a zip archive of several files. Unpack it, and name one.`);
  const required = requiredBy(role, options);
  const isHeader = (row: Row) => columnsIn(row, required) !== undefined;
  const grid = await openGrid(source, { ...options, showsErrors: true }, (sheet) => headOf(sheet).some(isHeader));
  const rows: Row[] = [];
  let cells = 0;
  for (const row of grid.rows()) {
    cells += row.cells.length;
    if (cells > LIMITS.recordCells) throw overLimit(grid.name, LIMITS.recordCells, "cells", "Keep only what you need");
    rows.push(row);
  }
  const header = rows.find(isHeader);
  if (header) return { grid, rows, header };
  const example = Object.values(required).map(([name]) => name);
  const choice = role.chosen ? ` Or name the column of each ${role.chosen} with --column.` : "";
  throw new InputError(
    `${grid.name} has no header row with the columns ${example}. Add one, or rename the columns.${choice}`,
  );
}

/** Where each of the columns is, if the row heads them all. Case and spaces do not count. */
export function columnsIn<Key extends string>(
  row: Row,
  required: RequiredColumns<Key>,
): Record<Key, number> | undefined {
  const folded = row.cells.map((cell) => fold(String(cell)));
  const found = Object.entries<readonly string[]>(required).map(([key, names]) => {
    return [key, names.map((name) => folded.indexOf(fold(name))).find((column) => column >= 0)];
  });
  return found.every(([, column]) => column !== undefined) ? Object.fromEntries(found) : undefined;
}

export function refuseRepeatedHeadings(source: string, { number, cells }: Row, columns: readonly number[]): void {
  const repeated = columns
    .map((column) => cells[column])
    .find((cell) => cell && cells.indexOf(cell) < cells.lastIndexOf(cell));
  if (repeated) throw rowFault(source, number, `${quoted(repeated)} heads two columns. Rename or remove one`);
}

export function refuseExtraCells(source: string, header: Row, row: Row): void {
  if (row.cells.findLastIndex((cell) => cell !== "") <= header.cells.findLastIndex((cell) => cell !== "")) return;
  const wayOut = "Name every column, and put quotes around numbers with a comma";
  throw rowFault(source, row.number, `it has more cells than the header. ${wayOut}`);
}

/** A title or a footer: several words or the fence of pasted Markdown, alone in their row. */
export function isSentence({ cells: [first, ...others] }: Row): boolean {
  return /\s|^```/.test(String(first)) && others.every((cell) => cell === "");
}

export function withoutFooter(rows: readonly Row[]): Row[] {
  return rows.slice(0, rows.findLastIndex((row) => !isSentence(row)) + 1);
}

export function numberAt(
  source: string,
  row: Row,
  column: number,
  heading: string,
  decimal: DecimalChoice,
  hasGaps = false,
): number {
  const cell = row.cells[column] ?? "";
  const value = isMissing(cell) && !isErrorCell(cell, hasGaps) ? Number.NaN : parseNumber(cell, decimal.mark);
  if (value !== undefined) return value;
  throw rowFault(source, row.number, `${heading} is ${quoted(cell)}, ${whyNotNumber(cell, decimal)}`);
}
