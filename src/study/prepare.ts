// The one way from a study's keys to a market, a schedule and the context that decisions are made in.
import { InputError } from "../common/errors.js";
import type { RunContext } from "../common/run-options.js";
import { count, listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import type { DataConfig } from "../config/schema.js";
import type { Panel } from "../data/panel.js";
import type { SideData } from "../data/side-data.js";
import { findBars } from "../engine/bars.js";
import type { BacktestContext } from "../engine/context.js";
import { type Exclusion, eligibleAssets, listExclusions } from "../engine/eligibility.js";
import {
  BARS_TO_INFER,
  type HistoryKeys,
  type Lookback,
  type LookbackKeys,
  resolveLookback,
} from "../engine/lookback.js";
import { createMarket, type Market, OPENING_ROWS } from "../engine/market.js";
import type { Policy } from "../engine/policy.js";
import {
  barsIn,
  createSchedule,
  lastWindow,
  type Prerequisites,
  type Schedule,
  type Timing,
} from "../engine/schedule.js";
import { planSharedRanges } from "../estimate/shared-covariance.js";
import { badStrategy, checkNamedSymbols, symbolsInFiles, warnOfSlips } from "../plugins/resolve.js";
import { alignSideData, unpricedMembers } from "./align-side-data.js";
import { rhythmWarnings, timingWarnings } from "./calendar-warnings.js";
import { loadStudyData, type StudyData } from "./load-data.js";
import type { TradingKeys } from "./trading-fields.js";
import { exclusionWarnings, requireEligible } from "./warnings.js";

export type WalkTiming = Omit<Timing, "lookback"> & { lookback: Lookback };

/** With a `rebalance` the study walks forward; without, it has one window at the end of the data. */
export type PlanConfig = Pick<DataConfig, "periodsPerYear" | "riskFree" | "seed" | "maxStale"> &
  (WalkTiming | Partial<Pick<WalkTiming, "lookback" | "expanding">>);

export interface StudyPlan {
  context: BacktestContext;
  schedule: Schedule;
  warnings: Warning[];
}

export interface PreparedStudy extends StudyPlan {
  data: StudyData;
  excluded: Exclusion[];
}

export async function prepareStudy(
  config: DataConfig & PlanConfig & TradingKeys,
  policies: readonly Policy[],
  control: RunContext,
  cells: readonly (TradingKeys & HistoryKeys)[] = [config],
): Promise<PreparedStudy> {
  const tracker = policies.find(({ needsBenchmark }) => needsBenchmark);
  if (tracker && config.benchmark === undefined)
    throw badStrategy(tracker.spec.label, "tracking error needs --benchmark.");
  const data = await loadStudyData(config, policies, control, cells);
  const { market, warnings: skipped } = marketOf(data.panel, config);
  checkNamedSymbols(policies, market.symbols, data.side);
  const plan = planStudy(market, config, prerequisitesOf(policies, market.symbols, data.side), data.side);
  const { excluded, warnings: leftOut } = exclusionsOf(plan, policies);
  return {
    ...plan,
    data,
    excluded,
    warnings: [
      ...warnOfSlips(policies),
      ...data.warnings,
      ...skipped,
      ...plan.warnings,
      ...unpricedMembers(plan),
      ...leftOut,
    ],
  };
}

/** A strategy that needs no window and names no holding waits for every asset. */
export function prerequisitesOf(
  policies: readonly Policy[],
  symbols: readonly string[],
  side: SideData,
): Prerequisites {
  const named = policies.flatMap((policy) => {
    const own = [...policy.keys.ownSymbols, ...symbolsInFiles(policy, side)];
    return policy.estimates ? [] : own.length > 0 ? own : symbols;
  });
  return { lookback: policies.some(({ needsLookback }) => needsLookback), symbols: [...new Set(named)] };
}

/** Eligibility concerns only the strategies that estimate, and one that buys once only at its purchase. */
function exclusionsOf({ context, schedule: { periods } }: StudyPlan, policies: readonly Policy[]) {
  const { market, maxStale } = context;
  const estimating = policies.filter(({ estimates }) => estimates);
  if (estimating.length === 0) return { excluded: [], warnings: [] };
  const excluded = listExclusions(context, periods);
  requireEligible(excluded, market.symbols.length, periods.length, maxStale);
  const warnings = exclusionWarnings(excluded, periods.length, maxStale);
  const buyers = estimating.filter(({ buysOnce }) => buysOnce).map(({ spec }) => spec.label);
  if (buyers.length === 0 || periods.length === 1) return { excluded, warnings };

  const purchase = periods.find((period) => eligibleAssets(context, period).length > 0) ?? periods[0];
  const missed = listExclusions(context, [purchase]);
  if (buyers.length === estimating.length) {
    const [from, to] = [0, -1].map((place) => market.dates[periods.at(place)?.last ?? 0]);
    const forGood = missed.map((exclusion) => ({ ...exclusion, windows: periods.length, from, to }));
    return { excluded: forGood, warnings: exclusionWarnings(forGood, periods.length, maxStale) };
  }
  const symbols = missed.map(({ symbol }) => symbol);
  const message = `${listSome(buyers)} never bought what was left out at its one purchase, on ${market.dates[purchase.last]}: ${listSome(symbols, 8)}.`;
  return {
    excluded,
    warnings: symbols.length > 0 ? [...warnings, { code: "never-bought", message, symbols }] : warnings,
  };
}

/** The first few rows may be judged together only when no estimate falls among them. */
export function openingRowsFor({ lookback = BARS_TO_INFER }: LookbackKeys): number {
  return typeof lookback === "string" || lookback >= BARS_TO_INFER ? OPENING_ROWS : 0;
}

export function marketOf(panel: Panel, keys: LookbackKeys): { market: Market; warnings: Warning[] } {
  const rows = findBars(panel, openingRowsFor(keys));
  const { dates, symbols, localPrices } = panel;
  // A moving exchange rate does not make a stale price fresh.
  const local = localPrices && { moves: createMarket({ dates, symbols, prices: localPrices }, rows).moves };
  const market = { ...createMarket(panel, rows), ...local };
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
export function planStudy(market: Market, config: PlanConfig, needs: Prerequisites, side: SideData): StudyPlan {
  const { dates } = market;
  if (dates.length < 2)
    throw new InputError(`Too little history: the data has ${count(dates.length, "bar")}. Widen the dates.`);
  const { lookback, periodsPerYear } = resolveLookback(dates, config);
  const { seed, maxStale } = config;
  const isGiven = config.periodsPerYear !== undefined;
  const contextFor = (schedule: Schedule) => {
    const { warnings, ...aligned } = alignSideData(side, market, schedule, config.riskFree, periodsPerYear);
    return { context: { market, side, seed, maxStale, periodsPerYear, ...aligned, forecasts: false }, warnings };
  };
  if (!("rebalance" in config)) {
    const schedule = lastWindow(market, lookback, config.expanding === true, needs);
    const { context, warnings } = contextFor(schedule);
    return {
      context,
      schedule,
      warnings: [...rhythmWarnings(context, schedule.periods[0].first, isGiven), ...warnings],
    };
  }
  const timing = { ...config, lookback };
  const schedule = createSchedule(market, timing, needs);
  const { context, warnings } = contextFor(schedule);
  const step = Math.round(barsIn(config.optimize ?? config.rebalance, 252));
  return {
    context: { ...context, sharedRanges: planSharedRanges(schedule.periods, lookback, step) },
    schedule,
    warnings: [
      ...rhythmWarnings(context, schedule.firstTrade, isGiven),
      ...timingWarnings(context, schedule, timing, needs),
      ...warnings,
    ],
  };
}
