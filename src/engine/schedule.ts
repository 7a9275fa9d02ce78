// When decisions fall, and the windows that they see.
import { FREQUENCIES, type Frequency, PERIODS_IN_A_YEAR, periodOf } from "../common/dates.js";
import { InputError } from "../common/errors.js";
import { count, listSome } from "../common/text.js";
import { hasPrice } from "./asset-status.js";
import type { Market } from "./market.js";

/** These decide on a period's last bar, and the frequencies on its first. */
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

export interface Timing {
  lookback: number;
  expanding: boolean;
  /** A date, or "first". */
  start?: string;
  offset: number;
  rebalance: Interval;
  optimize?: Interval;
  execution: "next-close" | "same-close" | "next-open";
}

/** What a study's strategies, taken together, need before their first trade. */
export interface Prerequisites {
  /** Whether any of them reads a window. */
  lookback: boolean;
  /** The named holdings. */
  symbols: readonly string[];
}

/** The bars of a window, counted from 0, both included. `first` is negative if it reaches back before the data. */
export interface WindowRange {
  first: number;
  last: number;
}

/** One solve, at the last bar of its window, and the bars at which its targets are traded to. */
export interface RebalancePeriod extends WindowRange {
  /** Starts with `last`. */
  rebalances: number[];
}

export interface Schedule {
  periods: RebalancePeriod[];
  /** Bars from a decision to its trade. */
  delay: number;
  /** The bar of the first trade. Returns start with the next. */
  firstTrade: number;
  /** A trade is made not at its bar's close but at the open after it. */
  tradesAtOpen: boolean;
}

/** The bar on which a decision is to be traded. Only the first may come without the delay. */
export function tradeBarOf({ periods, delay, firstTrade }: Schedule, decided: number): number {
  return decided === periods[0].last ? firstTrade : decided + delay;
}

export function createSchedule(market: Market, timing: Timing, needs: Prerequisites): Schedule {
  const { dates } = market;
  const { lookback, expanding, rebalance, optimize = rebalance } = timing;
  const delay = delayOf(timing);
  const { decided, firstTrade } = firstDecision(market, timing, needs);
  if (firstTrade + 1 >= dates.length) throw tooLittleHistory(dates, timing, needs, firstTrade + 2);

  const isEnd = (interval: Interval, bar: number) =>
    isPeriodEnd(interval) && bar > firstTrade && endsPeriod(dates, bar, PERIOD_ENDS[interval]);
  const isDue = (interval: Interval, since: number, bar: number) => {
    if (typeof interval === "number") return bar - since >= interval;
    if (isPeriodEnd(interval) || interval === "never") return isEnd(interval, bar);
    return periodOf(dates[bar], interval) !== periodOf(dates[since], interval);
  };
  const periodAt = (last: number): RebalancePeriod => {
    const first = last - lookback + 1;
    return { first: expanding ? Math.min(0, first) : first, last, rebalances: [last] };
  };

  const periods = [periodAt(decided)];
  for (let bar = decided + 1, previous = decided; bar + delay + 1 < dates.length; bar++) {
    if (!isDue(rebalance, previous, bar) && !isEnd(optimize, bar)) continue;
    const period = periods[periods.length - 1];
    if (isDue(optimize, period.last, bar)) periods.push(periodAt(bar));
    else period.rebalances.push(bar);
    previous = bar;
  }
  return { periods, delay, firstTrade, tradesAtOpen: timing.execution === "next-open" };
}

/** Exchange calendars are published in advance, so the next bar's date is no look-ahead. */
function endsPeriod(dates: readonly string[], bar: number, frequency: Frequency): boolean {
  return periodOf(dates[bar], frequency) !== periodOf(dates[bar + 1], frequency);
}

function delayOf({ execution }: Timing): number {
  return execution === "next-close" ? 1 : 0;
}

export function firstDecision(market: Market, timing: Timing, needs: Prerequisites) {
  const { lookback, start, offset } = timing;
  const { dates } = market;
  const delay = delayOf(timing);
  const after = (bar: number, wait: number) => ({ decided: bar + offset, firstTrade: bar + offset + wait });
  if (start === undefined) return after(lookback - 1, delay);
  if (start === "first") {
    const allPriced = firstBarWithAll(market, needs.symbols);
    return needs.lookback ? after(Math.max(lookback - 1, allPriced), delay) : after(allPriced, 0);
  }

  const firstReturn = dates.findIndex((date) => date >= start);
  if (firstReturn < 0) throw new InputError(`--start ${start} is after the last bar, ${dates.at(-1)}. Start earlier.`);
  const needed = needs.lookback ? lookback + delay : 1;
  if (firstReturn < needed) {
    const earliest = dates[needed] ? `Start on ${dates[needed]} or later, ` : "";
    throw new InputError(
      `--start ${start} needs ${count(needed, "bar")} before it, and the data has ${firstReturn}, from ${dates[0]}. ${earliest}${earliest ? "p" : "P"}ass --start first, or give earlier prices (--from cuts them off).`,
    );
  }
  // Named holdings need no decision before the data's first close, or before their own.
  const hasEarlierBar =
    needs.lookback ||
    market.symbols.every((symbol, asset) => {
      return market.firstBars[asset] !== firstReturn - 1 || !needs.symbols.includes(symbol);
    });
  return hasEarlierBar && firstReturn > delay ? after(firstReturn - 1 - delay, delay) : after(firstReturn - 1, 0);
}

function firstBarWithAll(market: Market, symbols: readonly string[]): number {
  const assets = symbols.map((symbol) => market.symbols.indexOf(symbol)).filter((asset) => asset >= 0);
  const bar = market.dates.findIndex((_, bar) => assets.every((asset) => hasPrice(market, bar, asset)));
  if (bar >= 0) return bar;
  throw new InputError(`--start first finds no bar on which ${listSome(symbols)} all have a price. Give --start DATE.`);
}

function tooLittleHistory(dates: readonly string[], timing: Timing, needs: Prerequisites, needed: number): InputError {
  const range = dates.length > 0 ? ` (${dates[0]} to ${dates.at(-1)})` : "";
  const isLookback = needs.lookback || timing.start === undefined;
  const wayOut = needs.lookback
    ? "Shorten --lookback (for monthly data, try 36) or widen"
    : isLookback
      ? "Pass --start first, or widen"
      : "Widen";
  return new InputError(
    `Too little history: ${isLookback ? `a lookback of ${timing.lookback}` : "this start"} needs at least ${count(needed, "bar")}, and the data has ${dates.length}${range}. ${wayOut} the dates.`,
  );
}

/** The one window of `optimize` and `orders`: the last `lookback` bars. */
export function lastWindow({ dates }: Market, lookback: number, expanding: boolean, needs: Prerequisites): Schedule {
  if (lookback > dates.length && needs.lookback) {
    throw new InputError(
      `Too little history: --lookback is ${lookback}, and the data has ${count(dates.length, "bar")}. Shorten it.`,
    );
  }
  const last = dates.length - 1;
  const first = expanding ? 0 : Math.max(0, dates.length - lookback);
  return { periods: [{ first, last, rebalances: [last] }], delay: 0, firstTrade: last, tradesAtOpen: false };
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

/** Refuses a re-solving interval that the rebalancing interval could not keep. */
export function checkIntervals({ rebalance, optimize = rebalance }: Pick<Timing, "rebalance" | "optimize">): void {
  if (typeof rebalance === "number") {
    if (typeof optimize !== "number" || optimize % rebalance === 0) return;
    throw new InputError(`--optimize ${optimize} must be a multiple of --rebalance ${rebalance}.`);
  }
  if (typeof optimize === "number" ? rebalance === "never" : timesAYear(optimize) > timesAYear(rebalance)) {
    throw new InputError(
      `--optimize ${optimize} is more often than --rebalance ${rebalance}. Rebalance at least as often.`,
    );
  }
}
