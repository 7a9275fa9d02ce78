// When decisions fall, and the windows that they see.
import { FREQUENCIES, PERIODS_IN_A_YEAR, periodOf } from "../common/dates.js";
import { InputError } from "../common/errors.js";
import { planSharedRanges } from "../estimate/shared-covariance.js";
import { endsPeriod, firstBarOfSpans, type SpanRead } from "./calendar.js";

/** `month-end` decides on a month's last bar, and `monthly` on its first. */
const PERIOD_ENDS = {
  "week-end": "weekly",
  "month-end": "monthly",
  "quarter-end": "quarterly",
  "year-end": "yearly",
} as const;
type PeriodEnd = keyof typeof PERIOD_ENDS;

export const CALENDAR_INTERVALS = [...FREQUENCIES, ...(Object.keys(PERIOD_ENDS) as PeriodEnd[]), "never"] as const;

/** A number of bars, or a calendar period. */
export type Interval = number | (typeof CALENDAR_INTERVALS)[number];

export interface Intervals {
  rebalance: Interval;
  optimize?: Interval;
}

export type Execution = "next-close" | "same-close" | "next-open";

export interface Start {
  /** The bar of the first decision. */
  decided: number;
  /** The bar of the first trade. Returns start with the next. */
  firstTrade: number;
}

/** The bars of a window, counted from 0, both included. `first` is negative if it reaches back before the data. */
export interface WindowRange {
  first: number;
  last: number;
  /** The bar that calendar spans reach back to, if that is before `first`. An asset needs prices from there. */
  reach?: number;
  /** The part of it that neighbouring windows have too, and whose covariance is summed once for all. */
  core?: WindowRange;
}

/** One solve, and the bars at which its targets are traded to. */
export interface Solve {
  last: number;
  /** Starts with `last`. */
  rebalances: number[];
}

export type RebalancePeriod = WindowRange & Solve;

export interface Schedule {
  periods: RebalancePeriod[];
  /** Bars from a decision to its trade. */
  delay: number;
  firstTrade: number;
  /** A trade is made not at its bar's close but at the open after it. */
  tradesAtOpen: boolean;
}

export function delayOf(execution: Execution): number {
  return execution === "next-close" ? 1 : 0;
}

/** The bar on which a decision is to be traded. Only the first may come without the delay. */
export function tradeBarOf({ periods, delay, firstTrade }: Schedule, decided: number): number {
  return decided === periods[0].last ? firstTrade : decided + delay;
}

/**
 * The solves from the first decision up to the bar before `end`. Those on the `extra` bars do not shift the regular
 * ones.
 */
export function listSolves(
  dates: readonly string[],
  { rebalance, optimize = rebalance }: Intervals,
  { decided, firstTrade }: Start,
  end: number,
  extra: ReadonlySet<number> = new Set(),
): Solve[] {
  const isEnd = (interval: Interval, bar: number) =>
    isPeriodEnd(interval) && bar > firstTrade && endsPeriod(dates, bar, PERIOD_ENDS[interval]);
  const isDue = (interval: Interval, since: number, bar: number) => {
    if (typeof interval === "number") return bar - since >= interval;
    if (isPeriodEnd(interval) || interval === "never") return isEnd(interval, bar);
    return periodOf(dates[bar], interval) !== periodOf(dates[since], interval);
  };

  const solves = [{ last: decided, rebalances: [decided] }];
  let [lastRebalance, lastSolve] = [decided, decided];
  for (let bar = decided + 1; bar < end; bar++) {
    const rebalances = isDue(rebalance, lastRebalance, bar) || isEnd(optimize, bar);
    const solvesAnew = rebalances && isDue(optimize, lastSolve, bar);
    if (solvesAnew || extra.has(bar)) solves.push({ last: bar, rebalances: [bar] });
    else if (rebalances) solves[solves.length - 1].rebalances.push(bar);
    if (rebalances) lastRebalance = bar;
    if (solvesAnew) lastSolve = bar;
  }
  return solves;
}

export interface WindowShape {
  /** Without one, the window is just what the spans cover. */
  lookback: number | undefined;
  /** For a window that grows: the bar that it starts on. */
  growsFrom?: number;
  spans: readonly SpanRead[];
  /** About how many bars lie between two solves, which says how much neighbouring windows share. */
  step: number;
}

export function withWindows(dates: readonly string[], solves: readonly Solve[], shape: WindowShape): RebalancePeriod[] {
  const { lookback, growsFrom = Number.POSITIVE_INFINITY, spans, step } = shape;
  const periods = solves.map(({ last, rebalances }): RebalancePeriod => {
    const reach = firstBarOfSpans(dates, last, spans);
    const first = lookback === undefined ? reach : Math.min(growsFrom, last - lookback + 1);
    return { first, last, rebalances, reach: reach < first ? reach : undefined, core: undefined };
  });
  const cores = planSharedRanges(periods, lookback ?? 0, step);
  for (const period of periods) period.core = cores.get(period.last);
  return periods;
}

function isPeriodEnd(interval: Interval): interval is PeriodEnd {
  return interval in PERIOD_ENDS;
}

export function periodEndOf(interval: Interval): string | undefined {
  return Object.entries(PERIOD_ENDS).find(([, frequency]) => frequency === interval)?.[0];
}

function timesAYear(interval: Exclude<Interval, number>): number {
  return interval === "never" ? 0 : PERIODS_IN_A_YEAR[isPeriodEnd(interval) ? PERIOD_ENDS[interval] : interval];
}

/** About how many bars lie between two decisions. */
export function barsIn(interval: Interval, periodsPerYear: number): number {
  return typeof interval === "number" ? interval : periodsPerYear / timesAYear(interval);
}

/** Refuses a re-solving interval that the rebalancing interval could not keep. `prefix` is "--" for flags. */
export function checkIntervals({ rebalance, optimize = rebalance }: Intervals, prefix: string): void {
  if (typeof rebalance === "number") {
    if (typeof optimize !== "number" || optimize % rebalance === 0) return;
    throw new InputError(`${prefix}optimize ${optimize} must be a multiple of ${prefix}rebalance ${rebalance}.`);
  }
  if (typeof optimize === "number" ? rebalance === "never" : timesAYear(optimize) > timesAYear(rebalance)) {
    throw new InputError(
      `${prefix}optimize ${optimize} is more often than ${prefix}rebalance ${rebalance}. Rebalance at least as often.`,
    );
  }
}
