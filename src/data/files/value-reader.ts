import { type DecimalChoice, whyNotNumber } from "./decimal-mark.js";
import { quoted, type Row, rowFault, textAt } from "./grid.js";
import { isMissing, isPercent, parseNumber } from "./numbers.js";
import type { ReadRequest } from "./readings.js";

const [PLAIN, PERCENT, ZERO] = [1, 2, 4];

/** Reads the cells of prices or returns, and holds each column to one kind of content. */
export class ValueReader {
  readonly #source: string;
  readonly #dateColumn: number;
  readonly #decimal: DecimalChoice;
  readonly #request: ReadRequest;
  /** For each column, the kinds of number seen in it, and its first cell of words. */
  readonly #seen: number[] = [];
  readonly #words = new Map<number, { symbol: string; error: Error }>();

  constructor(source: string, dateColumn: number, decimal: DecimalChoice, request: ReadRequest) {
    this.#source = source;
    this.#dateColumn = dateColumn;
    this.#decimal = decimal;
    this.#request = request;
  }

  get sawPercentSigns(): boolean {
    return this.#seen.some((kinds) => kinds & PERCENT);
  }

  /** The cell's value, or NaN if it has none. */
  read(row: Row, column: number, symbol: string): number {
    const cell = row.cells[column] ?? "";
    if (cell === "") return Number.NaN;
    const { kind, returnUnit } = this.#request;
    const value = parseNumber(cell, this.#decimal.mark, kind === "returns" && returnUnit === "percent");
    if (value === undefined) {
      if (isMissing(cell)) return Number.NaN;
      const isWords = !/\d/.test(String(cell)) || /\p{L}{3}/u.test(String(cell).slice(0, 100));
      if (isWords && this.#words.has(column)) return Number.NaN;
      const error = this.#fault(row, column, symbol, whyNotNumber(cell, this.#decimal));
      if (!isWords || this.#seen[column]) throw error;
      this.#words.set(column, { symbol, error });
      return Number.NaN;
    }
    const seen = (this.#seen[column] ?? 0) | (isPercent(cell) ? PERCENT : value === 0 ? ZERO : PLAIN);
    this.#seen[column] = seen;
    if (seen & PERCENT && kind === "prices") {
      throw this.#fault(
        row,
        column,
        symbol,
        "a percentage, not a price. If the file has returns, pass it with --returns",
      );
    }
    if (seen & PERCENT && seen & PLAIN && returnUnit === undefined) {
      const wayOut = "Say what the others are with --return-unit percent or --return-unit fraction";
      throw this.#fault(row, column, symbol, `and only some values of its column have a % sign. ${wayOut}`);
    }
    return value;
  }

  /** The symbols of the columns that held words alone, such as notes. Words anywhere else are an error. */
  textColumns(areAllowed: boolean): Set<string> {
    for (const [column, { error }] of this.#words) if (!areAllowed || this.#seen[column]) throw error;
    return new Set([...this.#words.values()].map(({ symbol }) => symbol));
  }

  #fault(row: Row, column: number, symbol: string, fault: string): Error {
    const place = `${symbol} is ${quoted(row.cells[column])} on ${textAt(row, this.#dateColumn)}`;
    return rowFault(this.#source, row.number, `${place}, ${fault}`);
  }
}
