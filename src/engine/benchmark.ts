// Lines a benchmark's prices up with the bars.
import {
  addDays,
  dayNumber,
  type Frequency,
  lastDayOf,
  PERIODS_IN_A_YEAR,
  periodOf,
  weekday,
} from "../common/dates.js";
import type { Panel } from "../data/panel.js";
import { frequencyOf } from "./bars.js";
import { isSlower } from "./frequency.js";

export interface AlignedSeries {
  /** By bar: the last price known at its close, NaN before the first. */
  prices: Float64Array;
  /** By bar: whether the price is of that very close, is an earlier one that is new since the last bar, or neither. */
  ages: ("current" | "recent" | "old")[];
  /** Only of a series that is slower than the bars. */
  periodsPerYear?: number;
}

export function alignToBars(series: Panel, bars: readonly string[]): AlignedSeries {
  const rows = [...series.dates.keys()].filter((row) => !Number.isNaN(series.prices[row]));
  const stamps = rows.map((row) => series.dates[row]);
  const [own, market] = [stamps, bars].map((dates) => frequencyOf(dates.map(dayNumber)));
  const isSlow = own !== undefined && isSlower(own, market);
  const isByPeriod = market !== undefined && (own === market || isSlow || namesPeriods(bars, market, stamps));
  const positionOf = (date: string) => (isByPeriod ? periodOf(date, market) : dayNumber(date));
  const dates =
    isSlow && namesPeriods(stamps, own, bars) ? stamps.map((date) => lastDayOf(periodOf(date, own), own)) : stamps;

  const positions = dates.map(positionOf);
  const prices = new Float64Array(bars.length);
  let row = 0;
  const ages = bars.map((date, bar) => {
    // A slow series' price that is dated on a weekend or a holiday is of the close before.
    const next = bars[bar + 1] ?? addDays(date, weekday(date) === 4 ? 3 : 1);
    const reach = isSlow && !isByPeriod ? positionOf(next) - 1 : positionOf(date);
    const before = row;
    while (row < rows.length && positions[row] <= reach) row++;
    prices[bar] = row === 0 ? Number.NaN : series.prices[rows[row - 1]];
    return row === before ? "old" : positions[row - 1] >= positionOf(date) ? "current" : "recent";
  });
  return { prices, ages, periodsPerYear: isSlow ? PERIODS_IN_A_YEAR[own] : undefined };
}

/** Dates that are each their period's first day, trading day or not, stand for the period and so for its close. */
function namesPeriods(dates: readonly string[], frequency: Frequency, tradingDays: readonly string[]): boolean {
  if (dates.some((date) => periodOf(addDays(date, -1), frequency) === periodOf(date, frequency))) return false;
  const open = new Set(tradingDays);
  return dates.some((date) => date > tradingDays[0] && date < tradingDays[tradingDays.length - 1] && !open.has(date));
}
