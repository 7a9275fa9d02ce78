import type { DateCell } from "../cells/date-order.js";
import { whyNotNumber } from "../cells/decimal-mark.js";
import { isErrorCell, isMissing, isPercent, parseNumber } from "../cells/numbers.js";
import { type Cell, quoted, rowFault } from "../grid.js";
import type { Readings } from "../readings.js";
import { badValueError, isUsed } from "./bad-values.js";
import type { Cursor } from "./cursor.js";
import type { NumberList } from "./number-list.js";
import type { Plan } from "./plan.js";

/** Bits for the kinds of number in a column. A zero is the same in any unit. */
const [ZERO, PLAIN, PERCENT] = [0, 1, 2];
const MOST_UNREAD_CELLS = 500_000;

/** A cell, with its date as written. `heading` names a figure other than the symbol's own value. */
type Found = { row: number; column: number; cell: Cell; symbol: string; date: string; heading?: string };

/** Reads the cells of prices or returns, and holds each column to one kind of content. */
export class ValueReader {
  readonly #plan: Plan;
  readonly #inPercent: boolean;
  /** For each column, the kinds of number seen in it. */
  readonly #seen: number[] = [];
  /** For each column, the figure above which a number stands as it is written, and is no vendor's code. */
  readonly #floors: Float64Array;
  /** Whether these are errors depends on their dates, which are known only at the end. */
  readonly #unread: Found[] = [];
  readonly #codesSeen = new Set<string>();

  constructor(plan: Plan) {
    const { kind, returnUnit } = plan.request;
    this.#plan = plan;
    this.#inPercent =
      kind === "returns" && (returnUnit ? returnUnit === "percent" : !!plan.convention.returnsArePercent);
    this.#floors = new Float64Array(plan.header.headings.length).fill(Number.POSITIVE_INFINITY);
  }

  /** The values had percent signs, or their source is known to write percentages. */
  get knowsPercent(): boolean {
    return this.#inPercent || this.#seen.some((kinds) => kinds & PERCENT);
  }

  get mixesPercent(): boolean {
    return this.knowsPercent && this.#seen.some((kinds) => kinds & PLAIN);
  }

  get notes(): string[] {
    const isAssumed = this.#inPercent && this.#plan.request.returnUnit === undefined;
    return [
      ...(isAssumed ? ["Read the returns as percentages, as their source writes them."] : []),
      ...(this.#codesSeen.size > 0 ? [`Read ${[...this.#codesSeen].join(", ")} as missing.`] : []),
    ];
  }

  /** Adds the row's value in each of `columns`, or NaN for none. Their symbols start at `symbols[first]`. */
  readRow(row: Cursor, columns: Int32Array, symbols: string[], first: number, list: NumberList<Float64Array>): void {
    const start = list.extend(columns.length);
    for (let i = 0; i < columns.length; i++) {
      i = copyPlain(row.numbers, this.#floors, columns, i, list.items, start);
      if (i < columns.length) list.items[start + i] = this.#parse(row, columns[i], symbols[first + i]);
    }
  }

  #parse(row: Cursor, column: number, symbol: string): number {
    const cell = row.cell(column);
    if (cell === "") return Number.NaN;
    const { source, convention, decimal, request } = this.#plan;
    const { kind, returnUnit, figure } = request;
    const value = parseNumber(cell, decimal.mark, this.#inPercent);
    if (!(value !== undefined && value > 0) && convention.missing?.[kind]?.test(String(cell))) {
      this.#codesSeen.add(String(cell));
      return Number.NaN;
    }
    if (value === undefined) {
      if (!isMissing(cell) || (figure && isErrorCell(cell, !figure.hasNoGaps))) this.reject(row, column, symbol);
      return Number.NaN;
    }
    const seen = (this.#seen[column] ?? ZERO) | (isPercent(cell) ? PERCENT : value === 0 ? ZERO : PLAIN);
    this.#seen[column] = seen;
    const floor = kind === "prices" ? 0 : -1;
    this.#floors[column] = seen === PLAIN && !this.#inPercent ? floor : Number.POSITIVE_INFINITY;
    if (seen & PERCENT && (kind === "prices" || (seen & PLAIN && returnUnit === undefined))) {
      const fault =
        kind === "prices"
          ? "a percentage, not a price. If the file has returns, pass it with --returns"
          : "and only some values of its column have a % sign. Say what the others are with --return-unit percent or --return-unit fraction";
      throw rowFault(source, row.number, `${inWords(this.#found(row, column, symbol))}, ${fault}`);
    }
    return kind === "prices" && convention.hasSignedPrices ? Math.abs(value) : value;
  }

  /** Records a cell that cannot be used. */
  reject(row: Cursor, column: number, symbol: string, heading?: string): void {
    if (this.#unread.push(this.#found(row, column, symbol, heading)) > MOST_UNREAD_CELLS)
      throw rowFault(this.#plan.source, this.#unread[0].row, this.#faultOf(this.#unread[0]));
  }

  /**
   * Refuses any cell that could not be read on a date that is used. Among several columns that are all read, one of
   * words alone, such as notes, is no error but no series either: their symbols are returned.
   */
  finish(file: Pick<Readings, "source" | "offered" | "dates">, dateCells: readonly DateCell[]): Set<string> {
    if (this.#unread.length === 0) return new Set();
    const { request, layout } = this.#plan;
    const isWords = ({ cell, heading }: Found) =>
      !heading &&
      !(request.figure && isErrorCell(cell)) &&
      (!/\d/.test(String(cell)) || /\p{L}{3}/u.test(String(cell).slice(0, 100)));
    const figured = new Set(this.#unread.filter((found) => !isWords(found)).map(({ column }) => column));
    const mayHaveNotes = !request.symbols && layout.series.length > 1;
    const isNote = ({ column }: Found) => mayHaveNotes && this.#seen[column] === undefined && !figured.has(column);
    const dates = new Map(dateCells.map(({ text }, i) => [text, file.dates[i]]));
    const placeOf = (found: Found) => ({ ...found, date: dates.get(found.date) as string });
    const bad = this.#unread.filter((found) => !isNote(found) && isUsed(placeOf(found).date, request));
    if (bad.length > 0) throw badValueError(file, bad.map(placeOf), this.#faultOf(bad[0]), request);
    return new Set(this.#unread.filter(isNote).map(({ symbol }) => symbol));
  }

  #found(row: Cursor, column: number, symbol: string, heading?: string): Found {
    const date = String(row.cell(this.#plan.header.dateColumn));
    return { row: row.number, column, cell: row.cell(column), symbol, date, heading };
  }

  #faultOf(found: Found): string {
    return `${inWords(found)}, ${whyNotNumber(found.cell, this.#plan.decimal)}`;
  }
}

function inWords({ symbol, heading, cell, date }: Found): string {
  return `${heading === undefined ? symbol : `${symbol}'s ${heading}`} is ${quoted(cell)} on ${date}`;
}

/** Copies from `columns[i]` on, and gives the first whose number is unknown or not above its floor. Apart, it is compiled sooner. */
function copyPlain(
  from: Float64Array,
  floors: Float64Array,
  columns: Int32Array,
  i: number,
  to: Float64Array,
  at: number,
) {
  for (; i < columns.length && from[columns[i]] > floors[columns[i]]; i++) to[at + i] = from[columns[i]];
  return i;
}
