import type { BacktestRun, StrategyRun } from "../../study/backtest/result.js";
import { underwaterOf, wealthOf } from "../figures/tracks.js";
import { metricColumns, type Table, tableOf } from "./table.js";

export function backtestTables(run: BacktestRun): Table[] {
  const { symbols } = run.data;
  const risks = run.strategies.flatMap(({ name, riskContributions }) =>
    symbols.flatMap((symbol, i) => (riskContributions[i] ? [[name, symbol, riskContributions[i]]] : [])),
  );
  const dated = ["strategy", "decided", "executed", "symbol"];
  return [
    metricsTable(run),
    { name: "returns", header: ["strategy", "date", "return", "wealth", "drawdown"], rows: returnRows(run) },
    { name: "weights", header: [...dated, "weight"], rows: rebalanceRows(run, "weights") },
    { name: "trades", header: [...dated, "trade"], rows: rebalanceRows(run, "trades") },
    { name: "risk", header: ["strategy", "symbol", "riskContribution"], rows: risks },
  ];
}

function metricsTable({ strategies, comparison }: BacktestRun): Table {
  return tableOf<StrategyRun>("metrics", strategies, {
    strategy: (s) => s.name,
    status: (s) => s.status,
    isBenchmark: (s) => s.isBenchmark,
    ...metricColumns,
    sharpeLow: (s) => s.statistics.sharpeInterval?.[0],
    sharpeHigh: (s) => s.statistics.sharpeInterval?.[1],
    baseline: () => comparison?.baseline,
    sharpeDifference: (s) => s.statistics.versusBaseline?.difference,
    pValue: (s) => s.statistics.versusBaseline?.pValue,
    adjustedPValue: (s) => s.statistics.versusBaseline?.adjustedPValue,
    inSampleSharpe: (s) => s.statistics.inSample.sharpe,
    inSampleVolatility: (s) => s.statistics.inSample.volatility,
    varBreaches: (s) => s.statistics.varTest?.breaches,
    expectedVarBreaches: (s) => s.statistics.varTest?.expectedBreaches,
    kupiecPValue: (s) => s.statistics.varTest?.kupiec?.pValue,
    independencePValue: (s) => s.statistics.varTest?.independence?.pValue,
    error: (s) => s.error?.message,
  });
}

function* returnRows({ strategies, dates }: BacktestRun) {
  for (const { name, returns } of strategies) {
    const [wealth, underwater] = [wealthOf(returns), underwaterOf(returns)];
    for (let i = 0; i < returns.length; i++) yield [name, dates[i], returns[i], wealth[i + 1], -underwater[i + 1]];
  }
}

/** Zeros are left out. A target of nothing but cash keeps one row, or the one before it would seem to last. */
function* rebalanceRows({ strategies, data: { symbols } }: BacktestRun, field: "weights" | "trades") {
  for (const { name, rebalances } of strategies) {
    for (const { decided, executed, [field]: values } of rebalances) {
      for (let i = 0; i < values.length; i++) if (values[i]) yield [name, decided, executed, symbols[i], values[i]];
      if (field === "weights" && !values.some(Boolean)) yield [name, decided, executed, symbols[0], 0];
    }
  }
}
