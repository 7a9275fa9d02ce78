import { dateOfDay, isDate } from "../../../common/dates.js";
import { detached } from "../grid.js";
import { LIMITS } from "../limits.js";
import type { DateOrder } from "../options.js";

/** What the text of one cell allows. An order or a date is undefined where no such day exists. */
export type Spelling =
  | { kind: "iso" | "named" | "period" | "month-or-day" | "number" | "timestamp"; date: string | undefined }
  | { kind: "open"; separator: string; shortYear: boolean; dates: Record<DateOrder, string | undefined> };

/** In English, Indonesian, German, Dutch, French, Spanish, Portuguese and Italian. Three letters or more suffice. */
const MONTHS = [
  "january januari janvier enero janeiro gennaio",
  "february februari pebruari fevrier febrero fevereiro febbraio",
  "march maret marz mrz maart mrt mars marzo marco",
  "april avril abril aprile",
  "may mei mai mayo maio maggio",
  "june juni juin junio junho giugno",
  "july juli juillet julio julho luglio",
  "august agustus agt ags augustus aout agosto",
  "september septembre septiembre setembro settembre",
  "october oktober octobre octubre outubro ottobre",
  "november nopember novembre noviembre novembro",
  "december desember dezember decembre diciembre dezembro dicembre",
].map((names) => names.split(" "));

const TIME =
  /(?:,? |T)\d{1,2}(?::\d\d(?::\d\d(?:[.,]\d+)?)?|\.\d\d\.\d\d)(?: ?[ap]\.?m\.?)?(?: ?[A-Z]{1,4})?(?: ?[-+]\d\d(?::?\d\d)?)?(?: \(.*\))?$/i;
const WEEKDAY =
  /^((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|senin|selasa|rabu|kamis|jumat|sabtu|minggu)\.?,? /i;
/** 1970-01-01 as an Excel serial. */
const SERIAL_OF_DAY_ZERO = 25_569;

/** The files of a folder repeat the same dates. Each is worked out, and held in memory, once. */
const remembered = new Map<string, Spelling>();

/** How a cell is spelled as a date, if it has the form of one. A time of day and an offset are dropped unread. */
export function spellingOf(cell: string): Spelling | undefined {
  const known = remembered.get(cell);
  if (known) return known;
  if (cell.length > 80 || !/\d/.test(cell)) return undefined;
  const text = detached(cell);
  const spelling = workOut(text);
  if (remembered.size === LIMITS.dates) remembered.clear();
  if (spelling) remembered.set(text, spelling);
  return spelling;
}

function workOut(cell: string): Spelling | undefined {
  const text = cell
    .replace(/\s+/g, " ")
    .replace(/[‐-―−]/g, "-")
    .replace(/^'/, "")
    .replace(TIME, "")
    .replace(WEEKDAY, "");
  if (/^\d+([.,]\d+)?$/.test(text)) return numberSpelling(text);

  const [, year, month, day] = /^(\d{4})(?:[-/. 年년] ?)(\d\d?)(?:[-/. 月월] ?)(\d\d?)[.日일Z]?$/.exec(text) ?? [];
  if (year) return { kind: "iso", date: dateOf(year, month, day) };
  const [, first, separator, second, third] = /^(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d\d|\d{4})\.?$/.exec(text) ?? [];
  return first ? openSpelling(first, second, third, separator) : (periodSpelling(text) ?? namedSpelling(text));
}

function openSpelling(first: string, second: string, third: string, separator: string): Spelling {
  const ymd = first.length === 2 && third.length === 2 ? dateOf(first, second, third) : undefined;
  const dates = { dmy: dateOf(third, second, first), mdy: dateOf(third, first, second), ymd };
  return { kind: "open", separator, shortYear: third.length === 2, dates };
}

function numberSpelling(text: string): Spelling | undefined {
  const value = Number(text.replace(",", "."));
  const [, year, month, day] = /^(1[89]\d\d|20\d\d)(0[1-9]|1[0-2])?(\d\d)?$/.exec(text) ?? [];
  if (year && (month || !day))
    return { kind: "number", date: day ? dateOf(year, month, day) : endOf(year, month ?? 12) };
  if (/^\d{8}$/.test(text)) return openSpelling(text.slice(0, 2), text.slice(2, 4), text.slice(4), "");
  if (value >= 10_000 && value < 73_051) {
    return { kind: "number", date: dateOfDay(Math.floor(value + 1e-6) - SERIAL_OF_DAY_ZERO) };
  }
  if (!/^(\d{9,10}|\d{12,13})$/.test(text) || /^2\d{11}$/.test(text)) return undefined;
  return { kind: "timestamp", date: dateOfDay(Math.floor(value / (text.length > 10 ? 86_400_000 : 86_400))) };
}

/** A month or a quarter stands for its last day. */
function periodSpelling(text: string): Spelling | undefined {
  const yearFirst = text
    .replace(/[年년] ?(\d\d?)[月월]$/, "-$1")
    .replace(/^(\d\d?)[-/](\d{4})$/, "$2-$1")
    .replace(/^(Q\d)[- ]?(\d{4})$/i, "$2$1");
  const [, year, month, quarter] = /^(\d{4})(?:[-/M](\d\d?)|[- ]?Q(\d))$/i.exec(yearFirst) ?? [];
  return year ? { kind: "period", date: endOf(year, month ?? 3 * Number(quarter)) } : undefined;
}

function namedSpelling(text: string): Spelling | undefined {
  const plain = text
    .toLowerCase()
    .normalize("NFD")
    .replace(/\p{M}|(?<=\d)(st|nd|rd|th|er)\b| de(?= )/gu, "");
  if (/[^a-z\d ,./'-]/.test(plain)) return undefined;
  const words = plain.match(/[a-z]+/g) ?? [];
  const numbers: string[] = plain.match(/\d+/g) ?? [];
  const [word = ""] = words;
  const months = MONTHS.flatMap((names, index) => (names.some((name) => name.startsWith(word)) ? index + 1 : []));
  if (words.length !== 1 || word.length < 3 || months.length !== 1 || numbers.length > 2) return undefined;
  if (numbers.some((digits) => digits.length === 3 || digits.length > 4)) return undefined;
  const [first, second] = numbers;
  if (second === undefined)
    return { kind: first.length === 4 ? "period" : "month-or-day", date: endOf(first, months[0]) };
  return {
    kind: "named",
    date: first.length === 4 ? dateOf(first, months[0], second) : dateOf(second, months[0], first),
  };
}

/** Two-digit years run from 1950 to 2049. */
function dateOf(year: string, month: string | number, day: string | number): string | undefined {
  const century = year.length === 2 ? (Number(year) < 50 ? "20" : "19") : "";
  const date = `${century}${year}-${String(month).padStart(2, "0")}-${String(day).padStart(2, "0")}`;
  return isDate(date) && date >= "1000" ? date : undefined;
}

function endOf(year: string, month: string | number): string | undefined {
  return dateOf(year, month, 31) ?? dateOf(year, month, 30) ?? dateOf(year, month, 29) ?? dateOf(year, month, 28);
}

/** Whether the dates never go back, with either the day or the month first. */
export function runsForward(cells: readonly string[]): boolean {
  return (["dmy", "mdy"] as const).some((order) => {
    const dates = cells
      .map(spellingOf)
      .map((spelling) => (spelling?.kind === "open" ? spelling.dates[order] : spelling?.date));
    return dates.every((date, i) => date !== undefined && (i === 0 || (dates[i - 1] as string) <= date));
  });
}

/** Whether the cell has the form of a date that no price or count could have. */
export function isPlainlyDate(cell: string): boolean {
  const kind = /^[\d,]*\.?\d*$/.test(cell) ? undefined : spellingOf(cell)?.kind;
  return kind !== undefined && kind !== "month-or-day";
}
