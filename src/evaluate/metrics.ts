import { finiteOrNull } from "../numerics/descriptive.js";
import { measurePerformance, measureRelative, type Performance, type Relative } from "./performance.js";

/** What a strategy did. */
export interface TrackRecord {
  returns: Float64Array;
  /** In all, without the first purchase. */
  traded: number;
  costs: number;
  /** What cash earned in each bar. */
  riskFree: Float64Array;
  periodsPerYear: number;
  benchmark?: Float64Array;
}

interface Figures extends TrackRecord, Performance {
  relative: Relative;
  rootYear: number;
}

const annualReturn = (f: Figures) => f.periodsPerYear * f.mean;
const cagr = (f: Figures) => f.growth ** (f.periodsPerYear / f.bars) - 1;

interface Metric {
  /** Which way is better. A sweep can rank by a metric that says so. */
  best?: "least" | "greatest";
  of(figures: Figures): number;
}

/** To add a metric, add a line here; it then appears in JSON, CSV and sweeps. */
const METRICS = {
  totalReturn: { best: "greatest", of: (f) => f.growth - 1 },
  annualReturn: { best: "greatest", of: annualReturn },
  cagr: { best: "greatest", of: cagr },
  volatility: { best: "least", of: (f) => f.rootYear * f.deviation },
  sharpe: { best: "greatest", of: (f) => (f.rootYear * f.excessMean) / f.excessDeviation },
  sortino: { best: "greatest", of: (f) => (f.rootYear * f.excessMean) / f.downside },
  sterling: { best: "greatest", of: (f) => annualReturn(f) / f.maxDrawdown },
  calmar: { best: "greatest", of: (f) => cagr(f) / f.maxDrawdown },
  omega: { best: "greatest", of: (f) => f.gains / f.losses },
  maxDrawdown: { best: "least", of: (f) => f.maxDrawdown },
  var: { best: "least", of: (f) => -f.tailQuantile },
  cvar: { best: "least", of: (f) => -f.tailMean },
  turnover: { best: "least", of: (f) => f.traded / f.bars },
  annualTurnover: { best: "least", of: (f) => (f.periodsPerYear * f.traded) / f.bars },
  costs: { best: "least", of: (f) => f.costs },
  beta: { of: (f) => f.relative.beta },
  alpha: { of: (f) => f.periodsPerYear * f.relative.alpha },
  trackingError: { of: (f) => f.rootYear * f.relative.activeDeviation },
  informationRatio: { of: (f) => (f.rootYear * f.relative.activeMean) / f.relative.activeDeviation },
} satisfies Record<string, Metric>;

export type MetricName = keyof typeof METRICS;

/** Unrounded fractions. One that is undefined is null, as are the last four without a benchmark. */
export type Metrics = Record<MetricName, number | null>;

export const METRIC_NAMES = Object.keys(METRICS) as MetricName[];

export function bestOf(name: MetricName): Metric["best"] {
  return (METRICS[name] as Metric).best;
}

const NO_BENCHMARK: Relative = {
  beta: Number.NaN,
  alpha: Number.NaN,
  activeMean: Number.NaN,
  activeDeviation: Number.NaN,
};

export function computeMetrics(record: TrackRecord): Metrics {
  const { returns, riskFree, benchmark } = record;
  const figures: Figures = {
    ...record,
    ...measurePerformance(returns, riskFree),
    relative: benchmark ? measureRelative(returns, benchmark, riskFree) : NO_BENCHMARK,
    rootYear: Math.sqrt(record.periodsPerYear),
  };
  return Object.fromEntries(METRIC_NAMES.map((name) => [name, finiteOrNull(METRICS[name].of(figures))])) as Metrics;
}

export function undefinedMetrics(): Metrics {
  return Object.fromEntries(METRIC_NAMES.map((name) => [name, null])) as Metrics;
}
