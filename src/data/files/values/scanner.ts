// Rows straight from their bytes: a string for every cell is what makes splitting lines slow.
import type { DecimalMark } from "../cells/numbers.js";
import { cleanCell, type PlainText } from "../grid.js";
import type { Cursor } from "./cursor.js";

const [LINE_FEED, RETURN, SPACE, QUOTE, MINUS] = [10, 13, 32, 34, 45];
const POWERS_OF_TEN = Float64Array.of(1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9);

/** The scanner takes only lines with a cell under every heading, and with quotes around whole cells alone. */
export class UnusualLine extends Error {}

export class Scanner implements Cursor {
  number: number;
  readonly length: number;
  readonly numbers: Float64Array;
  readonly #bytes: Buffer;
  readonly #separator: number;
  readonly #mark: number;
  /** Where each cell of the line starts. One more start closes the last cell. */
  readonly #starts: Int32Array;
  #nextLine = 0;

  /** `text` holds the lines below row `number`, each of `width` cells. */
  constructor({ bytes, delimiter }: PlainText, number: number, width: number, mark: DecimalMark) {
    this.number = number;
    this.#bytes = bytes;
    this.#separator = delimiter.charCodeAt(0);
    const decimal = mark === "comma" ? "," : ".";
    this.#mark = decimal === delimiter ? -1 : decimal.charCodeAt(0);
    this.numbers = new Float64Array(width);
    this.#starts = new Int32Array(width + 1);
    let lines = 0;
    for (let at = 0; at < bytes.length; lines++) at = bytes.indexOf(LINE_FEED, at) + 1 || bytes.length;
    this.length = Math.min(lines, Math.ceil(bytes.length / width));
  }

  next(): boolean {
    const bytes = this.#bytes;
    const separator = this.#separator;
    const mark = this.#mark;
    const numbers = this.numbers;
    const starts = this.#starts;
    let at = this.#nextLine;
    if (at >= bytes.length) return false;
    for (let column = 0; column < numbers.length; column++) {
      if (column > 0 && bytes[at++] !== separator) throw new UnusualLine();
      starts[column] = at;
      let byte = bytes[at];
      const sign = byte === MINUS ? -1 : 1;
      if (byte === MINUS) byte = bytes[++at];
      const first = at;
      let whole = 0;
      for (; byte >= 48 && byte <= 57; byte = bytes[++at]) whole = (whole * 10 + byte - 48) | 0;
      const digits = at - first;
      if (byte === mark) byte = bytes[++at];
      const afterMark = at;
      let fraction = 0;
      for (; byte >= 48 && byte <= 57; byte = bytes[++at]) fraction = (fraction * 10 + byte - 48) | 0;
      const decimals = at - afterMark;
      const isEnded = byte === separator || byte === LINE_FEED || byte === RETURN;
      if (isEnded && digits > 0 && digits <= 9 && decimals <= 9 && digits + decimals <= 15) {
        // Both sides are exact in a double, so the division rounds once, as Number does.
        numbers[column] = (sign * (whole * POWERS_OF_TEN[decimals] + fraction)) / POWERS_OF_TEN[decimals];
      } else {
        numbers[column] = Number.NaN;
        at = endOfText(bytes, at, at === starts[column] && byte === QUOTE ? QUOTE : separator);
      }
    }
    starts[numbers.length] = at + 1;
    if (bytes[at] === RETURN) at++;
    if (at < bytes.length && bytes[at] !== LINE_FEED) throw new UnusualLine();
    this.#nextLine = at + 1;
    this.number++;
    return true;
  }

  cell(column: number): string {
    const quotes = this.#bytes[this.#starts[column]] === QUOTE ? 1 : 0;
    const from = this.#starts[column] + quotes;
    const to = this.#starts[column + 1] - 1 - quotes;
    return from === to ? "" : cleanCell(this.#bytes.toString(undefined, from, to));
  }

  holds(column: number, text: string): boolean {
    const bytes = this.#bytes;
    const quotes = bytes[this.#starts[column]] === QUOTE ? 1 : 0;
    const from = this.#starts[column] + quotes;
    if (from + text.length !== this.#starts[column + 1] - 1 - quotes) return false;
    for (let i = text.length - 1; i >= 0; i--)
      if (bytes[from + i] !== text.charCodeAt(i) || bytes[from + i] > 127) return false;
    return true;
  }
}

/** Where the cell that goes on at `from` ends: at a separator, or past its closing quote. */
function endOfText(bytes: Buffer, from: number, closer: number): number {
  let at = closer === QUOTE ? from + 1 : from;
  while (bytes[at] >= SPACE && bytes[at] !== closer && bytes[at] !== QUOTE) at++;
  if (closer !== QUOTE) return at;
  if (bytes[at] !== QUOTE) throw new UnusualLine();
  return at + 1;
}

export function startOfLine(bytes: Buffer, line: number): number {
  let start = 0;
  for (let passed = 0; passed < line; passed++) start = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
  return start;
}

/** The lines below row `number`, with at most one line end after the last. */
export function linesBelow({ bytes, delimiter }: PlainText, number: number): PlainText | undefined {
  const start = startOfLine(bytes, number);
  // A carriage return alone ends a row too, and was not counted.
  if (/\r(?!\n)/.test(bytes.toString("latin1", 0, start))) return undefined;
  let end = bytes.length;
  while (bytes[end - 1] === LINE_FEED || bytes[end - 1] === RETURN) end--;
  return { bytes: bytes.subarray(start, end + 1), delimiter };
}

/** Whether the numbers are all whole, so that no row need be searched for a decimal mark. */
export function lacksMarks({ bytes, delimiter }: PlainText): boolean {
  return !bytes.includes(".") && !bytes.includes(delimiter === "," ? '"' : ",");
}
