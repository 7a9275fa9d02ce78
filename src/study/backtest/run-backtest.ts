import type { RunContext } from "../../common/run-options.js";
import { pickKeys } from "../../common/stage.js";
import { recordConfig } from "../../config/recorded.js";
import { accountFields, type BacktestConfig } from "../../config/schema.js";
import type { BacktestPlan } from "../../engine/account.js";
import { hasPrice, isClosed } from "../../engine/asset-status.js";
import { checkIntervals } from "../../engine/schedule.js";
import { computeMetrics, undefinedMetrics } from "../../evaluate/metrics.js";
import { type Benchmark, sampledAt, type Timeline } from "../../evaluate/track-record.js";
import { resolvePolicies } from "../../plugins/resolve.js";
import { benchmarkOf, type NamedBenchmark } from "../benchmark.js";
import { prepareStudy } from "../prepare.js";
import { resultHeader, summarizeData } from "../result-header.js";
import { failureWarning, WarningTally } from "../warnings.js";
import { decideAll } from "./decisions.js";
import { checkMoney, moneyInBenchmark, moneyOf, moneyWarnings, optionalStatistics, volumeShareOf } from "./money.js";
import type { BacktestRun, StrategyRun } from "./result.js";
import { ledgerWarnings, type Simulation, simulate, timelineOf } from "./simulate.js";
import { checkBaseline, compareStrategies, judgeForecasts, noStatistics } from "./statistics.js";

export async function runBacktest(config: BacktestConfig, control: RunContext): Promise<BacktestRun> {
  checkIntervals(config);
  const policies = await resolvePolicies(config.strategies, config);
  const labels = policies.map(({ spec }) => spec.label);
  const study = await prepareStudy(config, policies, control);
  const { context, schedule, excluded } = study;
  const plan = { context: { ...context, forecasts: true }, schedule, rules: pickKeys(accountFields, config) };
  const { market, seed } = context;
  const timeline = timelineOf(plan);
  const windows = schedule.periods.length;
  const benchmark = benchmarkOf(plan);
  const flowWarnings = checkMoney(plan);
  checkBaseline(config.baseline, [...labels, ...(benchmark ? [benchmark.name] : [])]);

  const decisions = await decideAll(plan, policies, config, control);
  const simulations = labels.map((label, i) => ({ label, ...simulate(plan, timeline, decisions[i]) }));
  const strategies = simulations.map((simulation) => describeStrategy(simulation, plan, benchmark));
  if (benchmark) strategies.push(describeBenchmark(benchmark, plan, timeline));

  const tally = new WarningTally();
  for (const { label, decisions: made } of simulations) {
    for (const [i, decision] of made.entries())
      tally.add(label, market.dates[schedule.periods[i].last], decision.warnings);
  }
  const warnings = [
    ...study.warnings,
    ...(benchmark?.warnings ?? []),
    ...flowWarnings,
    ...tally.summary(windows),
    ...strategies.flatMap(({ name, money, largestVolumeShare }) => moneyWarnings(name, money, largestVolumeShare)),
    ...ledgerWarnings(
      simulations.filter(({ failure }) => !failure),
      market,
      config.delistAfter,
    ),
    ...simulations.flatMap(({ label, failure }) =>
      failure ? [failureWarning(label, failure.date, failure.message)] : [],
    ),
  ];
  const lastBar = market.dates.length - 1;
  const data = summarizeData(context, study.data.isSimulated, benchmark?.returns);
  return {
    ...resultHeader("backtest", recordConfig(config, policies), data, warnings),
    excluded,
    windows,
    comparison: compareStrategies(strategies, config.baseline ?? benchmark?.name, timeline, seed),
    firstClose: timeline.closes[0],
    cashReturns: context.side.rate && [...timeline.riskFree],
    hasOnlySurvivors:
      !study.data.isSimulated &&
      context.memberships === undefined &&
      market.symbols.every((_, asset) => hasPrice(market, lastBar, asset) || isClosed(market, lastBar, asset)),
    dates: timeline.closes.slice(1),
    strategies,
  };
}

function emptyRow(name: string, { context }: BacktestPlan): StrategyRun {
  return {
    name,
    status: "ok",
    error: null,
    isBenchmark: false,
    metrics: undefinedMetrics(),
    statistics: noStatistics(),
    riskContributions: new Float64Array(context.market.symbols.length),
    returns: new Float64Array(0),
    rebalances: [],
  };
}

function describeStrategy(
  simulation: Simulation & { label: string },
  plan: BacktestPlan,
  benchmark?: Benchmark,
): StrategyRun {
  const { label, account, record, decisions, failure } = simulation;
  if (failure) return { ...emptyRow(label, plan), status: "failed", error: failure };
  const { dates } = plan.context.market;
  const { ledger } = account;
  const { statistics, riskContributions } = judgeForecasts(plan.context, plan.schedule, decisions, record.returns);
  return {
    ...emptyRow(label, plan),
    status: account.ledger.bankruptcy ? "bankrupt" : "ok",
    metrics: computeMetrics({ ...record, benchmark }),
    statistics: { ...statistics, ...optionalStatistics(record.returns, plan, record) },
    riskContributions,
    costs: ledger.costShares,
    money: moneyOf(ledger, record),
    largestVolumeShare: volumeShareOf(ledger, plan),
    returns: record.returns,
    rebalances: account.rebalances.map(({ decided, executed, isInitial, target, changes, traded, cost }) => ({
      decided: dates[decided],
      executed: dates[executed],
      isInitial,
      weights: target,
      trades: changes,
      traded,
      cost,
    })),
  };
}

function describeBenchmark(
  { name, returns, sampling }: NamedBenchmark,
  plan: BacktestPlan,
  timeline: Timeline,
): StrategyRun {
  const metrics = computeMetrics(sampledAt({ ...timeline, returns, traded: 0, costs: 0 }, sampling));
  const statistics = { ...noStatistics(), ...(sampling ? {} : optionalStatistics(returns, plan, timeline)) };
  const money = sampling ? undefined : moneyInBenchmark(returns, plan, timeline);
  return { ...emptyRow(name, plan), isBenchmark: true, sampling, metrics, statistics, money, returns };
}
