// From loaded prices to the market and the settings that decisions are made in.
import { createHash } from "node:crypto";
import { InputError } from "../common/errors.js";
import { count, listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import type { Fundamentals } from "../data/fundamentals.js";
import { fingerprint, type Panel } from "../data/panel.js";
import type { AccountRules } from "../engine/account.js";
import { findBars, inferPeriodsPerYear, requirePeriodsPerYear } from "../engine/bars.js";
import { createMarket, type Market } from "../engine/market.js";
import type { Course } from "../engine/walk.js";
import type { DataConfig, WalkConfig } from "./config/schema.js";

/** Bars enough to tell one rhythm of dates from another. */
const BARS_TO_INFER = 20;

/** The first few rows may be judged together only when no decision falls among them. */
export function openingRowsFor(lookback: number | undefined): number {
  return lookback === undefined || lookback >= BARS_TO_INFER ? 5 : 0;
}

export function marketOf(panel: Panel, lookback: number | undefined): { market: Market; warnings: Warning[] } {
  const rows = findBars(panel, openingRowsFor(lookback));
  const market = createMarket(panel, rows);
  if (rows.length === panel.dates.length) return { market, warnings: [] };
  const kept = new Set(rows);
  const width = panel.symbols.length;
  const hasPrice = (row: number) =>
    panel.prices.subarray(row * width, (row + 1) * width).some((price) => !Number.isNaN(price));
  const skipped = panel.dates.filter((_, row) => !kept.has(row) && hasPrice(row));
  const message = `Skipped ${count(skipped.length, "date")} on which few assets traded: ${listSome(skipped, 3)}.`;
  return { market, warnings: skipped.length > 0 ? [{ code: "dates-skipped", message }] : [] };
}

type CourseConfig = Pick<DataConfig, "periodsPerYear" | "riskFree" | "seed" | "maxStale"> & { lookback?: number };

export function courseOf(
  market: Market,
  config: CourseConfig,
  fundamentals: readonly Fundamentals[],
): { course: Course; warnings: Warning[] } {
  const { dates } = market;
  if (dates.length < 2)
    throw new InputError(`Too little history: the data has ${count(dates.length, "bar")}. Widen the dates.`);
  // From the first window alone, so that later data cannot change an earlier decision.
  const sample = Math.max(config.lookback ?? dates.length, BARS_TO_INFER);
  const periodsPerYear = config.periodsPerYear ?? requirePeriodsPerYear(dates.slice(0, sample));
  const atEnd = config.periodsPerYear ?? inferPeriodsPerYear(dates.slice(-3 * BARS_TO_INFER));
  const message = `A year counts as ${periodsPerYear} bars, but the last dates follow another rhythm. Set --periods-per-year or --from.`;
  const { seed, maxStale } = config;
  return {
    course: {
      market,
      seed,
      maxStale,
      periodsPerYear,
      riskFree: config.riskFree / periodsPerYear,
      fundamentals,
      forecasts: false,
    },
    warnings: atEnd === periodsPerYear ? [] : [{ code: "changing-frequency", message }],
  };
}

type CostConfig = Pick<WalkConfig, "costBps" | "buyCostBps" | "sellCostBps">;

/** The keys that bear on the ledger and not on the decisions. */
export type TradingConfig = CostConfig & Pick<WalkConfig, "band" | "borrowRate" | "delistAfter" | "delistingReturn">;

export function accountRulesOf(config: TradingConfig, { riskFree, periodsPerYear }: Course): AccountRules {
  const { band, delistAfter, delistingReturn } = config;
  return {
    ...costRatesOf(config),
    cashRate: riskFree,
    borrowRate: config.borrowRate / periodsPerYear,
    band,
    delistAfter,
    delistingReturn,
  };
}

export function costRatesOf({ costBps, buyCostBps = costBps, sellCostBps = costBps }: CostConfig) {
  return { buyCost: buyCostBps / 10_000, sellCost: sellCostBps / 10_000 };
}

/** The data that a result was made from. */
export interface DataSummary {
  symbols: string[];
  /** The first and the last bar; null when only moments were given. */
  from: string | null;
  to: string | null;
  bars: number;
  periodsPerYear: number;
  isSimulated: boolean;
  /** Equal for equal prices, fundamentals and benchmark, wherever they came from. */
  fingerprint: string;
}

export function summarizeData(
  { market, periodsPerYear, fundamentals }: Course,
  isSimulated: boolean,
  benchmark?: Float64Array,
): DataSummary {
  const { dates, symbols } = market;
  const prices = fingerprint(market);
  const others = [...fundamentals.map((record) => JSON.stringify(record)).sort(), ...(benchmark ?? [])];
  return {
    symbols: [...symbols],
    from: dates[0],
    to: dates[dates.length - 1],
    bars: dates.length,
    periodsPerYear,
    isSimulated,
    fingerprint: others.length === 0 ? prices : digestOf([prices, others]),
  };
}

export function digestOf(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 32);
}
