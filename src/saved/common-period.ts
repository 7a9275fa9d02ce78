// Cuts backtests to the closes that they share.
import { InputError } from "../common/errors.js";
import { listSome } from "../common/text.js";
import { computeMetrics, undefinedMetrics } from "../evaluate/metrics.js";
import type { BacktestRun, StrategyRun } from "../study/backtest/result.js";
import { noStatistics } from "../study/backtest/statistics.js";

export interface SavedBacktest {
  id: number;
  run: BacktestRun;
}

/** With fewer of the coarsest run's bars than this, the common ones are too uneven to count as its periods. */
const LEAST_SHARE_OF_BARS = 0.9;

/** Borrowing costs below this are the rounding of a sum. */
const ROUNDING = 1e-12;

export interface Period {
  /** Each return runs from one of these dates to the next. */
  closes: string[];
  periodsPerYear: number;
}

/** The first trade's date, which is unknown if every strategy failed, and then the date of each return. */
function closesOf({ strategies, dates }: BacktestRun): string[] {
  return [strategies.flatMap(({ rebalances }) => rebalances[0]?.executed ?? []).sort()[0] ?? "", ...dates];
}

export function commonPeriod(saved: readonly SavedBacktest[]): Period {
  const all = saved.map(({ run }) => closesOf(run));
  const sets = all.map((own) => new Set(own));
  const closes = all[0].filter((date) => date !== "" && sets.every((own) => own.has(date)));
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

export function isWhole(run: BacktestRun, { closes }: Period): boolean {
  return run.dates.length === closes.length - 1;
}

/** Bars between two common closes are compounded, not dropped. The series ends early if the strategy did. */
export function returnsOver({ closes }: Period, run: BacktestRun, returns: Float64Array): Float64Array {
  const cut: number[] = [];
  let bar = run.dates.indexOf(closes[0]) + 1;
  for (let close = 1; close < closes.length && bar < returns.length; close++) {
    let total = returns[bar++];
    while (bar < returns.length && run.dates[bar] <= closes[close]) total = (1 + total) * (1 + returns[bar++]) - 1;
    cut.push(total);
  }
  return Float64Array.from(cut);
}

export interface CommonBasis extends Period {
  /** What cash earned from each close to the next. */
  riskFree: Float64Array;
  benchmark?: Float64Array;
}

/** The strategy as it did over the period. What cannot be worked out again for those dates is left empty. */
export function restrictStrategy(strategy: StrategyRun, run: BacktestRun, basis: CommonBasis): StrategyRun {
  const { closes, riskFree, periodsPerYear, benchmark } = basis;
  if (strategy.status === "failed") return strategy;
  const returns = returnsOver(basis, run, strategy.returns);
  const bare = { ...strategy, returns, statistics: noStatistics(), riskContributions: new Float64Array(0) };
  if (returns.length === 0) {
    const error = { date: run.dates[strategy.returns.length - 1], message: "It was bankrupt before the common dates." };
    return { ...bare, status: "failed", error, metrics: undefinedMetrics(), rebalances: [] };
  }

  const end = closes[closes.length - 1];
  const rebalances = strategy.rebalances.filter(({ executed }) => executed >= closes[0] && executed < end);
  const firstPurchase = strategy.rebalances.find(({ traded }) => traded > 0);
  const traded = rebalances.reduce((total, one) => (one === firstPurchase ? total : total + one.traded), 0);
  const status = strategy.status === "bankrupt" && run.dates[strategy.returns.length - 1] <= end ? "bankrupt" : "ok";
  const costs = costsOf(strategy, rebalances, isWhole(run, basis));
  const metrics = computeMetrics({ returns, traded, costs, riskFree, periodsPerYear, benchmark });
  if (!isWhole(run, basis)) return { ...bare, status, metrics, rebalances };

  const { inSample, varTest } = strategy.statistics;
  const isSameScale =
    run.data.periodsPerYear === periodsPerYear && Number(run.config.riskFree) / periodsPerYear === riskFree[0];
  const statistics = { ...noStatistics(), varTest, ...(isSameScale ? { inSample } : {}) };
  return { ...strategy, metrics, statistics };
}

/** Borrowing costs are saved only as a total, so the costs of part of a run that had any are unknown. */
function costsOf({ metrics, rebalances }: StrategyRun, kept: StrategyRun["rebalances"], isAll: boolean): number {
  const total = metrics.costs ?? Number.NaN;
  if (isAll) return total;
  const trading = (list: typeof kept) => list.reduce((sum, { cost }) => sum + cost, 0);
  return Math.abs(total - trading(rebalances)) < ROUNDING ? trading(kept) : Number.NaN;
}
