import { InputError } from "../../common/errors.js";
import type { RunContext } from "../../common/run-options.js";
import { pickKeys } from "../../common/stage.js";
import { recordConfig } from "../../config/recorded.js";
import { accountFields, type BacktestConfig } from "../../config/schema.js";
import type { BacktestPlan } from "../../engine/account.js";
import { checkIntervals } from "../../engine/schedule.js";
import { computeMetrics, undefinedMetrics } from "../../evaluate/metrics.js";
import { resolvePolicies } from "../../plugins/resolve.js";
import { type PreparedStudy, prepareStudy } from "../prepare.js";
import { resultHeader, summarizeData } from "../result-header.js";
import { failureWarning, WarningTally } from "../warnings.js";
import { benchmarkReturns, namesFile, readBenchmarkFile } from "./benchmark.js";
import { decideAll } from "./decisions.js";
import type { BacktestRun, StrategyRun } from "./result.js";
import { ledgerWarnings, type Simulation, simulate } from "./simulate.js";
import { checkBaseline, compareStrategies, judgeForecasts, noStatistics } from "./statistics.js";

export async function runBacktest(config: BacktestConfig, control: RunContext): Promise<BacktestRun> {
  checkIntervals(config);
  const policies = await resolvePolicies(config.strategies, config);
  const labels = policies.map(({ spec }) => spec.label);
  const symbol = config.benchmark !== undefined && namesFile(config.benchmark) ? undefined : config.benchmark;
  const study = await prepareStudy(config, policies, control, symbol);
  const { context, schedule, excluded } = study;
  const plan = { context: { ...context, forecasts: true }, schedule, rules: pickKeys(accountFields, config) };
  const { market, periodsPerYear, seed } = context;
  const windows = schedule.periods.length;
  const benchmark = await loadBenchmark(config, study, control);
  checkBaseline(config.baseline, [...labels, ...(benchmark ? [benchmark.name] : [])]);

  const decisions = await decideAll(plan, policies, config, control);
  const simulations = labels.map((label, i) => ({ label, ...simulate(plan, decisions[i]) }));
  const strategies = simulations.map((simulation) => describeStrategy(simulation, plan, benchmark?.returns));
  if (benchmark) strategies.push(describeBenchmark(benchmark, plan));

  const tally = new WarningTally();
  for (const { label, decisions: made } of simulations) {
    for (const [i, decision] of made.entries())
      tally.add(label, market.dates[schedule.periods[i].last], decision.warnings);
  }
  const warnings = [
    ...study.warnings,
    ...(benchmark?.warnings ?? []),
    ...tally.summary(windows),
    ...ledgerWarnings(
      simulations.filter(({ failure }) => !failure),
      market,
      config.delistAfter,
    ),
    ...simulations.flatMap(({ label, failure }) =>
      failure ? [failureWarning(label, failure.date, failure.message)] : [],
    ),
  ];
  const data = summarizeData(context, study.data.isSimulated, benchmark?.returns);
  const riskFree = context.riskFree.subarray(schedule.firstTrade);
  return {
    ...resultHeader("backtest", recordConfig(config, policies), data, warnings),
    excluded,
    windows,
    comparison: compareStrategies(strategies, config.baseline ?? benchmark?.name, { riskFree, periodsPerYear }, seed),
    dates: market.dates.slice(schedule.firstTrade + 1),
    strategies,
  };
}

interface Benchmark {
  name: string;
  returns: Float64Array;
}

async function loadBenchmark(config: BacktestConfig, { data, context, schedule }: PreparedStudy, control: RunContext) {
  if (config.benchmark === undefined) return undefined;
  if (config.simulate)
    throw new InputError(
      "A real benchmark says nothing about a simulated market. Leave out --benchmark or --simulate.",
    );
  const series = data.extra
    ? { panel: data.extra, warnings: [] }
    : await readBenchmarkFile(config.benchmark, config, control);
  const [name] = series.panel.symbols;
  const closes = context.market.dates.slice(schedule.firstTrade);
  const { returns, warnings: gaps } = benchmarkReturns(series.panel, closes, config.delistAfter);
  const warnings = [...series.warnings, ...gaps];
  if (data.extra && config.symbols === undefined) {
    warnings.push({
      code: "benchmark-is-asset",
      message: `The strategies may also hold the benchmark ${name}. Use --symbols to leave it out.`,
    });
  }
  return { name, returns, warnings };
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
  benchmark?: Float64Array,
): StrategyRun {
  const { label, account, record, decisions, failure } = simulation;
  if (failure) return { ...emptyRow(label, plan), status: "failed", error: failure };
  const { dates } = plan.context.market;
  return {
    ...emptyRow(label, plan),
    status: account.ledger.bankruptcy ? "bankrupt" : "ok",
    metrics: computeMetrics({ ...record, benchmark }),
    ...judgeForecasts(plan.context, plan.schedule, decisions, record.returns),
    returns: record.returns,
    rebalances: account.rebalances.map(({ decided, executed, target, changes, traded, cost }) => ({
      decided: dates[decided],
      executed: dates[executed],
      weights: target,
      trades: changes,
      traded,
      cost,
    })),
  };
}

function describeBenchmark({ name, returns }: Benchmark, plan: BacktestPlan): StrategyRun {
  const { periodsPerYear } = plan.context;
  const riskFree = plan.context.riskFree.subarray(plan.schedule.firstTrade);
  const metrics = computeMetrics({ returns, traded: 0, costs: 0, riskFree, periodsPerYear });
  return { ...emptyRow(name, plan), isBenchmark: true, metrics, returns };
}
