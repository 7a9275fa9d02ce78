import { dayNumber, isDate } from "../../../common/dates.js";
import { quoted, rowFault } from "../grid.js";
import { type DateOrder, dateOrderOf, type FileOptions } from "../options.js";
import { type Spelling, spellingOf } from "./date-spelling.js";

/** The text of a date, and the first row that has it. */
export interface DateCell {
  text: string;
  row: number;
}

type Spelled = DateCell & { spelling: Spelling; date?: string };
type Open = Spelled & { spelling: { kind: "open" } };

const ORDER_NAMES = { dmy: "day first", mdy: "month first", ymd: "year first" };

const ISO_DATE = /[1-9]\d{3}-(?!02-3|(?:0[469]|11)-31)(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01]),/g;

/** One match for them all: in a new process, working out each date adds a tenth to reading a wide file. */
function areIsoDates(texts: readonly string[]): boolean {
  const all = `${texts.join()},`;
  return (
    all.length === 11 * texts.length &&
    all.replace(ISO_DATE, "") === "" &&
    (all.match(/\d{4}-02-29/g) ?? []).every(isDate)
  );
}

export function notADate(source: string, { text, row }: DateCell): Error {
  const fault = text === "" ? "the date is missing" : `${quoted(text)} is not a date`;
  return rowFault(source, row, `${fault}. Write it as YYYY-MM-DD, or remove the row`);
}

/** Reads a file's dates, given in the file's order. All of them together decide whether the day or the month is first. */
export function readDates(
  source: string,
  cells: readonly DateCell[],
  { dateFormat }: FileOptions,
): { dates: string[]; notes: string[] } {
  const texts = cells.map(({ text }) => text);
  if (areIsoDates(texts)) return { dates: texts, notes: [] };
  const all = cells.map((cell): Spelled => {
    const spelling = spellingOf(cell.text);
    const exists = spelling?.kind === "open" ? Object.values(spelling.dates).some(Boolean) : spelling?.date;
    if (!spelling || !exists) throw notADate(source, cell);
    return { text: cell.text, row: cell.row, spelling, date: spelling.kind === "open" ? undefined : spelling.date };
  });
  const notes = all.some(({ spelling }) => spelling.kind === "timestamp") ? ["Read Unix times as dates in UTC."] : [];

  // Rows pasted together from two sources may differ in order, so each separator is decided apart.
  const open = all.filter((cell): cell is Open => cell.spelling.kind === "open");
  const groups = [...new Set(open.map(({ spelling }) => spelling.separator))]
    .map((separator) => open.filter(({ spelling }) => spelling.separator === separator))
    .map((group) => ({ group, orders: possibleOrders(source, group, dateFormat) }))
    .sort((a, b) => a.orders.length - b.orders.length);
  for (const { group, orders } of groups) {
    const order = chooseOrder(source, group, orders, all);
    for (const cell of group) cell.date = cell.spelling.dates[order];
    if (dateFormat === undefined) notes.push(`Read dates ${ORDER_NAMES[order]}.`);
  }
  refuseLostYears(source, all);
  refuseNumbersAmongDates(source, all);
  if (open.length > 0) refuseHalfSwapped(source, all);
  return { dates: all.map(({ date }) => date as string), notes: [...new Set(notes)] };
}

function possibleOrders(source: string, group: readonly Open[], dateFormat: string | undefined): DateOrder[] {
  const against = (order: DateOrder) => group.find(({ spelling }) => spelling.dates[order] === undefined);
  const given = dateFormat === undefined ? undefined : dateOrderOf(dateFormat);
  if (given) {
    const misfit = against(given);
    if (misfit === undefined) return [given];
    const fault = `${quoted(misfit.text)} is not a date with the ${ORDER_NAMES[given]}`;
    throw rowFault(source, misfit.row, `${fault}. Correct it, or change --date-format`);
  }
  const [notDayFirst, notMonthFirst] = [against("dmy"), against("mdy")];
  const orders = (["dmy", "mdy"] as const).filter((order) => !against(order));
  // 15/01/20 and 16/01/20 could be a year apart, but that reading counts only if it packs the dates as closely.
  const span = (order: DateOrder) => {
    const dates = group.map(({ spelling }) => spelling.dates[order] as string).sort();
    return dayNumber(dates[dates.length - 1]) - dayNumber(dates[0]);
  };
  if (!against("ymd") && orders.every((order) => span("ymd") <= span(order))) return [...orders, "ymd"];
  if (!notDayFirst || !notMonthFirst) return orders;
  const fault = `${quoted(notDayFirst.text)} cannot have the day first, and ${quoted(notMonthFirst.text)} in row ${notMonthFirst.row} cannot have the month first`;
  throw rowFault(source, notDayFirst.row, `${fault}. Write every date one way`);
}

function chooseOrder(source: string, group: readonly Open[], orders: DateOrder[], all: readonly Spelled[]): DateOrder {
  const readings = ({ spelling }: Open) => [...new Set(orders.map((order) => spelling.dates[order]))];
  const doubt = group.find((cell) => readings(cell).length > 1);
  if (doubt === undefined) return orders[0];

  // Among dates that are certain, only one order may keep the file in sequence.
  const members = new Set<Spelled>(group);
  const datesIn = (order: DateOrder) =>
    all.flatMap((cell) => (members.has(cell) ? (cell as Open).spelling.dates[order] : cell.date) ?? []);
  const fitting = all.some(({ date }) => date) ? orders.filter((order) => isSequence(datesIn(order))) : [];
  if (fitting.length === 1) return fitting[0];
  const flags = orders.map((order) => `--date-format ${order}`).join(" or ");
  const fault = `${quoted(doubt.text)} could be ${readings(doubt).join(" or ")}, and no other date settles it`;
  throw rowFault(source, doubt.row, `${fault}. Add ${flags}`);
}

function isSequence(dates: readonly string[]): boolean {
  const rises = dates.every((date, i) => i === 0 || dates[i - 1] <= date);
  return rises || dates.every((date, i) => i === 0 || dates[i - 1] >= date);
}

/** `Jan-20` is a month, unless `Jan-21` is next to it or it stands among days: then it is a day without its year. */
function refuseLostYears(source: string, all: readonly Spelled[]): void {
  const amongDays = all.some(({ spelling }) => spelling.kind !== "month-or-day" && spelling.kind !== "period");
  const monthOf = (cell?: Spelled) => cell?.date?.slice(5, 7);
  const lost = all.find(
    (cell, i) => cell.spelling.kind === "month-or-day" && (amongDays || monthOf(cell) === monthOf(all[i + 1])),
  );
  if (lost) throw rowFault(source, lost.row, `${quoted(lost.text)} has no year. Write the dates as YYYY-MM-DD`);
}

/** A price or a cut-off date can pass for a serial or a year. It gives itself away by lying far from the other dates. */
function refuseNumbersAmongDates(source: string, all: readonly Spelled[]): void {
  const isPeriod = ({ spelling, text }: Spelled) => spelling.kind === "period" || /^(\d{4}|\d{6})$/.test(text);
  const periods = all.filter(isPeriod);
  if (periods.length > 0 && periods.length < all.length / 2) throw notADate(source, periods[0]);
  const isBare = ({ text }: Spelled) => /^[\d.,]+$/.test(text) && !/\..*\./.test(text);
  if (!all.some(isBare)) return;
  const written = all.flatMap((cell) => (isBare(cell) ? [] : dayNumber(cell.date as string)));
  if (written.length <= all.length / 2) return;
  const [first, last] = [written.reduce((a, b) => Math.min(a, b)), written.reduce((a, b) => Math.max(a, b))];
  const reach = Math.max(last - first, 366);
  const isFar = (day: number) => day < first - reach || day > last + reach;
  const stray = all.find((cell) => isBare(cell) && isFar(dayNumber(cell.date as string)));
  if (stray) throw notADate(source, stray);
}

/** Excel, set to the other order, converts the days up to 12 with day and month swapped and leaves the rest as text. */
function refuseHalfSwapped(source: string, all: readonly Spelled[]): void {
  const swap = (date: string) => `${date.slice(0, 4)}-${date.slice(8)}-${date.slice(5, 7)}`;
  const dates = all.map(({ date }) => date as string);
  const repaired = dates.map((date, i) => (all[i].spelling.kind === "open" ? date : swap(date)));
  if (isSequence(dates) || !repaired.every(isDate) || !isSequence(repaired)) return;
  const at = dates.findIndex((date, i) => date !== repaired[i]);
  const fault = `${dates[at]} is out of sequence, and ${repaired[at]} would fit: a spreadsheet has swapped day and month in some rows`;
  throw rowFault(source, all[at].row, `${fault}. Use the original file`);
}
