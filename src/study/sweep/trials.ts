// Runs a batch of a sweep's trials. A batch is plain JSON, so that a thread or another machine can run it.
import type { Warning } from "../../common/warning.js";
import { type Panel, pickSymbols, sliceDates } from "../../data/panel.js";
import type { SideData } from "../../data/side-data.js";
import type { AccountRules } from "../../engine/account/rules.js";
import type { Trader } from "../../engine/account/trader.js";
import { barsOf, type Lookback } from "../../engine/lookback.js";
import type { Market } from "../../engine/market.js";
import { needsOf, type PlacedPolicy, type World } from "../../engine/placement.js";
import { type PolicyPlan, rulesOf, scheduleWalks, withContexts } from "../../engine/plan.js";
import { type Policy, type PolicySpec, withParts } from "../../engine/policy.js";
import type { Start } from "../../engine/schedule.js";
import { findStarts, type Need } from "../../engine/start.js";
import { excessReturns } from "../../evaluate/excess.js";
import { computeMetrics, type Metrics } from "../../evaluate/metrics.js";
import { skewnessAndKurtosis } from "../../evaluate/statistics/deflated-sharpe.js";
import type { Horizon } from "../../evaluate/statistics/horizon.js";
import { type BlockMoments, blockMoments } from "../../evaluate/statistics/overfitting.js";
import type { TrackRecord } from "../../evaluate/track-record.js";
import { loadPolicy } from "../../plugins/resolve.js";
import type { Drive, TaskRunner } from "../../threads/job.js";
import { accountWarnings, shortPeriodWarning } from "../backtest/account-warnings.js";
import { moneyOf, optionalStatistics, volumeShareOf } from "../backtest/money.js";
import type { Money } from "../backtest/result.js";
import { simulate, timelineOf } from "../backtest/simulate.js";
import { benchmarkOf } from "../benchmark.js";
import { decideInTurn } from "../deciding.js";
import { contextOf, marketOf, openingRowsFor, placePolicies, type WalkKeys, worldOf } from "../prepare.js";
import { failureWarning, WarningTally } from "../warnings.js";
import type { TrialExtras } from "./result.js";

/** The part of the data that a trial sees. */
export interface DataSlice {
  from?: string;
  to?: string;
  symbols?: string[];
  /** Those of the symbols that are the study's own, if not all are. */
  assets?: string[];
}

/** What a sweep's policies need, taken together. */
export interface Prerequisites {
  /** Whether any of them reads the study's lookback. */
  lookback: boolean;
  /** The named holdings. */
  symbols: readonly string[];
}

/** The data and the timing that some trials have in common. */
export interface Cell {
  slice: DataSlice;
  walk: WalkKeys;
  /** The longest lookback in it, from which the bars and their number in a year are found. */
  longest: Lookback;
  needs: Prerequisites;
}

/** Trials of one cell. Those with the same windows share their estimates. */
export interface Batch extends Cell {
  /** A policy's trials differ only in how they trade, and so share its decisions. */
  strategies: { spec: PolicySpec; trials: { id: number; trading: AccountRules }[] }[];
}

export interface TrialResult {
  id: number;
  status: "ok" | "bankrupt" | "failed";
  metrics: Metrics | null;
  extras: TrialExtras;
  /** The dates of the first and the last return. */
  from: string;
  to: string;
  bars: number;
  periodsPerYear: number;
  /** What the statistics of the whole sweep need of the excess returns; null unless the trial lasted. */
  shape: { skewness: number; kurtosis: number; blocks: BlockMoments } | null;
  warnings: Warning[];
}

/** What all batches of a sweep work on. */
export interface SweepData {
  panel: Panel;
  side: SideData;
  timeLimit: number;
}

export class TrialRunner {
  #lastMarket: { id: string; market: Market } | undefined;
  #lastWorld: { id: string; world: World } | undefined;
  readonly #policies = new Map<string, Policy>();
  readonly #data: SweepData;

  constructor(data: SweepData) {
    this.#data = data;
  }

  /** Places each policy in the cell. Its start meets its own needs and those of the whole sweep. */
  place({ slice, walk, longest, needs }: Cell, policies: readonly Policy[], market = this.#marketFor(slice, longest)) {
    const assets = slice.assets ?? market.symbols;
    const id = JSON.stringify([slice, longest, walk.start, walk.periodsPerYear, walk.execution]);
    if (this.#lastWorld?.id !== id || this.#lastWorld.world.market !== market)
      this.#lastWorld = {
        id,
        world: worldOf(market, { assets, side: this.#data.side }, { ...walk, lookback: longest }),
      };
    const { world } = this.#lastWorld;
    const ofSweep: Need = {
      label: "The sweep",
      lookback: barsOf(walk.lookback, world.periodsPerYear),
      readsLookback: needs.lookback,
      waitsByDefault: false,
      spans: [],
      holdings: needs.symbols,
    };
    const placed = placePolicies(policies, walk, world);
    const startOf = (one: PlacedPolicy): Start => findStarts(market, walk, [[...needsOf(one), ofSweep]])[0];
    return { world, placed, starts: placed.map(startOf) };
  }

  plan(cell: Cell, policies: readonly Policy[], rules: readonly AccountRules[]): PolicyPlan[] {
    const { world, placed, starts } = this.place(cell, policies);
    const scheduled = scheduleWalks(placed, starts, world);
    return withContexts(scheduled, contextOf(world, this.#data.side, scheduled, cell.walk).context, rules);
  }

  #marketFor({ from, to, symbols }: DataSlice, lookback: Lookback): Market {
    const id = JSON.stringify([from, to, symbols, openingRowsFor(lookback)]);
    if (this.#lastMarket?.id !== id) {
      const dated = sliceDates(this.#data.panel, from, to);
      const { market } = marketOf(symbols ? pickSymbols(dated, symbols, "the data") : dated, lookback);
      this.#lastMarket = { id, market };
    }
    return this.#lastMarket.market;
  }

  async run(batch: Batch, drive: Drive): Promise<TrialResult[]> {
    const policies: Policy[] = [];
    for (const { spec } of batch.strategies) policies.push(await this.#prepare(spec));
    return drive(this.#steps(batch, policies));
  }

  /** A plugin's file is loaded anew each time, so that no trial sees what another left in its variables. */
  async #prepare(spec: PolicySpec): Promise<Policy> {
    const options = { timeLimit: this.#data.timeLimit };
    if (withParts(spec).some(({ source }) => source.kind !== "built-in")) return loadPolicy(spec, options);
    const id = JSON.stringify(spec);
    const policy = this.#policies.get(id) ?? (await loadPolicy(spec, options));
    this.#policies.set(id, policy);
    return policy;
  }

  /** Yields after each period and after each trial. */
  *#steps(batch: Batch, policies: readonly Policy[]): Generator<void, TrialResult[]> {
    const plans = this.plan(
      batch,
      policies,
      batch.strategies.map(({ trials }) => trials[0].trading),
    );
    const decisions = yield* decideInTurn(plans);

    const results: TrialResult[] = [];
    for (const [i, { spec, trials }] of batch.strategies.entries()) {
      const { context, schedule } = plans[i];
      const { market } = context;
      const made = decisions.get(plans[i]) ?? [];
      const timeline = timelineOf(plans[i]);
      const dates = { from: timeline.closes[1], to: market.dates[market.dates.length - 1] };
      const tally = new WarningTally();
      tally.addWalk(plans[i], made);
      const raised = [...tally.summary(), ...shortPeriodWarning(timeline)];
      for (const { id, trading } of trials) {
        const plan = { context, schedule, rules: rulesOf(policies[i], trading) };
        const simulation = simulate(plan, timeline, made);
        const { trader, record, failure } = simulation;
        const status = failure ? "failed" : trader.account.isBankrupt ? "bankrupt" : "ok";
        const excess = excessReturns(record.returns, record.riskFree);
        const extras = failure ? {} : extrasOf(trader, record);
        results.push({
          extras,
          id,
          status,
          metrics: failure ? null : computeMetrics({ ...record, benchmark: benchmarkOf(plan) }),
          ...dates,
          bars: excess.length,
          periodsPerYear: context.periodsPerYear,
          shape:
            status === "ok"
              ? { skewness: 0, kurtosis: 3, ...skewnessAndKurtosis(excess), blocks: blockMoments(excess) }
              : null,
          warnings: [
            ...raised,
            ...trader.flows.warnings,
            ...accountWarnings([{ ...simulation, label: spec.label }]),
            ...(failure ? [failureWarning(spec.label, failure.date, failure.message)] : []),
          ],
        });
        yield;
      }
    }
    return results;
  }
}

/** Without the series, which a sweep has no room for. */
function extrasOf(trader: Trader, record: TrackRecord): TrialExtras {
  const { horizon, factors } = optionalStatistics(trader, record);
  const whole = moneyOf(trader, record);
  const { values: _values, flows: _flows, ...money } = whole ?? ({} as Money);
  const { fan: _fan, realFan: _realFan, ...outcomes } = horizon ?? ({} as Horizon);
  const extras = {
    money: whole && money,
    horizon: horizon && outcomes,
    factors,
    largestVolumeShare: volumeShareOf(trader),
  };
  return Object.fromEntries(Object.entries(extras).filter(([, value]) => value !== undefined));
}

interface Payload {
  data: SweepData;
  /** Set by a queue, which sends each batch as a job of its own. It lets a thread keep its market between jobs. */
  dataId?: string;
  batches: Batch[];
}

let kept: { id: string; runner: TrialRunner } | undefined;

export async function openJob({ data, dataId, batches }: Payload): Promise<TaskRunner<TrialResult[]>> {
  const id = `${dataId} ${data.timeLimit}`;
  if (dataId === undefined || kept?.id !== id) kept = { id, runner: new TrialRunner(data) };
  const { runner } = kept;
  return (task, drive) => runner.run(batches[task], drive);
}
