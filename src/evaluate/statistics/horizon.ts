// What a plan of savings or withdrawals would have come to, had it begun at any time in the past.
import { InputError } from "../../common/errors.js";
import { type Flows, flowsFrom } from "../../engine/flows.js";
import { finiteOrNull, quantile } from "../../numerics/descriptive.js";
import { type Summary, summarize } from "../summary.js";
import { type Timeline, yearsOf } from "../track-record.js";

export interface Horizon {
  years: number;
  /** They overlap, so they are far fewer than so many independent trials. */
  starts: number;
  /** The share of the starts in which the money lasted. */
  successRate: number;
  /** The greatest yearly withdrawal, as a share of the starting money, that every start would have borne. */
  safeWithdrawalRate: number | null;
  /** Of the starting money, or of 1 if none was given. */
  finalValue: Summary;
  cagr: Summary;
  /** The value across the starts, at the start and after each period. */
  fan?: Record<"p5" | "p25" | "median" | "p75" | "p95", number[]>;
}

/** The periods in a horizon. */
export function checkHorizon(years: number, { periodEnds, perYear }: Flows): number {
  const periods = Math.max(1, Math.round(years * perYear));
  if (periods <= periodEnds.length) return periods;
  const most = Math.floor((10 * periodEnds.length) / perYear) / 10;
  throw new InputError(
    `--horizon ${years} is longer than the ${most} years of returns. Shorten it, or start earlier (see --start first).`,
  );
}

/** `firstTrade` is the bar that the returns start from. Those of a bankrupt strategy end early. */
export function replayHorizon(
  years: number,
  returns: Float64Array,
  flows: Flows,
  timeline: Timeline,
  firstTrade: number,
): Horizon {
  const periods = checkHorizon(years, flows);
  const closes = [firstTrade, ...flows.periodEnds];
  const wealth = [1];
  for (const value of returns) wealth.push(wealth[wealth.length - 1] * (1 + value));
  const growth = (from: number, to: number) => (wealth[to - firstTrade] ?? 0) / wealth[from - firstTrade] || 0;

  const replays = closes.slice(0, -periods).map((start, index) => {
    const ends = closes.slice(index + 1, index + 1 + periods);
    const end = ends[periods - 1];
    const amounts = [...flowsFrom(flows, start, ends, start - firstTrade)]
      .filter(([bar]) => bar <= end)
      .sort(([a], [b]) => a - b);
    let [value, since, hasLasted, cost] = [flows.hasMoney ? flows.initial : 1, start, true, 0];
    const path = [value];
    for (const [bar, amount] of amounts) {
      const grown = growth(since, bar);
      value = value * grown + amount;
      hasLasted &&= grown > 0 && (amount >= 0 || value > -1e-9 * Math.abs(amount));
      value = Math.max(0, value);
      since = bar;
      if (bar !== ends[path.length - 1]) continue;
      path.push(value);
      cost += flows.scaleAt(bar, start) / growth(start, bar);
    }
    const span = yearsOf(
      { ...timeline, closes: timeline.closes.slice(start - firstTrade, end - firstTrade + 1) },
      end - start,
    );
    return { path, hasLasted, safeRate: flows.perYear / cost, cagr: growth(start, end) ** (1 / span) - 1 };
  });
  const across = Array.from({ length: periods + 1 }, (_, period) => replays.map(({ path }) => path[period]));
  const at = (share: number) => across.map((values) => quantile(values, share));
  return {
    years,
    starts: replays.length,
    successRate: replays.filter(({ hasLasted }) => hasLasted).length / replays.length,
    safeWithdrawalRate: finiteOrNull(Math.min(...replays.map(({ safeRate }) => safeRate))),
    finalValue: summarize(across[periods], "greatest"),
    cagr: summarize(
      replays.map(({ cagr }) => cagr),
      "greatest",
    ),
    fan: { p5: at(0.05), p25: at(0.25), median: at(0.5), p75: at(0.75), p95: at(0.95) },
  };
}
