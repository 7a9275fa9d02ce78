import type { DateCell } from "../cells/date-order.js";
import { type DecimalChoice, whyNotNumber } from "../cells/decimal-mark.js";
import { isErrorCell, isMissing, isPercent, parseNumber } from "../cells/numbers.js";
import type { Convention } from "../conventions.js";
import { quoted, rowFault } from "../grid.js";
import type { Readings, ReadRequest } from "../readings.js";
import type { Header } from "../table/header.js";
import { type BadValue, badValueError, isUsed } from "./bad-values.js";
import type { Cursor } from "./cursor.js";
import type { NumberList } from "./number-list.js";

/** Bits for the kinds of number in a column. A zero is the same in any unit. */
const [ZERO, PLAIN, PERCENT] = [0, 1, 2];
const MOST_UNREAD_CELLS = 500_000;

interface UnreadCell {
  row: number;
  column: number;
  symbol: string;
  /** As it is written. */
  date: string;
  /** Worded only if it comes to an error. */
  fault(): string;
  isWords: boolean;
}

/** Reads the cells of prices or returns, and holds each column to one kind of content. */
export class ValueReader {
  readonly decimal: DecimalChoice;
  readonly #source: string;
  readonly #dateColumn: number;
  readonly #request: ReadRequest;
  readonly #codes: RegExp | undefined;
  readonly #dropsSigns: boolean;
  readonly #inPercent: boolean;
  /** A figure above this is valid, so it is no vendor's code, and stands as it is written. */
  readonly #floor: number;
  /** The floor of each column. Until a column has shown plain numbers alone, all its cells are parsed. */
  readonly #floors: Float64Array;
  /** For each column, the kinds of number seen in it. */
  readonly #seen: number[] = [];
  /** Whether these are errors depends on their dates, which are known only at the end. */
  readonly #unread: UnreadCell[] = [];
  readonly #codesSeen = new Set<string>();

  constructor(
    source: string,
    { dateColumn, headings }: Header,
    decimal: DecimalChoice,
    convention: Convention,
    request: ReadRequest,
  ) {
    const { kind, returnUnit } = request;
    this.decimal = decimal;
    this.#source = source;
    this.#dateColumn = dateColumn;
    this.#request = request;
    this.#codes = convention.missing?.[kind];
    this.#dropsSigns = kind === "prices" && convention.hasSignedPrices === true;
    this.#inPercent = kind === "returns" && (returnUnit ? returnUnit === "percent" : !!convention.returnsArePercent);
    this.#floors = new Float64Array(headings.length).fill(Number.POSITIVE_INFINITY);
    this.#floor = this.#inPercent ? Number.POSITIVE_INFINITY : kind === "prices" ? 0 : -1;
  }

  /** The values had percent signs, or their source is known to write percentages. */
  get knowsPercent(): boolean {
    return this.#inPercent || this.#seen.some((kinds) => kinds & PERCENT);
  }

  get mixesPercent(): boolean {
    return this.knowsPercent && this.#seen.some((kinds) => kinds & PLAIN);
  }

  get notes(): string[] {
    const isAssumed = this.#inPercent && this.#request.returnUnit === undefined;
    return [
      ...(isAssumed ? ["Read the returns as percentages, as their source writes them."] : []),
      ...(this.#codesSeen.size > 0 ? [`Read ${[...this.#codesSeen].join(", ")} as missing.`] : []),
    ];
  }

  /** Adds the row's value in each of `columns`, or NaN for none. Their symbols start at `symbols[first]`. */
  readRow(
    row: Cursor,
    columns: Int32Array,
    symbols: readonly string[],
    first: number,
    list: NumberList<Float64Array>,
  ): void {
    const start = list.extend(columns.length);
    for (let i = 0; i < columns.length; i++) {
      i = copyAbove(this.#floors, row.numbers, columns, i, list.items, start);
      if (i < columns.length) list.items[start + i] = this.#parse(row, columns[i], symbols[first + i]);
    }
  }

  #parse(row: Cursor, column: number, symbol: string): number {
    const cell = row.cell(column);
    if (cell === "") return Number.NaN;
    const { kind, returnUnit, figure } = this.#request;
    const value = parseNumber(cell, this.decimal.mark, this.#inPercent);
    if (!(value !== undefined && value > 0) && this.#codes?.test(String(cell))) {
      this.#codesSeen.add(String(cell));
      return Number.NaN;
    }
    if (value === undefined) {
      if (!isMissing(cell) || (figure && isErrorCell(cell, !figure.hasNoGaps))) this.reject(row, column, symbol);
      return Number.NaN;
    }
    const seen = (this.#seen[column] ?? 0) | (isPercent(cell) ? PERCENT : value === 0 ? ZERO : PLAIN);
    this.#seen[column] = seen;
    this.#floors[column] = seen === PLAIN ? this.#floor : Number.POSITIVE_INFINITY;
    if (seen & PERCENT && kind === "prices")
      throw this.#fault(
        row,
        column,
        symbol,
        "a percentage, not a price. If the file has returns, pass it with --returns",
      );
    if (seen & PERCENT && seen & PLAIN && returnUnit === undefined) {
      const wayOut = "Say what the others are with --return-unit percent or --return-unit fraction";
      throw this.#fault(row, column, symbol, `and only some values of its column have a % sign. ${wayOut}`);
    }
    return this.#dropsSigns ? Math.abs(value) : value;
  }

  /** Records a cell that cannot be used. `heading` names a figure other than the symbol's own value. */
  reject(row: Cursor, column: number, symbol: string, heading?: string): void {
    const [cell, date] = [row.cell(column), String(row.cell(this.#dateColumn))];
    const name = heading === undefined ? symbol : `${symbol}'s ${heading}`;
    const fault = () => `${name} is ${quoted(cell)} on ${date}, ${whyNotNumber(cell, this.decimal)}`;
    const isWords =
      !heading &&
      !(this.#request.figure && isErrorCell(cell)) &&
      (!/\d/.test(String(cell)) || /\p{L}{3}/u.test(String(cell).slice(0, 100)));
    if (this.#unread.push({ row: row.number, column, symbol, date, fault, isWords }) > MOST_UNREAD_CELLS)
      throw rowFault(this.#source, this.#unread[0].row, this.#unread[0].fault());
  }

  /**
   * Refuses any cell that could not be read on a date that is used. If `mayHaveNotes`, a column of words alone is no
   * error but no series either: their symbols are returned.
   */
  finish(
    file: Pick<Readings, "source" | "offered" | "dates">,
    dateCells: readonly DateCell[],
    mayHaveNotes: boolean,
  ): Set<string> {
    if (this.#unread.length === 0) return new Set();
    const dateOf = new Map(dateCells.map(({ text }, i) => [text, file.dates[i]]));
    const figured = new Set(this.#unread.flatMap(({ column, isWords }) => (isWords ? [] : column)));
    const isNote = ({ column }: UnreadCell) => mayHaveNotes && this.#seen[column] === undefined && !figured.has(column);
    const faulty = this.#unread.filter(
      (cell) => !isNote(cell) && isUsed(dateOf.get(cell.date) as string, this.#request),
    );
    const bad = faulty.map(({ row, symbol, date, fault }, i): BadValue => {
      return { row, symbol, date: dateOf.get(date) as string, fault: i === 0 ? fault() : "" };
    });
    if (bad.length > 0) throw badValueError(file, bad, this.#request);
    return new Set(this.#unread.filter(isNote).map(({ symbol }) => symbol));
  }

  #fault(row: Cursor, column: number, symbol: string, fault: string): Error {
    const place = `${symbol} is ${quoted(row.cell(column))} on ${row.cell(this.#dateColumn)}`;
    return rowFault(this.#source, row.number, `${place}, ${fault}`);
  }
}

/** Copies numbers from `columns[from]` on, up to the first that is not above its floor. Apart, it is compiled sooner. */
function copyAbove(
  floors: Float64Array,
  numbers: Float64Array,
  columns: Int32Array,
  from: number,
  to: Float64Array,
  start: number,
): number {
  let i = from;
  for (; i < columns.length && numbers[columns[i]] > floors[columns[i]]; i++) to[start + i] = numbers[columns[i]];
  return i;
}
