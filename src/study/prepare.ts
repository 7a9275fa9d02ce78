// The one way from a study's keys to a market, and to each policy's plan on it.

import * as z from "zod";
import type { Frequency } from "../common/dates.js";
import { InputError, RemediableError, remediesOf } from "../common/errors.js";
import { defaultOf } from "../common/options.js";
import { oncePer } from "../common/reuse.js";
import type { RunContext } from "../common/run-options.js";
import { count, listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import { accountFields, type DataConfig, walkFields } from "../config/schema.js";
import type { Panel } from "../data/panel.js";
import type { SideData } from "../data/side-data.js";
import { BARS_TO_INFER, findBars } from "../engine/bars.js";
import { endsPeriod } from "../engine/calendar.js";
import type { BacktestContext } from "../engine/context.js";
import type { Exclusion } from "../engine/eligibility.js";
import { type HistoryKeys, type Lookback, resolveLookback, roughBars } from "../engine/lookback.js";
import { createMarket, type Market, OPENING_ROWS } from "../engine/market.js";
import { needsOf, type PlacedPolicy, placePolicy, type World } from "../engine/placement.js";
import { type PolicyPlan, type ScheduledPolicy, scheduleOnce, scheduleWalks, withContexts } from "../engine/plan.js";
import { type Policy, picksParts, withParts } from "../engine/policy.js";
import type { PolicyKeys, PolicySettings } from "../engine/policy-keys.js";
import { findStarts, type StartKeys } from "../engine/start.js";
import { badStrategy } from "../plugins/read-policies.js";
import { warnOfSlips } from "../plugins/slips.js";
import { rhythmWarnings, timingWarnings } from "./calendar-warnings.js";
import { alignSideData, unpricedMembers } from "./data/align-side-data.js";
import { checkTaxes } from "./data/check-taxes.js";
import { type DataNeeds, loadStudyData, type StudyData } from "./data/load-data.js";
import { backfillFor, suggestBackfill } from "./data/stand-ins/suggestions.js";
import type { TradingKeys } from "./data/trading-fields.js";
import { exclusionsOf } from "./exclusions.js";
import { policyWarnings } from "./policy-warnings.js";

type WorldKeys = Pick<DataConfig, "periodsPerYear" | "riskFree" | "seed" | "maxStale">;

/** The study's defaults for its policies, and how they start. */
export type WalkKeys = WorldKeys & StartKeys & Omit<PolicySettings, "symbols" | "band"> & Pick<PolicyKeys, "band">;

interface Preparation extends Partial<DataNeeds> {
  /**
   * `walk` is a backtest's schedule. `live` is the same, with decisions up to the last bar. `once` has only one window,
   * at the end of the data.
   */
  mode: "walk" | "live" | "once";
  forecasts?: boolean;
}

export interface PreparedStudy {
  data: StudyData;
  /** Of all the policies' assets. */
  context: BacktestContext;
  plans: PolicyPlan[];
  excluded: Exclusion[];
  warnings: Warning[];
}

export async function prepareStudy(
  config: DataConfig & Partial<WalkKeys> & TradingKeys,
  policies: readonly Policy[],
  control: RunContext,
  {
    mode,
    cells = [mode === "once" ? { ...config, rebalance: undefined, start: undefined } : config],
    loadsAll,
    held,
    forecasts = false,
  }: Preparation,
): Promise<PreparedStudy> {
  const chooser = mode === "once" && policies.flatMap(withParts).find(picksParts);
  if (chooser)
    throw badStrategy(chooser.spec.label, "it picks by past returns, which one window does not give. Use backtest.");
  const tracker = policies.find(({ needsBenchmark }) => needsBenchmark);
  if (tracker && config.benchmark === undefined)
    throw badStrategy(tracker.spec.label, "tracking error needs --benchmark.");
  const data = await loadStudyData(config, policies, control, { cells, loadsAll, held });
  const longest = longestLookback(policies, config.lookback);
  const { market, warnings: skipped } = marketOf(data.panel, longest);
  const world = worldOf(market, data, {
    ...config,
    start: mode === "once" ? undefined : config.start,
    lookback: longest,
  });
  const placed = placePolicies(policies, config, world);
  const startKeys = { start: config.start, offset: config.offset ?? 0, execution: world.execution };
  const youngFunds = mode === "walk" ? suggestBackfill(market, awaitedBy(placed, config.start), config.backfill) : [];
  const starts =
    mode === "once"
      ? []
      : withBackfillAdvice(youngFunds, config.backfill, () =>
          findStarts(market, startKeys, placed.map(needsOf), mode === "live"),
        );
  const end = mode === "live" ? finishedBars(market.dates, config.frequency) : undefined;
  const scheduled = mode === "once" ? scheduleOnce(placed, world) : scheduleWalks(placed, starts, world, end);
  const { context, warnings: gaps } = contextOf(world, data.side, scheduled, config);
  const rules = z.object(accountFields).parse(config);
  const plans = withContexts(
    scheduled,
    { ...context, forecasts },
    policies.map(() => rules),
  );
  // For orders, only the latest window matters.
  const { excluded, warnings: leftOut } = exclusionsOf(mode === "live" ? plans.map(latestOf) : plans);
  const schedules = plans.map(({ schedule }) => schedule);
  const firstRead =
    mode === "walk" ? schedules[0].firstTrade : Math.min(...schedules.map(({ periods }) => periods[0].first));
  const warnings = [
    ...warnOfSlips(policies),
    ...data.warnings,
    ...checkTaxes(cells, data),
    ...skipped,
    ...rhythmWarnings(context, firstRead, config.periodsPerYear !== undefined),
    ...(mode === "walk" ? timingWarnings(plans, startKeys) : []),
    ...(config.start === undefined || config.start === "first" ? youngFunds : []),
    ...policyWarnings(plans, cells.length > 1 || mode === "once" ? {} : givenDefaults(config)),
    ...gaps,
    ...unpricedMembers(context, schedules),
    ...leftOut,
  ];
  return { data, context, plans, excluded, warnings };
}

/** The assets without which the policies do not start. */
function awaitedBy(placed: readonly PlacedPolicy[], start: string | undefined): string[] {
  return placed
    .flatMap(withParts)
    .flatMap(({ need }) => [...(need.own ?? []), ...(start === "first" ? need.holdings : [])]);
}

/** If the start is refused and young funds shorten the history, the error suggests a backfill too. */
function withBackfillAdvice<Result>(
  [youngFunds]: readonly Warning[],
  backfill: DataConfig["backfill"],
  attempt: () => Result,
): Result {
  try {
    return attempt();
  } catch (error) {
    if (!(error instanceof InputError) || youngFunds === undefined) throw error;
    const remedies = [backfillFor(youngFunds.symbols, backfill), ...remediesOf(error)];
    throw new RemediableError(`${error.message} ${youngFunds.message}`, remedies);
  }
}

function latestOf(plan: PolicyPlan): PolicyPlan {
  return {
    ...plan,
    schedule: { ...plan.schedule, periods: plan.schedule.periods.slice(-1) },
    parts: plan.parts.map(latestOf),
  };
}

/** With `--frequency`, the last bar is still changing until the next weekday lies in another period. */
function finishedBars(dates: readonly string[], frequency: Frequency | undefined): number {
  const isFinished = frequency === undefined || endsPeriod(dates, dates.length - 1, frequency, 252);
  return isFinished ? dates.length : dates.length - 1;
}

/** The study's values for its policies, without those that were left to their defaults. */
function givenDefaults({ lookback, rebalance, optimize, band, fee, flowsTo }: Omit<PolicyKeys, "symbols">): PolicyKeys {
  const values = Object.entries({ lookback, rebalance, optimize, band, fee, flowsTo });
  return Object.fromEntries(
    values.filter(([key, value]) => value !== undefined && value !== defaultOf(walkFields[key as "band"])),
  );
}

/** Undefined stands for all the bars. */
export function longestLookback(policies: readonly Policy[], ofStudy: Lookback | undefined): Lookback | undefined {
  const lookbacksOf = (policy: Policy, inherited: Lookback | undefined): (Lookback | undefined)[] => {
    const own = policy.keys.policy.lookback ?? inherited;
    return [own, ...policy.parts.flatMap((part) => lookbacksOf(part, picksParts(policy) ? ofStudy : own))];
  };
  const lengthOf = (lookback?: Lookback) => (lookback === undefined ? Number.POSITIVE_INFINITY : roughBars(lookback));
  return policies
    .flatMap((policy) => lookbacksOf(policy, ofStudy))
    .reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a));
}

/**
 * `findBars` looks ahead over the opening rows. That is allowed only if the lookback is too long for a decision to fall
 * among them.
 */
export function openingRowsFor(lookback: Lookback = BARS_TO_INFER): number {
  return typeof lookback === "string" || lookback >= BARS_TO_INFER ? OPENING_ROWS : 0;
}

export function marketOf(panel: Panel, lookback: Lookback | undefined): { market: Market; warnings: Warning[] } {
  return marketWith(panel, openingRowsFor(lookback));
}

const marketWith = oncePer((panel: Panel, openingRows: number): { market: Market; warnings: Warning[] } => {
  const rows = findBars(panel, openingRows);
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
});

export function worldOf(
  market: Market,
  { assets, side }: Pick<StudyData, "assets" | "side">,
  keys: Pick<HistoryKeys, "lookback" | "periodsPerYear" | "start"> & Partial<Pick<StartKeys, "execution">>,
): World {
  const { dates } = market;
  if (dates.length < 2)
    throw new InputError(`Too little history: the data has ${count(dates.length, "bar")}. Widen the dates.`);
  const { periodsPerYear } = resolveLookback(dates, keys);
  return { market, assets, tables: side.tables, periodsPerYear, execution: keys.execution ?? "same-close" };
}

export function placePolicies(
  policies: readonly Policy[],
  keys: Omit<PolicyKeys, "symbols">,
  world: World,
): PlacedPolicy[] {
  const {
    lookback = world.market.dates.length,
    expanding = false,
    rebalance = "never",
    optimize,
    band = 0,
    fee,
    flowsTo,
  } = keys;
  return policies.map((policy) =>
    placePolicy(policy, { lookback, expanding, rebalance, optimize, band, fee, flowsTo }, world),
  );
}

/** With the side data laid on the bars from the earliest decision on. */
export function contextOf(
  { market, periodsPerYear }: World,
  side: SideData,
  policies: readonly ScheduledPolicy[],
  { riskFree, seed, maxStale }: WorldKeys,
): { context: BacktestContext; warnings: Warning[] } {
  const { firstTrade } = policies[0].schedule;
  const decided = policies
    .flatMap(withParts)
    .reduce((first, { schedule }) => Math.min(first, schedule.periods[0].last), firstTrade);
  const { warnings, ...aligned } = alignSideData(
    side,
    market,
    { decided, firstTrade: Math.min(firstTrade, market.dates.length - 1) },
    riskFree,
    periodsPerYear,
  );
  return { context: { market, side, seed, maxStale, periodsPerYear, ...aligned, forecasts: false }, warnings };
}
