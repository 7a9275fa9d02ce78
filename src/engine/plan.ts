// Lays policies on a study's bars: each gets its own schedule, windows, market and rules.
import { InputError } from "../common/errors.js";
import type { AccountRules, BacktestPlan } from "./account/rules.js";
import { NO_TAXES } from "./account/taxes.js";
import { firstBarFrom } from "./calendar.js";
import type { BacktestContext } from "./context.js";
import { type Market, subMarket } from "./market.js";
import { earliestStartOf, needsOf, type PlacedPolicy, type World } from "./placement.js";
import { type Policy, picksParts, withParts } from "./policy.js";
import { isSpanRule } from "./policy-assets.js";
import {
  barsIn,
  checkIntervals,
  delayOf,
  type Execution,
  listSolves,
  type RebalancePeriod,
  type Schedule,
  type Solve,
  type Start,
  type WindowShape,
  withWindows,
} from "./schedule.js";
import { startAtEnd } from "./start.js";

/** A policy with its schedule. */
export interface ScheduledPolicy extends PlacedPolicy {
  schedule: Schedule;
  /** For a policy that picks parts: its own decisions. Its schedule also has every bar on which a part may trade. */
  pickBars?: ReadonlySet<number>;
  parts: ScheduledPolicy[];
}

/**
 * `starts` has one start for each policy, and decisions fall on the bars before `end`. By default no trade is made on
 * the last bar, since no return would show its cost. Policies with the same timing share one schedule object.
 */
export function scheduleWalks(
  policies: readonly PlacedPolicy[],
  starts: readonly Start[],
  world: World,
  end = world.market.dates.length - 1 - delayOf(world.execution),
): ScheduledPolicy[] {
  const { market, tables, execution } = world;
  const { dates } = market;
  const made = new Map<string, Schedule>();
  const scheduleFor = (one: PlacedPolicy, walker: PlacedPolicy, start: Start, extra: readonly number[]): Schedule => {
    const { rebalance } = walker.settings;
    // A pick is made anew at every decision.
    const optimize = picksParts(walker.policy) ? rebalance : (walker.settings.optimize ?? rebalance);
    const shape = shapeOf(one, start, market, Math.round(barsIn(optimize, 252)));
    const id = JSON.stringify([rebalance, optimize, start, extra, shape]);
    const solves = (): Solve[] => listSolves(dates, { rebalance, optimize }, start, end, new Set(extra));
    const schedule = made.get(id) ?? scheduleOf(withWindows(dates, solves(), shape), start, execution);
    made.set(id, schedule);
    return schedule;
  };
  // The parts of a blend decide on the bars of the `walker`, the outermost blend, each in its own window.
  const walk = (one: PlacedPolicy, start: Start, walker = one): ScheduledPolicy => {
    if (one === walker && !picksParts(one.policy)) checkOwnIntervals(one);
    const rowBars = rowDatesOf(walker.policy, tables).map((date) => firstBarFrom(dates, date));
    const schedule = scheduleFor(one, walker, start, rowBars);
    if (!picksParts(one.policy)) return { ...one, schedule, parts: one.parts.map((part) => walk(part, start, walker)) };
    const parts = one.parts.map((part) => walk(part, earliestStartOf(part, world)));
    const partBars = new Set(parts.flatMap((part) => part.schedule.periods.flatMap(({ rebalances }) => rebalances)));
    const extra = [...partBars].sort((a, b) => a - b);
    const pickBars = new Set(schedule.periods.map(({ last }) => last));
    return { ...one, parts, pickBars, schedule: one === walker ? scheduleFor(one, one, start, extra) : schedule };
  };
  return policies.map((placed, i) => walk(placed, starts[i]));
}

/** One decision for each, on the last bar. */
export function scheduleOnce(policies: readonly PlacedPolicy[], { market }: World): ScheduledPolicy[] {
  const start = startAtEnd(market, policies.flatMap(needsOf));
  const bars = market.dates.length;
  const solves = [{ last: start.decided, rebalances: [start.decided] }];
  return policies.map((placed) =>
    withSchedules(placed, (one) => {
      const shape = shapeOf(one, start, market, Number.POSITIVE_INFINITY);
      // A window of all the bars begins where the policy's own assets do.
      const begins = withParts(one).map(({ settings, need }) => (settings.symbols ? (need.latest?.bar ?? 0) : 0));
      const lookback =
        shape.lookback === undefined || shape.lookback < bars
          ? shape.lookback
          : Math.max(2, bars - Math.max(...begins));
      return scheduleOf(withWindows(market.dates, solves, { ...shape, lookback }), start, "same-close");
    }),
  );
}

/** The dates of the rows in its files of weights. It decides on them, whatever its schedule. */
export function rowDatesOf({ keys }: Policy, tables: World["tables"]): string[] {
  return keys.files.flatMap(({ path, kind }) => (kind === "weights" ? tables[path].dates : []));
}

function checkOwnIntervals({ policy, settings }: PlacedPolicy): void {
  const { rebalance, optimize } = policy.keys.policy;
  if (rebalance === undefined && optimize === undefined) checkIntervals(settings, "--");
  try {
    checkIntervals(settings, "");
  } catch (error) {
    throw new InputError(`Strategy ${policy.spec.label}: ${(error as Error).message}`);
  }
}

function withSchedules(placed: PlacedPolicy, scheduleFor: (one: PlacedPolicy) => Schedule): ScheduledPolicy {
  return {
    ...placed,
    schedule: scheduleFor(placed),
    parts: placed.parts.map((part) => withSchedules(part, scheduleFor)),
  };
}

function scheduleOf(periods: RebalancePeriod[], { firstTrade }: Start, execution: Execution): Schedule {
  return { periods, delay: delayOf(execution), firstTrade, tradesAtOpen: execution === "next-open" };
}

function shapeOf(placed: PlacedPolicy, { decided }: Start, market: Market, step: number): WindowShape {
  const { lookback, readsLookback, spans } = placed.need;
  const growsFrom = placed.settings.expanding ? originOf(placed, decided - lookback + 1, market) : undefined;
  return { lookback: isSpanRule(placed.policy) && !readsLookback ? undefined : lookback, growsFrom, spans, step };
}

/** A growing window begins where the policy's own assets all have prices, leaving out any that list after `latest`. */
function originOf({ settings }: PlacedPolicy, latest: number, { symbols, historyStarts }: Market): number {
  const starts = (settings.symbols ?? []).map((symbol) => historyStarts[symbols.indexOf(symbol)]);
  return Math.max(0, ...starts.filter((bar) => bar <= latest));
}

/** A policy that is ready to be walked. */
export interface PolicyPlan extends ScheduledPolicy, BacktestPlan {
  parts: PolicyPlan[];
}

/**
 * Gives each policy a market of just its assets, so that what runs beside it cannot change a bit of its result. `rules`
 * are the study's for each.
 */
export function withContexts(
  policies: readonly ScheduledPolicy[],
  context: BacktestContext,
  rules: readonly AccountRules[],
): PolicyPlan[] {
  const { market, memberships } = context;
  const contexts = new Map<string, BacktestContext>();
  const contextOf = ({ assets, candidates }: ScheduledPolicy, isTrial: boolean) => {
    const hasOthers = assets.length > candidates.length;
    const id = JSON.stringify([assets, hasOthers && candidates, isTrial]);
    const made = contexts.get(id) ?? {
      ...context,
      ...(isTrial && { forecasts: false, side: { ...context.side, flows: undefined } }),
      market: subMarket(market, assets),
      candidates: hasOthers ? candidates : undefined,
      memberships: memberships && assets.map((symbol) => memberships[market.symbols.indexOf(symbol)]),
    };
    contexts.set(id, made);
    return made;
  };
  // Each part of `choose` runs in a trial account of its own, without the owner's flows.
  const planOf = (scheduled: ScheduledPolicy, study: AccountRules, own: AccountRules, isTrial: boolean): PolicyPlan => {
    const trial = trialRules(study);
    const parts = scheduled.parts.map((part) =>
      picksParts(scheduled.policy)
        ? planOf(part, trial, rulesOf(part.policy, trial), true)
        : // A blend's part has an account only to show what it would hold, had all its targets been traded to.
          planOf(part, study, { ...own, band: 0 }, isTrial),
    );
    return { ...scheduled, context: contextOf(scheduled, isTrial), rules: own, parts };
  };
  return policies.map((scheduled, i) => planOf(scheduled, rules[i], rulesOf(scheduled.policy, rules[i]), false));
}

/**
 * The rules of a trial account: no flows or taxes. Commissions need money, so it starts with the study's starting
 * money, or else with twelve contributions.
 */
function trialRules({ contribute, withdraw: _withdraw, horizon: _horizon, ...rules }: AccountRules): AccountRules {
  return {
    ...rules,
    ...NO_TAXES,
    initial: rules.initial || (typeof contribute === "number" ? 12 * contribute : undefined),
  };
}

/** The study's rules of the account, with the policy's own in their place. */
export function rulesOf({ keys }: Policy, rules: AccountRules): AccountRules {
  const { band = rules.band, fee = rules.fee, flowsTo = rules.flowsTo } = keys.policy;
  return { ...rules, band, fee, flowsTo };
}
