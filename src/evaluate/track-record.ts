import { DAYS_IN_A_YEAR, dayNumber } from "../common/dates.js";
import { shareOfLastPeriod } from "../engine/calendar.js";

/** The bars of a backtest. */
export interface Timeline {
  /** The first trade's date, and then that of each return. */
  closes: readonly string[];
  /** What cash earned from each close to the next. */
  riskFree: Float64Array;
  periodsPerYear: number;
  /** The price index at each close. */
  inflation?: Float64Array;
}

/** For a series that is slower than the bars: the closes on which it has a price, and how many make a year. */
export interface Sampling {
  closes: string[];
  periodsPerYear: number;
}

export interface Benchmark {
  returns: Float64Array;
  sampling?: Sampling;
}

/** What a strategy did. Its returns end early if it did. */
export interface TrackRecord extends Timeline {
  returns: Float64Array;
  /** In all, without the first purchase. */
  traded: number;
  costs: number;
  benchmark?: Benchmark;
}

/**
 * The years that so many bars cover: days / 365.25. Monthly and slower bars are counted instead, since months differ in
 * length; an unfinished last one counts by its days.
 */
export function yearsOf({ closes, periodsPerYear }: Pick<Timeline, "closes" | "periodsPerYear">, bars: number): number {
  if (periodsPerYear <= 12)
    return (bars - 1 + shareOfLastPeriod(closes.slice(0, bars + 1), periodsPerYear)) / periodsPerYear;
  return (dayNumber(closes[bars]) - dayNumber(closes[0])) / DAYS_IN_A_YEAR;
}

/** Returns from each of the `kept` closes to the next. Bars between them are compounded, not dropped. */
export function compoundOver(kept: readonly string[], closes: readonly string[], returns: Float64Array): Float64Array {
  const compounded: number[] = [];
  let bar = closes.indexOf(kept[0]);
  for (let close = 1; close < kept.length && bar < returns.length; close++) {
    let total = returns[bar++];
    while (bar < returns.length && closes[bar + 1] <= kept[close]) total = (1 + total) * (1 + returns[bar++]) - 1;
    compounded.push(total);
  }
  return Float64Array.from(compounded);
}

/** The record compounded onto the dates of `sampling`, or unchanged if there is none. */
export function sampledAt<Series extends Timeline & { returns: Float64Array }>(
  record: Series,
  sampling?: Sampling,
): Series {
  if (sampling === undefined) return record;
  const [returns, riskFree] = [record.returns, record.riskFree].map((all) =>
    compoundOver(sampling.closes, record.closes, all),
  );
  const { closes, inflation: index } = record;
  const inflation = index && Float64Array.from(sampling.closes, (date) => index[closes.indexOf(date)]);
  return { ...record, ...sampling, returns, riskFree, inflation };
}
