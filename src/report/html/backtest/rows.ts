import type { MetricName } from "../../../evaluate/metrics.js";
import type { BacktestRun, StrategyRun } from "../../../study/backtest/result.js";
import { METRIC_FORMATS } from "../../format.js";
import { BENCHMARK_PEN, type Pen, penOf } from "../palette.js";
import { named } from "../parts.js";
import { type Column, figure, text } from "../table.js";

/** A strategy as the page shows it. */
export interface Row extends StrategyRun {
  pen: Pen;
  remark?: string;
}

export function rowsOf({ strategies }: BacktestRun): Row[] {
  return strategies.map((strategy, i) => ({
    ...strategy,
    pen: strategy.isBenchmark ? BENCHMARK_PEN : penOf(i),
    remark: strategy.isBenchmark ? "benchmark" : strategy.status === "ok" ? undefined : strategy.status,
  }));
}

export const nameColumn: Column<Row> = text("Strategy", named);

export function metricColumn(metric: MetricName): Column<Row> {
  const { label, format } = METRIC_FORMATS[metric];
  return figure(label, (row) => row.metrics[metric], format);
}
