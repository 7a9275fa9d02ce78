// The one way from a study's keys to a market, a schedule and the context that decisions are made in.
import { InputError } from "../common/errors.js";
import type { RunContext } from "../common/run-options.js";
import { count, listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import type { DataConfig } from "../config/schema.js";
import type { Panel } from "../data/panel.js";
import { findBars, inferPeriodsPerYear, requirePeriodsPerYear } from "../engine/bars.js";
import type { BacktestContext } from "../engine/context.js";
import { type Exclusion, listExclusions } from "../engine/eligibility.js";
import { createMarket, type Market } from "../engine/market.js";
import type { Policy } from "../engine/policy.js";
import { barsIn, createSchedule, lastWindow, type Schedule, type Timing } from "../engine/schedule.js";
import { planSharedRanges } from "../estimate/shared-covariance.js";
import { checkNamedSymbols } from "../plugins/resolve.js";
import { loadStudyData, type StudyData } from "./load-data.js";
import { exclusionWarnings, requireEligible } from "./warnings.js";

/** With a `rebalance` the study walks forward; without, it has one window at the end of the data. */
export type PlanConfig = Pick<DataConfig, "periodsPerYear" | "riskFree" | "seed" | "maxStale"> &
  (Timing | Partial<Pick<Timing, "lookback" | "expanding">>);

export interface StudyPlan {
  context: BacktestContext;
  schedule: Schedule;
  warnings: Warning[];
}

export interface PreparedStudy extends StudyPlan {
  data: StudyData;
  excluded: Exclusion[];
}

/** `extraSymbol` is read along with the assets, but is one of them only if it would be anyway. */
export async function prepareStudy(
  config: DataConfig & PlanConfig,
  policies: readonly Policy[],
  control: RunContext,
  extraSymbol?: string,
): Promise<PreparedStudy> {
  const data = await loadStudyData(config, control, extraSymbol);
  const { market, warnings: skipped } = marketOf(data.panel, config.lookback);
  const { context, schedule, warnings } = planStudy(market, config, data);
  checkNamedSymbols(policies, market.symbols);
  const windows = schedule.periods.length;
  const excluded = listExclusions(market, schedule.periods, config.maxStale);
  requireEligible(excluded, market.symbols.length, windows, config.maxStale);
  const leftOut = exclusionWarnings(excluded, windows, config.maxStale);
  return { data, context, schedule, excluded, warnings: [...data.warnings, ...skipped, ...warnings, ...leftOut] };
}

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

/** The part of `prepareStudy` that a sweep repeats for each of its cells. */
export function planStudy(
  market: Market,
  config: PlanConfig,
  { fundamentals }: Pick<StudyData, "fundamentals">,
): StudyPlan {
  const { dates } = market;
  const isWalk = "rebalance" in config;
  const schedule = isWalk ? createSchedule(dates, config) : lastWindow(dates, config);
  if (dates.length < 2)
    throw new InputError(`Too little history: the data has ${count(dates.length, "bar")}. Widen the dates.`);
  // From the first window alone, so that later data cannot change an earlier decision.
  const sample = Math.max(config.lookback ?? dates.length, BARS_TO_INFER);
  const periodsPerYear = config.periodsPerYear ?? requirePeriodsPerYear(dates.slice(0, sample));
  const atEnd = config.periodsPerYear ?? inferPeriodsPerYear(dates.slice(-3 * BARS_TO_INFER));
  const message = `A year counts as ${periodsPerYear} bars, but the last dates follow another rhythm. Set --periods-per-year or --from.`;
  const { seed, maxStale } = config;
  const riskFree = new Float64Array(dates.length).fill(config.riskFree / periodsPerYear);
  const sharedRanges = isWalk
    ? planSharedRanges(schedule.periods, config.lookback, Math.round(barsIn(config.optimize ?? config.rebalance, 252)))
    : undefined;
  return {
    context: { market, seed, maxStale, periodsPerYear, riskFree, fundamentals, forecasts: false, sharedRanges },
    schedule,
    warnings: atEnd === periodsPerYear ? [] : [{ code: "changing-frequency", message }],
  };
}
