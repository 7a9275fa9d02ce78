import { finiteOrNull } from "../numerics/descriptive.js";
import { measurePerformance, type Performance } from "./performance.js";
import { measureRelative, type Relative } from "./relative.js";

/** What a strategy did. */
export interface TrackRecord {
  returns: Float64Array;
  /** In all, without the first purchase. */
  traded: number;
  costs: number;
  /** For one bar. */
  riskFree: number;
  periodsPerYear: number;
  benchmark?: Float64Array;
}

interface Figures extends TrackRecord, Performance {
  relative: Relative;
  rootYear: number;
}

const annualReturn = (f: Figures) => f.periodsPerYear * f.mean;
const cagr = (f: Figures) => f.growth ** (f.periodsPerYear / f.bars) - 1;

/** To add a metric, add a line here; it then appears in JSON, CSV and sweeps. */
const METRICS = {
  totalReturn: (f) => f.growth - 1,
  annualReturn,
  cagr,
  volatility: (f) => f.rootYear * f.deviation,
  sharpe: (f) => (f.rootYear * (f.mean - f.riskFree)) / f.deviation,
  sortino: (f) => (f.rootYear * (f.mean - f.riskFree)) / f.downside,
  sterling: (f) => annualReturn(f) / f.maxDrawdown,
  calmar: (f) => cagr(f) / f.maxDrawdown,
  omega: (f) => f.gains / f.losses,
  maxDrawdown: (f) => f.maxDrawdown,
  var: (f) => -f.tailQuantile,
  cvar: (f) => -f.tailMean,
  turnover: (f) => f.traded / f.bars,
  annualTurnover: (f) => (f.periodsPerYear * f.traded) / f.bars,
  costs: (f) => f.costs,
  beta: (f) => f.relative.beta,
  alpha: (f) => f.periodsPerYear * f.relative.alpha,
  trackingError: (f) => f.rootYear * f.relative.activeDeviation,
  informationRatio: (f) => (f.rootYear * f.relative.activeMean) / f.relative.activeDeviation,
} satisfies Record<string, (figures: Figures) => number>;

export type MetricName = keyof typeof METRICS;

/** Unrounded fractions. One that is undefined is null, as are the last four without a benchmark. */
export type Metrics = Record<MetricName, number | null>;

export const METRIC_NAMES = Object.keys(METRICS) as MetricName[];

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
  return Object.fromEntries(METRIC_NAMES.map((name) => [name, finiteOrNull(METRICS[name](figures))])) as Metrics;
}

export function undefinedMetrics(): Metrics {
  return Object.fromEntries(METRIC_NAMES.map((name) => [name, null])) as Metrics;
}
