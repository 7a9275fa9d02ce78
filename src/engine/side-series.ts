// Lines a series up with the bars, by one rule: the last value dated on or before each.
import {
  addDays,
  dayNumber,
  type Frequency,
  lastDayOf,
  PERIODS_IN_A_YEAR,
  periodOf,
  weekday,
} from "../common/dates.js";
import { InputError } from "../common/errors.js";
import { listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import { type Panel, paidOut, valuesOf, yieldOf } from "../data/panel.js";
import { sum } from "../numerics/vectors.js";
import { frequencyOf, LONGEST_CLOSURE } from "./bars.js";
import { isSlower } from "./frequency.js";
import { OPENING_ROWS } from "./market.js";

export interface AlignedSeries {
  name: string;
  /** By bar: the last price known at its close, NaN before the first. */
  prices: Float64Array;
  /**
   * By bar: `current` if the price is of that close, `recent` if it is earlier but new since the last bar, or else
   * `old`.
   */
  ages: ("current" | "recent" | "old")[];
  /** By bar, if the series has them: its distributions since the bar before, each over its close. */
  yields?: Float64Array;
  /** Only of a series that is slower than the bars. */
  periodsPerYear?: number;
}

export function alignToBars(series: Panel, bars: readonly string[], column = 0): AlignedSeries {
  const { dates: stamps, values } = valuesOf(series, column);
  const [own, market] = [stamps, bars].map((dates) => frequencyOf(dates.map(dayNumber)));
  const isSlow = own !== undefined && isSlower(own, market);
  const isByPeriod = market !== undefined && (own === market || isSlow || namesPeriods(bars, market, stamps));
  const positionOf = (date: string) => (isByPeriod ? periodOf(date, market) : dayNumber(date));
  const dates =
    isSlow && namesPeriods(stamps, own, bars) ? stamps.map((date) => lastDayOf(periodOf(date, own), own)) : stamps;

  const positions = dates.map(positionOf);
  const prices = new Float64Array(bars.length);
  const paid = series.yields?.filter(
    (_, at) => at % series.symbols.length === column && !Number.isNaN(series.prices[at]),
  );
  const yields = paid && new Float64Array(bars.length);
  let row = 0;
  const ages = bars.map((date, bar) => {
    // A slow series' price that is dated on a weekend or a holiday belongs to the close before it.
    const next = bars[bar + 1] ?? addDays(date, weekday(date) === 4 ? 3 : 1);
    const reach = isSlow && !isByPeriod ? positionOf(next) - 1 : positionOf(date);
    const before = row;
    while (row < values.length && positions[row] <= reach) row++;
    if (paid && yields && row > before) {
      const sums = paid.subarray(before, row).map((own, i) => paidOut(own || 0, values[before + i]));
      yields[bar] = yieldOf(sum(sums), values[row - 1]);
    }
    prices[bar] = row === 0 ? Number.NaN : values[row - 1];
    return row === before ? "old" : positions[row - 1] >= positionOf(date) ? "current" : "recent";
  });
  return {
    name: series.symbols[column],
    prices,
    ages,
    yields,
    periodsPerYear: isSlow ? PERIODS_IN_A_YEAR[own] : undefined,
  };
}

/** A series that has not had a new price for this many bars has ended. */
const MOST_BARS_MISSED = 20;

/** Over the bars from `first` to `last`, for an estimate. `what` names the series in the error if it does not cover them. */
export function returnsWithin(
  series: AlignedSeries,
  what: string,
  bars: readonly string[],
  { first, last }: { first: number; last: number },
) {
  const { prices, ages, periodsPerYear } = series;
  if (periodsPerYear !== undefined)
    throw new InputError(`${what} has fewer prices than the bars. Pass --frequency, or give daily ones.`);
  // The data may begin on the series' holiday.
  const start =
    first < OPENING_ROWS
      ? Math.max(
          first,
          prices.findIndex((price) => price > 0),
        )
      : first;
  const lastNew = ages.findLastIndex((age, bar) => bar <= last && age !== "old");
  if (
    start > Math.max(first, OPENING_ROWS - 1) ||
    Number.isNaN(prices[start]) ||
    last - lastNew >= Math.min(MOST_BARS_MISSED, last - first)
  )
    throw new InputError(
      `${what} does not cover the window from ${bars[first]} to ${bars[last]}. Change --from or --to, or give other data.`,
    );
  return Float64Array.from({ length: last - first }, (_, i) =>
    first + i < start ? 0 : prices[first + i + 1] / prices[first + i] - 1,
  );
}

/**
 * Whether the dates only label periods, as 2020-03-01 may stand for March's close. They do if each is its period's
 * first day, and some are not trading days.
 */
function namesPeriods(dates: readonly string[], frequency: Frequency, tradingDays: readonly string[]): boolean {
  if (dates.some((date) => periodOf(addDays(date, -1), frequency) === periodOf(date, frequency))) return false;
  const open = new Set(tradingDays);
  return dates.some((date) => date > tradingDays[0] && date < tradingDays[tradingDays.length - 1] && !open.has(date));
}

/**
 * A column's last value on or before each date, NaN before its first. On the dates that are `needed`, a value that is
 * missing or long overdue is an error, and one that is late draws a warning. `what` names the series.
 */
export function valuesAsOf(
  series: Panel,
  column: number,
  dates: readonly string[],
  isNeeded: (row: number) => boolean,
  what: string,
): { values: Float64Array; warnings: Warning[] } {
  const { dates: stamps, values: known } = valuesOf(series, column);
  const days = stamps.map(dayNumber);
  const gaps = Float64Array.from(days.slice(1), (day, i) => day - days[i]).sort();
  const spacing = gaps[(gaps.length - 1) >> 1] ?? 1;
  // A monthly figure is published weeks late, and one may be skipped.
  const [late, overdue] = spacing > 20 ? [1.5 * spacing + 5, spacing + 70] : [LONGEST_CLOSURE, 31];
  const values = new Float64Array(dates.length).fill(Number.NaN);
  const carried: string[] = [];
  for (let row = 0, at = -1; row < dates.length; row++) {
    while (at + 1 < stamps.length && stamps[at + 1] <= dates[row]) at++;
    if (at >= 0) values[row] = known[at];
    if (!isNeeded(row)) continue;
    if (at < 0)
      throw new InputError(
        `${what} starts on ${stamps[0] ?? "no date"}, but is needed from ${dates[row]}. Pass --from ${stamps[0] ?? "DATE"}, or give a longer series.`,
      );
    const age = dayNumber(dates[row]) - days[at];
    if (age > late) carried.push(stamps[at]);
    if (age <= overdue) continue;
    const gap =
      at + 1 < stamps.length ? `has no value between ${stamps[at]} and ${stamps[at + 1]}` : `ends on ${stamps[at]}`;
    throw new InputError(
      `${what} ${gap}, but is needed on ${dates[row]}. Pass --to ${stamps[at]}, or give a fuller series.`,
    );
  }
  const message = `${what} has no value for a long while after ${listSome([...new Set(carried)], 3)}, so the last one stood in.`;
  return { values, warnings: carried.length > 0 ? [{ code: "series-gap", message }] : [] };
}
