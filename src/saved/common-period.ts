// Cuts backtests to the closes that they share.
import { InputError } from "../common/errors.js";
import { listSome } from "../common/text.js";
import { shareOfLastPeriod } from "../engine/calendar.js";
import { computeMetrics, REAL_METRICS, undefinedMetrics } from "../evaluate/metrics.js";
import { rollingReturns } from "../evaluate/statistics/rolling-returns.js";
import { type Benchmark, compoundOver, sampledAt, type Timeline } from "../evaluate/track-record.js";
import { type BacktestRun, closesOf, type StrategyRun, turnoverOf } from "../study/backtest/result.js";
import { noStatistics } from "../study/backtest/statistics.js";

export interface SavedBacktest {
  id: number;
  run: BacktestRun;
}

/**
 * The common dates must be at least this share of the bars of the run that has fewest. Otherwise they are too uneven.
 */
const LEAST_SHARE_OF_BARS = 0.9;

/** Borrowing costs below this are the rounding of a sum. */
const ROUNDING = 1e-12;

export interface Period {
  /** Each return runs from one of these dates to the next. */
  closes: string[];
  periodsPerYear: number;
}

export function commonPeriod(saved: readonly SavedBacktest[]): Period {
  const all = saved.map(({ run }) => closesOf(run));
  const sets = all.map((own) => new Set(own));
  const closes = all[0].filter((date) => sets.every((own) => own.has(date)));
  const spans = listSome(saved.map(({ id, run }) => `run ${id} covers ${run.dates[0]} to ${run.dates.at(-1)}`));
  if (closes.length < 3) throw new InputError(`The runs share fewer than 2 returns: ${spans}. Report each alone.`);

  const bars = all.map((own) => own.indexOf(closes[closes.length - 1]) - own.indexOf(closes[0]));
  const fewest = Math.min(...bars);
  if (closes.length - 1 < LEAST_SHARE_OF_BARS * fewest) {
    throw new InputError(
      `The runs' calendars share only ${closes.length - 1} of ${fewest} bars, too few for yearly figures. Report each alone.`,
    );
  }
  return { closes, periodsPerYear: saved[bars.indexOf(fewest)].run.data.periodsPerYear };
}

export function isWhole(run: BacktestRun, { closes }: Pick<Timeline, "closes">): boolean {
  return run.dates.length === closes.length - 1;
}

/** What cash earned in a run from each of these closes to the next. An unfinished last period counts by its days. */
export function cashReturnsOver(
  { closes, periodsPerYear }: Omit<Timeline, "riskFree">,
  run: BacktestRun,
): Float64Array {
  if (run.cashReturns) return compoundOver(closes, closesOf(run), Float64Array.from(run.cashReturns));
  const returns = new Float64Array(closes.length - 1).fill(Number(run.config.riskFree) / periodsPerYear);
  returns[returns.length - 1] *= shareOfLastPeriod(closes, periodsPerYear);
  return returns;
}

export interface CommonBasis extends Timeline {
  benchmark?: Benchmark;
}

/**
 * The strategy's returns from each common close to the next. For a slow benchmark, also the common closes on which it
 * has a price.
 */
export function seriesOver({ closes }: Timeline, run: BacktestRun, { returns, sampling }: StrategyRun): Benchmark {
  const common = new Set(closes);
  const kept = sampling?.closes.filter((date) => common.has(date)) ?? [];
  const isSlower = sampling !== undefined && kept.length > 1 && kept.length < closes.length;
  return {
    returns: compoundOver(closes, closesOf(run), returns),
    sampling: isSlower ? { ...sampling, closes: kept } : undefined,
  };
}

/** The strategy as it did over the period. What cannot be worked out again for those dates is left empty. */
export function restrictStrategy(strategy: StrategyRun, run: BacktestRun, basis: CommonBasis): StrategyRun {
  const { closes, riskFree, periodsPerYear } = basis;
  if (strategy.status === "failed") return strategy;
  const { returns, sampling } = seriesOver(basis, run, strategy);
  const { name, isBenchmark, policy, picks } = strategy;
  const statistics = { ...noStatistics(), rolling: sampling ? undefined : rollingReturns(returns, basis) };
  const bare = {
    name,
    error: null,
    isBenchmark,
    policy,
    picks,
    returns,
    sampling,
    statistics,
    riskContributions: new Float64Array(0),
  };
  if (returns.length === 0) {
    const error = { date: run.dates[strategy.returns.length - 1], message: "It was bankrupt before the common dates." };
    return { ...bare, status: "failed", error, metrics: undefinedMetrics(), rebalances: [] };
  }

  const end = closes[closes.length - 1];
  const rebalances = strategy.rebalances.filter(({ executed }) => executed >= closes[0] && executed < end);
  const status = strategy.status === "bankrupt" && run.dates[strategy.returns.length - 1] <= end ? "bankrupt" : "ok";
  const costs = costsOf(strategy, rebalances, isWhole(run, basis));
  const metrics = computeMetrics(sampledAt({ ...basis, returns, traded: turnoverOf(rebalances), costs }, sampling));
  if (!isWhole(run, basis)) return { ...bare, status, metrics, rebalances };

  const { inSample, varTest, horizon, factors, sincePublished } = strategy.statistics;
  const isSameScale =
    run.data.periodsPerYear === periodsPerYear &&
    cashReturnsOver(basis, run).every((rate, bar) => rate === riskFree[bar]);
  const real = Object.fromEntries(REAL_METRICS.map((metric) => [metric, strategy.metrics[metric]]));
  return {
    ...strategy,
    metrics: { ...metrics, ...real },
    statistics: { ...statistics, varTest, horizon, ...(isSameScale ? { inSample, factors, sincePublished } : {}) },
  };
}

/** Borrowing costs and fees are saved only as a total, so the costs of part of a run that had any are unknown. */
function costsOf({ metrics, rebalances }: StrategyRun, kept: StrategyRun["rebalances"], isAll: boolean): number {
  const total = metrics.costs ?? Number.NaN;
  if (isAll) return total;
  const trading = (list: typeof kept) => list.reduce((sum, { cost }) => sum + cost, 0);
  return Math.abs(total - trading(rebalances)) < ROUNDING ? trading(kept) : Number.NaN;
}
