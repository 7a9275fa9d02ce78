// Which dates are bars, and how many bars make a year. Both are settled from the past alone.
import { dayNumber, FREQUENCIES, type Frequency, PERIODS_IN_A_YEAR, weekday } from "../common/dates.js";
import { InputError } from "../common/errors.js";
import type { Panel } from "../data/panel.js";

/** An asset stays live for this many bars after its last price. */
const LIVE_BARS = 20;
/** No exchange closes for more days than this, so assets absent for longer have stopped trading. */
export const LONGEST_CLOSURE = 18;

/**
 * The rows that are bars: those on which at least half of the live assets have a price. A weekend row with exactly half
 * is no bar, unless one of the absent assets has lately traded on weekends.
 * Assets priced in the first `openingRows` rows are live from the start, so that data which begins on a holiday is read
 * like any other.
 */
export function findBars({ dates, symbols, prices }: Panel, openingRows: number): number[] {
  if (!prices.includes(Number.NaN)) return [...dates.keys()];
  const width = symbols.length;
  const liveUntil = new Int32Array(width).fill(-1);
  for (let at = 0; at < Math.min(openingRows, dates.length) * width; at++) {
    if (!Number.isNaN(prices[at])) liveUntil[at % width] = LIVE_BARS;
  }
  const bars: number[] = [];
  for (let row = 0; row < dates.length; row++) {
    const start = row * width;
    // Most rows are complete, and then need no count.
    if (!prices.subarray(start, start + width).includes(Number.NaN)) {
      liveUntil.fill(bars.length + LIVE_BARS);
      bars.push(row);
      continue;
    }
    let priced = 0;
    let absent = 0;
    for (let i = 0; i < width; i++) {
      if (!Number.isNaN(prices[start + i])) priced++;
      else if (liveUntil[i] >= bars.length) absent++;
    }
    if (priced === 0) continue;
    if (priced < absent || (priced === absent && isWeekendOfOthers(row))) {
      if (mayBeSkipped(row)) continue;
      liveUntil.fill(-1);
    }
    for (let i = 0; i < width; i++) if (!Number.isNaN(prices[start + i])) liveUntil[i] = bars.length + LIVE_BARS;
    bars.push(row);
  }
  return bars;

  /**
   * A thin row is skipped only soon after the last bar: within the longest closure, or well before the next slow bar is
   * due. Any later, the absent assets have stopped trading.
   */
  function mayBeSkipped(row: number): boolean {
    const [before, last] = [-2, -1].map((place) => dayNumber(dates[bars.at(place) ?? 0]));
    return dayNumber(dates[row]) - last <= Math.max(LONGEST_CLOSURE, 0.8 * (last - before));
  }

  function isWeekendOfOthers(row: number): boolean {
    if (weekday(dates[row]) < 5) return false;
    const weekendBars = bars.slice(-LIVE_BARS).filter((bar) => weekday(dates[bar]) >= 5);
    const isAbsent = (i: number) => Number.isNaN(prices[row * width + i]) && liveUntil[i] >= bars.length;
    return !symbols.some((_, i) => isAbsent(i) && weekendBars.some((bar) => !Number.isNaN(prices[bar * width + i])));
  }
}

/** Bars enough to tell one rhythm of dates from another. */
export const BARS_TO_INFER = 20;

/** Days between bars, from and to, for each number of periods in a year. */
const SPACINGS = [
  [5, 9, 52],
  [26, 35, 12],
  [85, 96, 4],
  [358, 372, 1],
];

/** The fewest days that lie between two whole bars of a weekly or slower rhythm. */
export function leastDaysApart(periodsPerYear: number): number | undefined {
  return SPACINGS.find(([, , periods]) => periods === periodsPerYear)?.[0];
}

/** 252, 365, 52, 12, 4 or 1; undefined when the dates follow none of those rhythms. */
export function inferPeriodsPerYear(dates: readonly string[]): number | undefined {
  const days = dates.map(dayNumber);
  const gaps = Float64Array.from(days.slice(1), (day, i) => day - days[i]).sort();
  const typical = gaps[(gaps.length - 1) >> 1];
  if (typical === 1 || (typical <= 4 && gaps.length < 4)) {
    // Five-day weeks, whichever five, leave a gap after one bar in five.
    const steps = gaps.lastIndexOf(1) + 1;
    if (steps > 0.9 * gaps.length && dates.some((date) => weekday(date) === 5)) return 365;
    const weekdays = dates.map(weekday);
    const usual = [...new Set(weekdays)].filter(
      (day) => weekdays.filter((other) => other === day).length > Math.max(1, dates.length / 10),
    );
    return usual.length === 6 ? undefined : 252;
  }
  return SPACINGS.find(([least, most]) => typical >= least && typical <= most)?.[2];
}

export function requirePeriodsPerYear(dates: readonly string[]): number {
  const periods = inferPeriodsPerYear(dates);
  if (periods !== undefined) return periods;
  throw new InputError(
    `The dates from ${dates[0]} to ${dates.at(-1)} are not daily (five or seven days a week), weekly, monthly, quarterly or yearly. Give --periods-per-year.`,
  );
}

/**
 * The frequency that over three quarters of the gaps between these ascending day numbers fit. Undefined for daily or
 * irregular dates.
 */
export function frequencyOf(days: readonly number[]): Frequency | undefined {
  const gaps = days.slice(1).map((day, i) => day - days[i]);
  const found = SPACINGS.find(
    ([least, most]) => gaps.filter((gap) => gap >= least && gap <= most).length > 0.75 * gaps.length,
  );
  return FREQUENCIES.find((frequency) => PERIODS_IN_A_YEAR[frequency] === found?.[2]);
}
