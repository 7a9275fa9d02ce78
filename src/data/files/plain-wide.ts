import { isUtf8 } from "node:buffer";
import { isDate } from "../../common/dates.js";
import { mayBeTicker, namesFields, roleOf, splitHeadings, symbolIn } from "./headings.js";
import { checkColumnCount, checkPanelSize, LIMITS } from "./limits.js";
import { decimalMarkOf } from "./options.js";
import type { Readings, ReadRequest } from "./readings.js";
import type { Source } from "./source.js";

const LINE_FEED = 10;
const RETURN = 13;
const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const NUMBER_BYTES = new Set(Buffer.from("0123456789.eE+-"));
const POWERS_OF_TEN = Float64Array.of(1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9);
/** A day that every year has. */
const SURE_DATE = /^[1-9]\d{3}-(?!02-(29|3)|(0[469]|11)-31)(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])$/;

/**
 * Reads the commonest file straight from its bytes: one header row, ISO dates, commas, one plain number a symbol.
 * It gives up at anything else, so that the general reader alone interprets files and words their faults.
 */
export function readPlainWide({ name, bytes }: Source, request: ReadRequest): Readings | undefined {
  const { column, returnUnit, decimal } = request;
  if (column !== undefined || returnUnit === "percent" || decimalMarkOf(request) === "comma") return undefined;
  const bodyStart = bytes.indexOf(LINE_FEED) + 1;
  const offered = plainSymbols(bytes.subarray(0, bodyStart), name);
  const body = withOneLineEnd(bytes.subarray(bodyStart));
  const dates = offered && datesOf(body);
  if (!offered || !dates?.length || dates.length * offered.length > body.length) return undefined;
  if (decimal === undefined && !showsDecimalPoint(body)) return undefined;

  const wanted = new Set(request.symbols ?? offered);
  const symbols = offered.filter((symbol) => wanted.has(symbol));
  const picked = Uint8Array.from(offered, (symbol) => Number(wanted.has(symbol)));
  checkPanelSize(name, dates.length, symbols.length);
  const values = new Float64Array(dates.length * symbols.length);
  if (!readLines(body, dates.length, picked, values)) return undefined;
  const dateOfRow = [...dates.keys()];
  const rowNumbers = dateOfRow.map((row) => row + 2);
  return {
    source: name,
    offered,
    symbols,
    dates,
    rowNumbers,
    dateOfRow,
    values,
    fields: [],
    percentSigns: false,
    notes: [],
    warnings: [],
  };
}

/** The symbols of a header that can mean nothing but a date and one column a symbol. */
function plainSymbols(line: Buffer, source: string): string[] | undefined {
  if (line.length > LIMITS.lineBytes || !isUtf8(line)) return undefined;
  const cells = line
    .toString()
    .replace(/^\ufeff|\r?\n$/g, "")
    .split(",");
  checkColumnCount(source, cells.length);
  const [date, ...headings] = cells.map((cell) => cell.replace(/^"(.*)"$/, "$1"));
  const isPlain = (heading: string) =>
    /^[!-~]([ -~]*[!-~])?$/.test(heading) &&
    !/[";|]|^\d+[-/.,]\d|^\d{8}|\d\d[-/ ,]+\d\d|^=/.test(heading) &&
    (roleOf(heading) === undefined || (mayBeTicker(heading) && cells.length > 4));
  if (!/^(date)?$/i.test(date) || headings.length === 0 || !headings.every(isPlain)) return undefined;
  const symbols = headings.map(symbolIn);
  if (namesFields(headings) || splitHeadings(headings) || new Set(symbols).size < symbols.length) return undefined;
  return symbols;
}

function withOneLineEnd(body: Buffer): Buffer {
  let end = body.length;
  while (body[end - 1] === LINE_FEED || body[end - 1] === RETURN) end--;
  return body.subarray(0, end + 1);
}

/** Whether the first rows have a number that cannot be thousands, as 9.025 can, or there is no point anywhere. */
function showsDecimalPoint(body: Buffer): boolean {
  const start = body.toString("latin1", 0, 1 << 16);
  return /,-?(\d*\.(\d\d?|\d{4,})|(0|\d{4,})\.\d+)[,\r\n]/.test(start) || !body.includes(POINT);
}

/** The date that each line starts with, unless one has none. */
function datesOf(body: Buffer): string[] | undefined {
  const dates: string[] = [];
  for (let at = 0; at < body.length; at = body.indexOf(LINE_FEED, at) + 1 || body.length) {
    // For so short a text, Buffer's toString costs more in its call than in its work.
    const date = String.fromCharCode(body[at], body[at + 1], body[at + 2], body[at + 3], body[at + 4], body[at + 5], body[at + 6], body[at + 7], body[at + 8], body[at + 9]);
    if (!(SURE_DATE.test(date) || (date.endsWith("-02-29") && date >= "1" && isDate(date)))) return undefined;
    if (dates.push(date) > LIMITS.dates) return undefined;
  }
  return dates;
}

/** Fills `values` from the lines, and says whether each had just a date and the numbers. */
function readLines(body: Buffer, lines: number, picked: Uint8Array, values: Float64Array): boolean {
  const width = values.length / lines;
  for (let line = 0, at = 0; line < lines; line++) {
    at = readNumbers(body, at + 10, picked, values, line * width);
    if (at < 0) return false;
    if (body[at] === RETURN) at++;
    if (at < body.length && body[at++] !== LINE_FEED) return false;
  }
  return true;
}

/** Reads `,number` for each column into `values` from `to` on. Gives the place after the last, or -1. */
function readNumbers(bytes: Buffer, from: number, picked: Uint8Array, values: Float64Array, to: number): number {
  let at = from;
  for (let column = 0; column < picked.length; column++) {
    if (bytes[at] !== COMMA) return -1;
    const start = ++at;
    let byte = bytes[at];
    const sign = byte === MINUS ? -1 : 1;
    if (byte === MINUS) byte = bytes[++at];
    const first = at;
    let whole = 0;
    for (; byte >= 48 && byte <= 57; byte = bytes[++at]) whole = (whole * 10 + byte - 48) | 0;
    const wholeDigits = at - first;
    if (byte === POINT) byte = bytes[++at];
    const afterPoint = at;
    let fraction = 0;
    for (; byte >= 48 && byte <= 57; byte = bytes[++at]) fraction = (fraction * 10 + byte - 48) | 0;
    const decimals = at - afterPoint;

    const isEnded = byte === COMMA || !(byte > RETURN);
    if (isEnded && wholeDigits > 0 && wholeDigits <= 9 && decimals <= 9 && wholeDigits + decimals <= 15) {
      // Both sides are exact in a double, so the division rounds once, as Number does.
      const power = POWERS_OF_TEN[decimals];
      if (picked[column] === 1) values[to++] = (sign * (whole * power + fraction)) / power;
    } else if (isEnded && at === start) {
      if (picked[column] === 1) values[to++] = Number.NaN;
    } else {
      at = endOfNumber(bytes, at);
      const value = at - start > LIMITS.numberLength ? Number.NaN : Number(bytes.toString("latin1", start, at));
      if (at === start || !Number.isFinite(value)) return -1;
      if (picked[column] === 1) values[to++] = value;
    }
  }
  return at;
}

/** Goes on past an exponent or a plus sign, but not past the letters of `0x10` or `Infinity`. */
function endOfNumber(bytes: Buffer, from: number): number {
  let at = from;
  while (NUMBER_BYTES.has(bytes[at])) at++;
  return at;
}
