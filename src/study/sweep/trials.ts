// Runs a batch of a sweep's trials. A batch is plain JSON, so that a thread or another machine can run it.
import type { Warning } from "../../common/warning.js";
import type { Fundamentals } from "../../data/fundamentals.js";
import { type Panel, pickSymbols, sliceDates } from "../../data/panel.js";
import { Account } from "../../engine/account.js";
import type { Market } from "../../engine/market.js";
import { createSchedule, type Timing } from "../../engine/schedule.js";
import { type Walker, walk } from "../../engine/walk.js";
import { computeMetrics, type Metrics } from "../../evaluate/metrics.js";
import { skewnessAndKurtosis } from "../../evaluate/statistics/deflated-sharpe.js";
import { type BlockMoments, blockMoments } from "../../evaluate/statistics/overfitting.js";
import { ledgerWarnings, settle } from "../backtest/settle.js";
import type { WalkConfig } from "../config/schema.js";
import { accountRulesOf, courseOf, marketOf, openingRowsFor, type TradingConfig } from "../course.js";
import { prepareEntry, type StrategyEntry, type StrategyRecipe } from "../strategies/entry.js";
import type { Drive, TaskRunner } from "../threads/job.js";
import { failureWarning, WarningTally } from "../warnings.js";

/** The part of the data that a trial sees. */
export interface Cut {
  from?: string;
  to?: string;
  symbols?: string[];
}

/** Trials that walk the same windows, and so share their estimates. */
export interface Batch {
  cut: Cut;
  walk: Timing & Pick<WalkConfig, "maxStale" | "periodsPerYear" | "riskFree" | "seed">;
  /** A strategy's trials differ only in how they trade, and so share its decisions. */
  strategies: { recipe: StrategyRecipe; trials: { id: number; trading: TradingConfig }[] }[];
}

export interface TrialResult {
  id: number;
  status: "ok" | "bankrupt" | "failed";
  metrics: Metrics | null;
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
  fundamentals: readonly Fundamentals[];
  timeLimit: number;
}

export class TrialRunner {
  #lastMarket: { id: string; market: Market } | undefined;
  readonly #entries = new Map<string, StrategyEntry>();

  constructor(private readonly data: SweepData) {}

  marketFor({ from, to, symbols }: Cut, lookback: number): Market {
    const id = JSON.stringify([from, to, symbols, openingRowsFor(lookback)]);
    if (this.#lastMarket?.id !== id) {
      const dated = sliceDates(this.data.panel, from, to);
      this.#lastMarket = {
        id,
        market: marketOf(symbols ? pickSymbols(dated, symbols, "the data") : dated, lookback).market,
      };
    }
    return this.#lastMarket.market;
  }

  async run(batch: Batch, drive: Drive): Promise<TrialResult[]> {
    const entries: StrategyEntry[] = [];
    for (const { recipe } of batch.strategies) entries.push(await this.#prepare(recipe));
    return drive(this.#steps(batch, entries));
  }

  /** A plugin's file is loaded anew each time, so that no trial sees what another left in its variables. */
  async #prepare(recipe: StrategyRecipe): Promise<StrategyEntry> {
    if (recipe.source.kind !== "built-in") return prepareEntry(recipe, this.data);
    const id = JSON.stringify(recipe);
    const entry = this.#entries.get(id) ?? (await prepareEntry(recipe, this.data));
    this.#entries.set(id, entry);
    return entry;
  }

  /** Yields after each round and after each trial. */
  *#steps(batch: Batch, entries: readonly StrategyEntry[]): Generator<void, TrialResult[]> {
    const market = this.marketFor(batch.cut, batch.walk.lookback);
    const schedule = createSchedule(market.dates, batch.walk);
    const { course } = courseOf(market, batch.walk, this.data.fundamentals);
    const walkers = entries.map(({ policy }, i): Walker => {
      const rules = accountRulesOf(batch.strategies[i].trials[0].trading, course);
      return { policy, account: policy.needsHoldings ? new Account(market, schedule, rules) : undefined };
    });
    const decisions = yield* walk(course, schedule.rounds, walkers);

    const results: TrialResult[] = [];
    const period = { from: market.dates[schedule.firstTrade + 1], to: market.dates[market.dates.length - 1] };
    for (const [i, { recipe, trials }] of batch.strategies.entries()) {
      const tally = new WarningTally();
      for (const [round, { warnings }] of decisions[i].entries())
        tally.add(recipe.label, market.dates[schedule.rounds[round].last], warnings);
      const raised = tally.summary(schedule.rounds.length);
      for (const { id, trading } of trials) {
        const { account, record, failure } = settle(
          { course, schedule, rules: accountRulesOf(trading, course) },
          decisions[i],
        );
        const status = failure ? "failed" : account.ledger.bankruptcy ? "bankrupt" : "ok";
        const excess = course.riskFree === 0 ? record.returns : record.returns.map((value) => value - course.riskFree);
        results.push({
          id,
          status,
          metrics: failure ? null : computeMetrics(record),
          ...period,
          bars: excess.length,
          periodsPerYear: course.periodsPerYear,
          shape:
            status === "ok"
              ? { skewness: 0, kurtosis: 3, ...skewnessAndKurtosis(excess), blocks: blockMoments(excess) }
              : null,
          warnings: [
            ...raised,
            ...ledgerWarnings([{ label: recipe.label, account }], market, trading.delistAfter),
            ...(failure ? [failureWarning(recipe.label, failure.date, failure.message)] : []),
          ],
        });
        yield;
      }
    }
    return results;
  }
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
