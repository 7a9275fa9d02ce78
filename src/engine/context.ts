import type { Warn } from "../common/warning.js";
import type { Fundamentals } from "../data/fundamentals.js";
import type { SharedRanges } from "../estimate/shared-covariance.js";
import type { Market } from "./market.js";

/** What is the same for every decision of a study. Plain data, so that it can be sent to another thread. */
export interface BacktestContext {
  market: Market;
  periodsPerYear: number;
  /** By bar: the rate known at its close, which cash earns over the next bar. */
  riskFree: Float64Array;
  fundamentals: readonly Fundamentals[];
  seed: number;
  maxStale: number;
  /** Whether each decision records what its window promised. */
  forecasts: boolean;
  sharedRanges?: SharedRanges;
}

/** What one decision rests on, besides the assets. */
export interface DecisionContext extends Pick<BacktestContext, "periodsPerYear" | "fundamentals" | "seed"> {
  date: string;
  /** For one bar. */
  riskFree: number;
  /** The weights now held, by symbol; given only to a policy that `needsHoldings`. */
  holdings?: ReadonlyMap<string, number>;
  warn: Warn;
}

export function contextAt(context: BacktestContext, bar: number, warn: Warn, held?: Float64Array): DecisionContext {
  const { market, periodsPerYear, fundamentals, seed } = context;
  const holdings = held && new Map(market.symbols.map((symbol, column) => [symbol, held[column]]));
  return {
    date: market.dates[bar],
    riskFree: context.riskFree[bar],
    periodsPerYear,
    fundamentals,
    seed,
    holdings,
    warn,
  };
}
