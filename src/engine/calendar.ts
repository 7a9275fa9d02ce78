// Where periods end among the bars, and how far back a calendar span reaches.
import { addDays, DAYS_IN_A_YEAR, dayNumber, type Frequency, lastDayOf, periodOf, weekday } from "../common/dates.js";
import { monthsIn, partsOfSpan, type Span } from "../common/spans.js";
import { BARS_TO_INFER, inferPeriodsPerYear, leastDaysApart } from "./bars.js";

/** Exchanges publish their calendars, so the next bar's date is no look-ahead. */
export function endsPeriod(
  dates: readonly string[],
  bar: number,
  frequency: Frequency,
  periodsPerYear?: number,
): boolean {
  return periodOf(dates[bar], frequency) !== periodOf(dates[bar + 1] ?? dateAfter(dates, periodsPerYear), frequency);
}

/** Where the bar after the last would fall, holidays aside. */
function dateAfter(
  dates: readonly string[],
  periodsPerYear = inferPeriodsPerYear(dates.slice(-3 * BARS_TO_INFER)) ?? 252,
): string {
  const last = dates[dates.length - 1];
  if (periodsPerYear > 300) return addDays(last, 1);
  if (periodsPerYear > 100) return addDays(last, weekday(last) === 4 ? 3 : weekday(last) === 5 ? 2 : 1);
  // A bar early in its month, after one at a month's end, is an unfinished period that ends with the data.
  const [day, dayBefore] = [last, dates.at(-2) ?? last].map((date) => Number(date.slice(8)));
  if (periodsPerYear <= 12 && day < 25 && dayBefore >= 25) return last;
  return addDays(periodsPerYear <= 12 ? `${last.slice(0, 8)}15` : last, Math.round(365 / periodsPerYear));
}

/** 1, unless weekly or slower bars end with an unfinished period: that counts by its days. */
export function shareOfLastPeriod(dates: readonly string[], periodsPerYear: number): number {
  const least = leastDaysApart(periodsPerYear);
  if (least === undefined || dates.length < 3) return 1;
  const [before, previous, last] = dates.slice(-3).map(dayNumber);
  return previous - before >= least && last - previous < least
    ? ((last - previous) * periodsPerYear) / DAYS_IN_A_YEAR
    : 1;
}

/** -1 if every bar is later. */
function lastBarBy(dates: readonly string[], date: string): number {
  let [low, high] = [0, dates.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (dates[middle] <= date) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The number of bars if every bar is earlier. */
export function firstBarFrom(dates: readonly string[], date: string): number {
  return lastBarBy(dates, addDays(date, -1)) + 1;
}

function lastBarOfMonth(dates: readonly string[], month: number): number {
  return month < periodOf(dates[0], "monthly") ? -1 : lastBarBy(dates, lastDayOf(month, "monthly"));
}

/**
 * The close that growth over a span runs from: the last on or before the date so much earlier, and from a month's last
 * bar the last bar of that earlier month. -1 if the data begins later.
 */
export function startOfSpan(dates: readonly string[], bar: number, span: Span): number {
  const months = monthsIn(span);
  if (months === undefined) return lastBarBy(dates, addDays(dates[bar], -7 * partsOfSpan(span).length));
  const month = periodOf(dates[bar], "monthly") - months;
  const monthEnd = lastBarOfMonth(dates, month);
  if (monthEnd < 0 || endsPeriod(dates, bar, "monthly")) return monthEnd;
  // A day that the month lacks, such as 30 February, still sorts between the right dates.
  return lastBarBy(dates, lastDayOf(month, "monthly").slice(0, 8) + dates[bar].slice(8));
}

/** The last bars of so many months, oldest first, with `bar` itself if it ends one. -1 for a month before the data. */
export function monthEndsUpTo(dates: readonly string[], bar: number, months: number): number[] {
  const latest = periodOf(dates[bar], "monthly") - (endsPeriod(dates, bar, "monthly") ? 0 : 1);
  return Array.from({ length: months }, (_, i) => lastBarOfMonth(dates, latest - months + 1 + i));
}

/** A calendar span that a policy's keys name, and what is read over it. */
export interface SpanRead {
  span: Span;
  reads: "growth" | "month-ends";
}

/** The earliest bar that a decision at `bar` reads for these spans; -1 if the data begins later. */
export function firstBarOfSpans(dates: readonly string[], bar: number, spans: readonly SpanRead[]): number {
  let first = bar;
  for (const { span, reads } of spans) {
    const start =
      reads === "growth" ? startOfSpan(dates, bar, span) : monthEndsUpTo(dates, bar, monthsIn(span) ?? 1)[0];
    first = Math.min(first, start);
  }
  return first;
}
