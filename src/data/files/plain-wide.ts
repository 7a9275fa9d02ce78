import { isUtf8 } from "node:buffer";
import { mayBeTicker, namesFields, roleOf, splitHeadings, symbolIn } from "./headings.js";
import { checkColumnCount, checkPanelSize, LIMITS } from "./limits.js";
import { decimalMarkOf } from "./options.js";
import type { Readings, ReadRequest } from "./readings.js";
import type { Source } from "./source.js";

const [LINE_FEED, RETURN, PLUS, COMMA, MINUS, POINT, ZERO] = [10, 13, 43, 44, 45, 46, 48];
/** Each is exact in a double, so dividing an exact integer by one rounds once, as `Number` does. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/**
 * Reads the commonest file straight from its bytes: one header row, ISO dates, commas, one plain number a symbol.
 * It gives up at anything else, so that the general reader alone interprets files and words their faults.
 */
export function readPlainWide({ name, bytes }: Source, request: ReadRequest): Readings | undefined {
  if (request.column !== undefined || request.returnUnit === "percent" || decimalMarkOf(request) === "comma")
    return undefined;
  const bodyStart = bytes.indexOf(LINE_FEED) + 1;
  const offered = plainSymbols(bytes.subarray(0, bodyStart), name);
  if (offered === undefined || !isDateAt(bytes, bodyStart)) return undefined;
  if (request.decimal === undefined && !showsDecimalPoint(bytes.subarray(bodyStart))) return undefined;

  const wanted = request.symbols && new Set(request.symbols);
  const symbols = wanted ? offered.filter((symbol) => wanted.has(symbol)) : offered;
  const picked = Uint8Array.from(offered, (symbol) => (wanted?.has(symbol) === false ? 0 : 1));
  let end = bytes.length;
  while (bytes[end - 1] === LINE_FEED || bytes[end - 1] === RETURN) end--;
  let rows = 0;
  for (let at = bodyStart; at > 0 && at < end; at = bytes.indexOf(LINE_FEED, at) + 1) {
    if (!isDateAt(bytes, at) || ++rows > LIMITS.dates) return undefined;
  }
  if (rows * offered.length > bytes.length) return undefined;
  checkPanelSize(name, rows, symbols.length);

  const values = new Float64Array(rows * symbols.length);
  const dates: string[] = [];
  for (let row = 0, at = bodyStart; row < rows; row++) {
    dates.push(bytes.toString("latin1", at, at + 10));
    at = readRow(bytes, at + 10, picked, values, row * symbols.length);
    if (at < 0) return undefined;
    if (bytes[at] === RETURN) at++;
    if (at < end && bytes[at++] !== LINE_FEED) return undefined;
  }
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

/** Whether the first rows have a number that cannot be thousands, as 9.025 can, or there is no point anywhere. */
function showsDecimalPoint(body: Buffer): boolean {
  const start = body.toString("latin1", 0, 1 << 16);
  return /,-?(\d*\.(\d\d?|\d{4,})|(0|\d{4,})\.\d+)[,\r\n]/.test(start) || !body.includes(POINT);
}

function isDateAt(bytes: Buffer, at: number): boolean {
  const year = 100 * twoDigits(bytes, at) + twoDigits(bytes, at + 2);
  const month = twoDigits(bytes, at + 5);
  const day = twoDigits(bytes, at + 8);
  if (!(bytes[at + 4] === MINUS && bytes[at + 7] === MINUS && year >= 1000 && month >= 1 && month <= 12)) return false;
  return day >= 1 && (day <= 28 || Date.UTC(year, month - 1, day) < Date.UTC(year, month));
}

function twoDigits(bytes: Buffer, at: number): number {
  const tens = bytes[at] - ZERO;
  const units = bytes[at + 1] - ZERO;
  return tens >= 0 && tens <= 9 && units >= 0 && units <= 9 ? 10 * tens + units : Number.NaN;
}

/** Reads `,number` for each column into `values` from `to` on. Gives the place after the last, or -1. */
function readRow(bytes: Buffer, from: number, picked: Uint8Array, values: Float64Array, to: number): number {
  const size = bytes.length;
  let at = from;
  for (let column = 0; column < picked.length; column++) {
    if (at >= size || bytes[at] !== COMMA) return -1;
    const start = ++at;
    const sign = at < size && bytes[at] === MINUS ? -1 : 1;
    if (sign < 0) at++;
    const first = at;
    let digits = 0;
    let point = -1;
    let unusual = false;
    for (; at < size; at++) {
      const byte = bytes[at];
      if (byte >= ZERO && byte <= ZERO + 9) digits = digits * 10 + (byte - ZERO);
      else if (byte === COMMA) break;
      else if (byte === POINT && point < 0) point = at;
      else if (byte === MINUS || byte === PLUS || (byte | 32) === 101) unusual = true;
      else break;
    }
    const decimals = point < 0 ? 0 : at - point - 1;
    let value = Number.NaN;
    if (!unusual && digits < 2 ** 53 && at - start <= 22 && at - first > (point < 0 ? 0 : 1)) {
      value = sign * (digits / POWERS_OF_TEN[decimals]);
    } else if (at > start) {
      value = Number(bytes.toString("latin1", start, at));
      if (!Number.isFinite(value) || at - start > LIMITS.numberLength) return -1;
    }
    if (picked[column] === 1) values[to++] = value;
  }
  return at;
}
