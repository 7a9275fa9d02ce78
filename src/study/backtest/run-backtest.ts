import { InputError } from "../../common/errors.js";
import { packageVersion } from "../../common/package.js";
import type { Warning } from "../../common/warning.js";
import { listExclusions } from "../../engine/eligibility.js";
import { checkIntervals, createSchedule } from "../../engine/schedule.js";
import { computeMetrics, undefinedMetrics } from "../../evaluate/metrics.js";
import { recordConfig } from "../config/recorded.js";
import type { BacktestConfig } from "../config/schema.js";
import type { RunContext } from "../context.js";
import { accountRulesOf, courseOf, marketOf, summarizeData } from "../course.js";
import { loadStudyData } from "../load-data.js";
import { checkNamedSymbols, resolveStrategies } from "../strategies/entry.js";
import { exclusionWarnings, failureWarning, requireEligible, WarningTally } from "../warnings.js";
import { benchmarkReturns, namesFile, readBenchmarkFile } from "./benchmark.js";
import { decideAll, type WalkPlan } from "./decisions.js";
import type { BacktestRun, StrategyRun } from "./result.js";
import { ledgerWarnings, type Settlement, settle } from "./settle.js";
import { checkBaseline, compareStrategies, judgeForecasts, noStatistics } from "./statistics.js";

export async function runBacktest(config: BacktestConfig, context: RunContext): Promise<BacktestRun> {
  checkIntervals(config);
  const entries = await resolveStrategies(config.strategies, config);
  const { plan, benchmark, isSimulated, warnings } = await planWalk(config, context);
  const { course, schedule } = plan;
  const { market } = course;
  const windows = schedule.rounds.length;
  checkNamedSymbols(entries, market.symbols);
  checkBaseline(config.baseline, [...entries.map(({ label }) => label), ...(benchmark ? [benchmark.name] : [])]);
  const excluded = listExclusions(market, schedule.rounds, config.maxStale);
  requireEligible(excluded, market.symbols.length, windows, config.maxStale);

  const decisions = await decideAll(plan, entries, config, context);
  const settled = entries.map(({ label }, i) => ({ label, ...settle(plan, decisions[i]) }));
  const strategies = settled.map((settlement) => describeStrategy(settlement, plan, benchmark?.returns));
  if (benchmark) strategies.push(describeBenchmark(benchmark, plan));

  const tally = new WarningTally();
  for (const { label, decisions: made } of settled) {
    for (const [i, decision] of made.entries())
      tally.add(label, market.dates[schedule.rounds[i].last], decision.warnings);
  }
  return {
    schemaVersion: 1,
    kind: "backtest",
    version: packageVersion(),
    config: recordConfig(config, entries),
    data: summarizeData(course, isSimulated, benchmark?.returns),
    warnings: [
      ...warnings,
      ...exclusionWarnings(excluded, windows, config.maxStale),
      ...tally.summary(windows),
      ...ledgerWarnings(
        settled.filter(({ failure }) => !failure),
        market,
        config.delistAfter,
      ),
      ...settled.flatMap(({ label, failure }) =>
        failure ? [failureWarning(label, failure.date, failure.message)] : [],
      ),
    ],
    excluded,
    windows,
    comparison: compareStrategies(strategies, config.baseline ?? benchmark?.name, course),
    dates: market.dates.slice(schedule.firstTrade + 1),
    strategies,
  };
}

interface Benchmark {
  name: string;
  returns: Float64Array;
}

async function planWalk(config: BacktestConfig, context: RunContext) {
  const isFile = config.benchmark !== undefined && namesFile(config.benchmark);
  const data = await loadStudyData(config, context, isFile ? undefined : config.benchmark);
  const { market, warnings: skipped } = marketOf(data.panel, config.lookback);
  const schedule = createSchedule(market.dates, config);
  const { course, warnings: rhythm } = courseOf(market, config, data.fundamentals);
  const plan: WalkPlan = { course: { ...course, forecasts: true }, schedule, rules: accountRulesOf(config, course) };
  const warnings: Warning[] = [...data.warnings, ...skipped, ...rhythm];
  if (config.benchmark === undefined) return { plan, isSimulated: data.isSimulated, warnings };

  if (config.simulate)
    throw new InputError(
      "A real benchmark says nothing about a simulated market. Leave out --benchmark or --simulate.",
    );
  const series = data.extra
    ? { panel: data.extra, warnings: [] }
    : await readBenchmarkFile(config.benchmark, config, context);
  const [name] = series.panel.symbols;
  const { returns, warnings: gaps } = benchmarkReturns(
    series.panel,
    market.dates.slice(schedule.firstTrade),
    config.delistAfter,
  );
  warnings.push(...series.warnings, ...gaps);
  if (!isFile && config.symbols === undefined) {
    warnings.push({
      code: "benchmark-is-asset",
      message: `The strategies may also hold the benchmark ${name}. Use --symbols to leave it out.`,
    });
  }
  return { plan, benchmark: { name, returns }, isSimulated: data.isSimulated, warnings };
}

function emptyRow(name: string, { course }: WalkPlan): StrategyRun {
  return {
    name,
    status: "ok",
    error: null,
    isBenchmark: false,
    metrics: undefinedMetrics(),
    statistics: noStatistics(),
    riskContributions: new Float64Array(course.market.symbols.length),
    returns: new Float64Array(0),
    rebalances: [],
  };
}

function describeStrategy(
  settlement: Settlement & { label: string },
  plan: WalkPlan,
  benchmark?: Float64Array,
): StrategyRun {
  const { label, account, record, decisions, failure } = settlement;
  if (failure) return { ...emptyRow(label, plan), status: "failed", error: failure };
  const { dates } = plan.course.market;
  return {
    ...emptyRow(label, plan),
    status: account.ledger.bankruptcy ? "bankrupt" : "ok",
    metrics: computeMetrics({ ...record, benchmark }),
    ...judgeForecasts(plan.course, plan.schedule, decisions, record.returns),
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

function describeBenchmark({ name, returns }: Benchmark, plan: WalkPlan): StrategyRun {
  const { riskFree, periodsPerYear } = plan.course;
  const metrics = computeMetrics({ returns, traded: 0, costs: 0, riskFree, periodsPerYear });
  return { ...emptyRow(name, plan), isBenchmark: true, metrics, returns };
}
