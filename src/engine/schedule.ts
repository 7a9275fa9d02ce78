import { dayNumber } from "../common/dates.js";
import { InputError } from "../common/errors.js";
import { count } from "../common/text.js";

export const CALENDAR_INTERVALS = ["weekly", "monthly", "quarterly", "yearly", "never"] as const;

/** A number of bars, or a calendar period. */
export type Interval = number | (typeof CALENDAR_INTERVALS)[number];

export interface Timing {
  lookback: number;
  expanding: boolean;
  offset: number;
  rebalance: Interval;
  optimize?: Interval;
  execution: "next-close" | "same-close";
}

/** The bars of a window, counted from 0, both included. */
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
}

export function createSchedule(dates: readonly string[], timing: Timing): Schedule {
  const { lookback, expanding, offset, rebalance, optimize = rebalance } = timing;
  const delay = timing.execution === "next-close" ? 1 : 0;
  const firstDecision = lookback - 1 + offset;
  const needed = firstDecision + delay + 2;
  if (dates.length < needed) {
    const range = dates.length > 0 ? ` (${dates[0]} to ${dates.at(-1)})` : "";
    throw new InputError(
      `Too little history: a lookback of ${lookback} needs at least ${count(needed, "bar")}, and the data has ${dates.length}${range}. Shorten --lookback (for monthly data, try 36) or widen the dates.`,
    );
  }
  const isDue = (interval: Interval, since: number, bar: number) =>
    typeof interval === "number"
      ? bar - since >= interval
      : periodOf(dates[bar], interval) !== periodOf(dates[since], interval);

  const periods: RebalancePeriod[] = [];
  for (let bar = firstDecision, previous = -1; bar + delay + 1 < dates.length; bar++) {
    if (previous >= 0 && !isDue(rebalance, previous, bar)) continue;
    const period = periods.at(-1);
    if (period !== undefined && !isDue(optimize, period.last, bar)) period.rebalances.push(bar);
    else periods.push({ first: expanding ? 0 : bar - lookback + 1, last: bar, rebalances: [bar] });
    previous = bar;
  }
  return { periods, delay, firstTrade: firstDecision + delay };
}

/** The one window of `optimize` and `orders`: the last `lookback` bars, or all of them. */
export function lastWindow(
  dates: readonly string[],
  { lookback = dates.length, expanding }: Partial<Timing>,
): Schedule {
  if (lookback > dates.length) {
    throw new InputError(
      `Too little history: --lookback is ${lookback}, and the data has ${count(dates.length, "bar")}. Shorten it.`,
    );
  }
  const last = dates.length - 1;
  return {
    periods: [{ first: expanding ? 0 : dates.length - lookback, last, rebalances: [last] }],
    delay: 0,
    firstTrade: last,
  };
}

const IN_A_YEAR = { weekly: 52, monthly: 12, quarterly: 4, yearly: 1, never: 0 };

/** About how many bars lie between two decisions. */
export function barsIn(interval: Interval, periodsPerYear: number): number {
  return typeof interval === "number" ? interval : periodsPerYear / IN_A_YEAR[interval];
}

/** Refuses a re-solving interval that the rebalancing interval could not keep. */
export function checkIntervals({ rebalance, optimize = rebalance }: Timing): void {
  if (typeof rebalance === "number" && typeof optimize === "number") {
    if (optimize % rebalance === 0) return;
    throw new InputError(`--optimize ${optimize} must be a multiple of --rebalance ${rebalance}.`);
  }
  const rank = (interval: Interval) => (CALENDAR_INTERVALS as readonly Interval[]).indexOf(interval);
  if (rank(optimize) < rank(rebalance) && (rebalance === "never" || typeof optimize !== "number")) {
    throw new InputError(
      `--optimize ${optimize} is more often than --rebalance ${rebalance}. Rebalance at least as often.`,
    );
  }
}

/** A decision falls on the first bar of a new period: that a bar is a period's last is known only afterwards. */
function periodOf(date: string, interval: Exclude<Interval, number>): string | number {
  switch (interval) {
    case "weekly":
      return Math.floor((dayNumber(date) + 3) / 7);
    case "monthly":
      return date.slice(0, 7);
    case "quarterly":
      return Number(date.slice(0, 4)) * 4 + Math.floor((Number(date.slice(5, 7)) - 1) / 3);
    case "yearly":
      return date.slice(0, 4);
    case "never":
      return 0;
  }
}
