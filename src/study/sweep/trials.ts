// Runs a batch of a sweep's trials. A batch is plain JSON, so that a thread or another machine can run it.
import type { Warning } from "../../common/warning.js";
import { type Panel, pickSymbols, sliceDates } from "../../data/panel.js";
import type { SideData } from "../../data/side-data.js";
import { Account, type AccountRules, type BacktestPlan } from "../../engine/account.js";
import type { Ledger } from "../../engine/ledger.js";
import type { LookbackKeys } from "../../engine/lookback.js";
import type { Market } from "../../engine/market.js";
import type { Policy, StrategySpec } from "../../engine/policy.js";
import type { Prerequisites } from "../../engine/schedule.js";
import { walk } from "../../engine/walk.js";
import { excessReturns } from "../../evaluate/excess.js";
import { computeMetrics, type Metrics } from "../../evaluate/metrics.js";
import { skewnessAndKurtosis } from "../../evaluate/statistics/deflated-sharpe.js";
import type { Horizon } from "../../evaluate/statistics/horizon.js";
import { type BlockMoments, blockMoments } from "../../evaluate/statistics/overfitting.js";
import type { TrackRecord } from "../../evaluate/track-record.js";
import { loadPolicy } from "../../plugins/resolve.js";
import type { Drive, TaskRunner } from "../../threads/job.js";
import { moneyOf, moneyWarnings, optionalStatistics, volumeShareOf } from "../backtest/money.js";
import type { Money } from "../backtest/result.js";
import { ledgerWarnings, simulate, timelineOf } from "../backtest/simulate.js";
import { benchmarkOf } from "../benchmark.js";
import { marketOf, openingRowsFor, type PlanConfig, planStudy, type StudyPlan, type WalkTiming } from "../prepare.js";
import { failureWarning, WarningTally } from "../warnings.js";
import type { TrialExtras } from "./result.js";

/** The part of the data that a trial sees. */
export interface DataSlice {
  from?: string;
  to?: string;
  symbols?: string[];
}

/** Trials that walk the same windows, and so share their estimates. */
export interface Batch {
  slice: DataSlice;
  walk: WalkTiming & PlanConfig;
  /** Of all the sweep's strategies, so that all start together. */
  needs: Prerequisites;
  /** A strategy's trials differ only in how they trade, and so share its decisions. */
  strategies: { spec: StrategySpec; trials: { id: number; trading: AccountRules }[] }[];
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
  readonly #policies = new Map<string, Policy>();

  constructor(private readonly data: SweepData) {}

  plan({ slice, walk, needs }: Omit<Batch, "strategies">): StudyPlan {
    return planStudy(this.#marketFor(slice, walk), walk, needs, this.data.side);
  }

  #marketFor({ from, to, symbols }: DataSlice, keys: LookbackKeys): Market {
    const id = JSON.stringify([from, to, symbols, openingRowsFor(keys)]);
    if (this.#lastMarket?.id !== id) {
      const dated = sliceDates(this.data.panel, from, to);
      this.#lastMarket = {
        id,
        market: marketOf(symbols ? pickSymbols(dated, symbols, "the data") : dated, keys).market,
      };
    }
    return this.#lastMarket.market;
  }

  async run(batch: Batch, drive: Drive): Promise<TrialResult[]> {
    const policies: Policy[] = [];
    for (const { spec } of batch.strategies) policies.push(await this.#prepare(spec));
    return drive(this.#steps(batch, policies));
  }

  /** A plugin's file is loaded anew each time, so that no trial sees what another left in its variables. */
  async #prepare(spec: StrategySpec): Promise<Policy> {
    if (spec.source.kind !== "built-in") return loadPolicy(spec, this.data);
    const id = JSON.stringify(spec);
    const policy = this.#policies.get(id) ?? (await loadPolicy(spec, this.data));
    this.#policies.set(id, policy);
    return policy;
  }

  /** Yields after each period and after each trial. */
  *#steps(batch: Batch, policies: readonly Policy[]): Generator<void, TrialResult[]> {
    const { context, schedule } = this.plan(batch);
    const { market } = context;
    const portfolios = policies.map((policy, i) => {
      const rules = batch.strategies[i].trials[0].trading;
      return { policy, account: policy.needsHoldings ? new Account({ context, schedule, rules }) : undefined };
    });
    const decisions = yield* walk(context, schedule.periods, portfolios);

    const results: TrialResult[] = [];
    const timeline = timelineOf({ context, schedule });
    const dates = { from: timeline.closes[1], to: market.dates[market.dates.length - 1] };
    for (const [i, { spec, trials }] of batch.strategies.entries()) {
      const tally = new WarningTally();
      for (const [period, { warnings }] of decisions[i].entries())
        tally.add(spec.label, market.dates[schedule.periods[period].last], warnings);
      const raised = tally.summary(schedule.periods.length);
      for (const { id, trading } of trials) {
        const plan = { context, schedule, rules: trading };
        const { account, record, failure } = simulate(plan, timeline, decisions[i]);
        const status = failure ? "failed" : account.ledger.bankruptcy ? "bankrupt" : "ok";
        const excess = excessReturns(record.returns, record.riskFree);
        const extras = failure ? {} : extrasOf(account.ledger, record, plan);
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
            ...account.ledger.flows.warnings,
            ...moneyWarnings(spec.label, extras.money, extras.largestVolumeShare),
            ...ledgerWarnings([{ label: spec.label, account }], market, trading.delistAfter),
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
function extrasOf(ledger: Ledger, record: TrackRecord, plan: BacktestPlan): TrialExtras {
  const { horizon, factors } = optionalStatistics(record.returns, plan, record);
  const whole = moneyOf(ledger, record);
  const { values: _values, flows: _flows, ...money } = whole ?? ({} as Money);
  const { fan: _fan, ...outcomes } = horizon ?? ({} as Horizon);
  const extras = {
    money: whole && money,
    horizon: horizon && outcomes,
    factors,
    largestVolumeShare: volumeShareOf(ledger, plan),
  };
  return Object.fromEntries(Object.entries(extras).filter(([, value]) => value !== undefined));
}

interface Payload {
  data: SweepData;
  /** Given by a queue, whose every batch is a job: a thread then keeps its market from one to the next. */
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
