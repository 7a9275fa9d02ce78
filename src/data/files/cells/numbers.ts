import { numberIn } from "../../../common/options.js";
import { shiftDecimal } from "../../../common/text.js";
import type { Cell, Row } from "../grid.js";
import { LIMITS } from "../limits.js";

export type DecimalMark = "point" | "comma";

const MISSING =
  /^(|[$€£]? ?[-–—]{1,3}|\.{1,3}|n\.?[ad]\.?|n\/[ad]|-?nan|<na>|null|none|nil|missing|\\n|#n\/a.*|#nv|#(value|ref|num|div\/0)!)$/i;
export const CURRENCY_CODES =
  "USD|EUR|GBP|GBX|JPY|CHF|IDR|INR|CNY|HKD|SGD|AUD|CAD|NZD|SEK|NOK|DKK|PLN|BRL|MXN|ZAR|KRW|MYR|THB|TRY";
const CURRENCY = `[A-Z]{0,2}\\p{Sc}|${CURRENCY_CODES}|Rp\\.?|Rs\\.?|RM|kr\\.?|zł`;
const DRESSED = new RegExp(
  `^([-+]?) ?(?:${CURRENCY})? ?([-+]?) ?([\\d.,](?:[\\d.,' ]*[\\d.,])?(?:e[-+]?\\d+)?)(?: ?(%)| ?(?:${CURRENCY}))?$`,
  "iu",
);
const ANY_CURRENCY = new RegExp(CURRENCY, "u");
/** Thousands in threes, or in the Indian manner. */
const GROUPED = /^([1-9]\d{0,2}([,' ])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?$/;

export function isMissing(cell: Cell): boolean {
  return typeof cell === "string" && MISSING.test(cell);
}

/** What a spreadsheet shows for a formula that failed. Where a figure `mayBeUnknown`, #N/A says just that. */
export function isErrorCell(cell: Cell, mayBeUnknown = false): boolean {
  return /^(#[A-Z]|Err:\d)/i.test(String(cell)) && !(mayBeUnknown && /^#(n\/a|nv)/i.test(String(cell)));
}

export function hasCurrency(text: string): boolean {
  return ANY_CURRENCY.test(text);
}

export function isPercent(cell: Cell): boolean {
  return typeof cell === "string" && (cell.endsWith("%") || cell.endsWith("%)"));
}

/** Whether the cell is a number with either decimal mark. */
export function isNumber(cell: Cell): boolean {
  return parseNumber(cell, "point") !== undefined || parseNumber(cell, "comma") !== undefined;
}

export function firstWithFigures(rows: readonly Row[]): number {
  return rows.findIndex(({ cells }) => cells.length > 1 && cells.some(isNumber));
}

/** The finite number that a cell spells. A percentage, or any number if `inPercent`, comes as a fraction. */
export function parseNumber(cell: Cell, mark: DecimalMark, inPercent = false): number | undefined {
  if (typeof cell === "string" && cell.length > LIMITS.numberLength) return undefined;
  const plain = typeof cell === "number" ? cell : mark === "point" ? numberIn(cell) : undefined;
  const value = plain ?? undress(cell as string, mark);
  if (value === undefined || !Number.isFinite(value)) return undefined;
  return inPercent || isPercent(cell) ? shiftDecimal(value, -2) : value;
}

function undress(cell: string, mark: DecimalMark): number | undefined {
  if (!/[\d０-９]/.test(cell)) return undefined;
  if (/^-?\d+(,\d+)?$/.test(cell) && mark === "comma") return Number(cell.replace(",", "."));
  const text = cell
    .replace(/[！-～]/g, (wide) => wide.normalize("NFKC"))
    .replace(/\s+/g, " ")
    .replace(/[−–]/g, "-")
    .replaceAll("’", "'")
    .replace(/^'|[,.]-$/g, "")
    .replace(/^(\D{0,4})\((.*)\)(%?)$/, "-$1$2$3")
    .replace(/^([\d.,]+)-$/, "-$1");
  const [, sign, innerSign, written] = DRESSED.exec(text) ?? [];
  if (written === undefined || (sign && innerSign)) return undefined;
  const digits = mark === "point" ? written : written.replace(/[.,]/g, (found) => (found === "." ? "," : "."));
  return numberIn(sign + innerSign + (GROUPED.test(digits) ? digits.replace(/[,' ]/g, "") : digits));
}
