import { count, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { notADate } from "./date-order.js";
import { spellingOf } from "./date-spelling.js";
import { type Grid, quoted, type Row, rowFault, textAt } from "./grid.js";
import type { Header } from "./header.js";
import { isMissing, isNumber } from "./numbers.js";

/** Text that starts as a date does, and so is a damaged date rather than a remark. */
const DAMAGED_DATE = /^\W?\d+([-/.]|$)(?! )|^\W?\d{4}\S|^\S{0,4}[-/.]\d\d?[-/.]\d/;
const MOST_TOTALS = 12;

/**
 * The rows below the header that have a date. Remarks, repeats of the header and a footer are passed over.
 * Any other row is an error, and so is one whose cells may have slipped into other columns.
 */
export function* datedRows(grid: Grid, header: Header, warnings: Warning[] = []): Generator<Row> {
  const { dateColumn } = header;
  const headerEnd = header.rows[header.rows.length - 1].number;
  const widths = new WidthCheck(grid.name, header);
  const knownDates = new Set<string>();
  let undated: Row[] = [];
  let hasStarted = false;
  const refuse = (row: Row) => notADate(grid.name, { text: textAt(row, dateColumn), row: row.number });
  const hasFigures = (row: Row) => row.cells.some((cell, column) => column !== dateColumn && isNumber(cell));

  for (const row of grid.rows()) {
    if (row.number <= headerEnd) continue;
    const date = textAt(row, dateColumn);
    if (!knownDates.has(date) && spellingOf(date) === undefined) {
      if (DAMAGED_DATE.test(date)) throw refuse(row);
      if (!isRemark(row, header) && undated.length < 1000) undated.push(row);
      continue;
    }
    if (undated.length > 0) {
      const stray = undated.find((other) => hasStarted || hasFigures(other));
      if (stray) throw refuse(stray);
      undated = [];
    }
    if (knownDates.size < 20_000) knownDates.add(date);
    hasStarted = true;
    widths.check(row);
    yield row;
  }
  warnings.push(...widths.finish());
  // Totals are few and are labelled in words. Anything more is data whose dates were not understood.
  const figured = undated.filter(hasFigures);
  const unread = figured.find((row) => figured.length > MOST_TOTALS || /\d{4}|\d\D+\d/.test(textAt(row, dateColumn)));
  if (unread) throw refuse(unread);
  const totals = figured.map((row) => `${row.number} (${quoted(row.cells.find((cell) => cell !== "") ?? "")})`);
  if (totals.length > 0) {
    const message = `Left out ${count(totals.length, "row")} without a date at the end of ${grid.name}: ${listSome(totals, 3)}.`;
    warnings.push({ code: "ignored-rows", message });
  }
}

function isRemark(row: Row, { rows }: Header): boolean {
  const filled = row.cells.filter((cell) => !isMissing(cell)).map(String);
  if (filled.length === 0 || filled[0].startsWith("# ") || (filled.length === 1 && !/\d/.test(filled[0]))) return true;
  return rows.some((other) => row.cells.every((cell, column) => cell === (other.cells[column] ?? "")));
}

/** A cell too many or too few puts prices under the wrong symbols. */
class WidthCheck {
  readonly #source: string;
  /** The header's cells up to its last name, and all of them. */
  readonly #named: number;
  readonly #width: number;
  readonly #uneven: string[] = [];
  #previous: Row | undefined;
  #suspect: Row | undefined;

  constructor(source: string, { headings, dateColumn }: Header) {
    this.#source = source;
    this.#named = Math.max(headings.findLastIndex(Boolean), dateColumn) + 1;
    this.#width = headings.length;
  }

  check(row: Row): void {
    const { length } = row.cells;
    for (let column = this.#named; column < length; column++) {
      const cell = row.cells[column];
      if (cell === "" || !(isNumber(cell) || isMissing(cell))) continue;
      const fault = `${quoted(cell)} is in column ${column + 1}, but the header names only ${this.#named}`;
      throw rowFault(this.#source, row.number, `${fault}. Name the column, or put quotes around numbers with a comma`);
    }
    // Excel leaves off empty cells at the end of some rows. Then a row nearby has nothing in the last column either.
    if (this.#suspect && this.#isFull(row)) throw this.#tooShort(this.#suspect);
    const isShort = length < this.#named;
    this.#suspect = isShort && (!this.#previous || this.#isFull(this.#previous)) ? row : undefined;
    const hasGrown = length > this.#width && this.#previous !== undefined && length > this.#previous.cells.length;
    if (isShort || (hasGrown && row.cells[length - 1] === "" && !this.#isFull(this.#previous as Row)))
      this.#uneven.push(String(row.number));
    this.#previous = row;
  }

  finish(): Warning[] {
    if (this.#suspect) throw this.#tooShort(this.#suspect);
    if (this.#uneven.length === 0) return [];
    const message = `Some rows of ${this.#source} have more or fewer cells than the header, and were read from the left: ${listSome(this.#uneven)}.`;
    return [{ code: "uneven-rows", message }];
  }

  #isFull(row: Row): boolean {
    return !isMissing(row.cells[this.#named - 1] ?? "");
  }

  #tooShort(row: Row): Error {
    const fault = `it has ${count(row.cells.length, "cell")}, but the header has ${this.#named}`;
    return rowFault(
      this.#source,
      row.number,
      `${fault}. Check that the file is whole, and keep an empty cell for each missing value`,
    );
  }
}
