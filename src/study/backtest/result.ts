import type { TaxByKind, TaxYear } from "../../engine/account/journal.js";
import type { CostSplit } from "../../engine/costs/cost-model.js";
import type { Exclusion } from "../../engine/eligibility.js";
import type { PolicySettings } from "../../engine/policy-keys.js";
import type { PartPick } from "../../engine/walk.js";
import type { Metrics } from "../../evaluate/metrics.js";
import type { VarBacktest } from "../../evaluate/statistics/backtest-var.js";
import type { FactorRegression } from "../../evaluate/statistics/factor-regression.js";
import type { Horizon } from "../../evaluate/statistics/horizon.js";
import type { RollingReturns } from "../../evaluate/statistics/rolling-returns.js";
import type { Sampling } from "../../evaluate/track-record.js";
import type { ResultHeader } from "../result-header.js";

/** `{ SYMBOL: value }`, without the zeros. */
export type BySymbol = Record<string, number>;

export interface RebalanceResult<Weights = BySymbol> {
  decided: string;
  executed: string;
  /** The first purchase, which is not turnover. */
  isInitial: boolean;
  /** The targets. */
  weights: Weights;
  /**
   * Each target less the weight that it had drifted to. `trades`, `traded` and `cost` are shares of the wealth, and
   * leave flows out.
   */
  trades: Weights;
  traded: number;
  cost: number;
}

/** What was bought (positive) and sold at one close or open, and what each order cost, in money. */
export interface OrdersMade<Weights = BySymbol> {
  date: string;
  /** A rebalance includes any flow at the same close. */
  reason: "rebalance" | "flow" | "taxes";
  amounts: Weights;
  costs: Weights;
}

/** How far to trust a strategy's figures. Sharpe ratios and volatilities are yearly. */
export interface StrategyStatistics {
  sharpeInterval: [number, number] | null;
  /** Of the Sharpe ratio less the baseline's. Null for the baseline itself, and where no test was possible. */
  versusBaseline: {
    difference: number;
    interval: [number, number] | null;
    pValue: number;
    adjustedPValue: number;
  } | null;
  /** What the chosen weights did in their own windows, on average. */
  inSample: { sharpe: number | null; volatility: number | null };
  /** Of the normal 95% VaR that each window implied, against the returns that followed. */
  varTest: VarBacktest | null;
  /** The yearly growth over every stretch of 1, 3, 5 and 10 years that the returns cover. */
  rolling?: RollingReturns[];
  /** Out of sample: from the first close on or after the day on which the rule was published. */
  sincePublished?: { from: string; cagr: number | null; sharpe: number | null; maxDrawdown: number | null };
  /** With `--horizon`, and with `--factors`. */
  horizon?: Horizon;
  factors?: FactorRegression | null;
}

/** finalValue = initial + contributed - withdrawn + gains - costs - taxes */
export interface Money {
  initial: number;
  contributed: number;
  withdrawn: number;
  gains: number;
  costs: CostSplit;
  finalValue: number;
  /** With taxes: those paid, and the final value less what would be owed if everything were sold. */
  taxes?: number;
  afterTax?: number;
  /** The money-weighted yearly return, as a spreadsheet's XIRR gives it. */
  irr: number | null;
  depletedOn: string | null;
  /** On each of the result's dates: the money at the close, and the flow that it includes. */
  values: number[];
  flows: number[];
}

/** Amounts are money, or without any, shares of the starting wealth. */
export interface Taxes {
  /**
   * `metrics.cagr` is after the taxes paid. `preTaxCagr` is without any tax, and `afterSaleCagr` also after
   * `owedOnSale`.
   */
  preTaxCagr: number | null;
  afterSaleCagr: number | null;
  /** For the finished years. An account that ran out may have `paid` less. */
  assessed: TaxByKind;
  paid: number;
  /** At the last close: the unrealised gain, and the tax if everything were sold, the unfinished year's included. */
  unrealised: number;
  owedOnSale: number;
  /** An unfinished last year has no taxes yet. */
  years: TaxYear[];
  /** Each lot that was sold, or part of one. Costs are in the basis and the proceeds. */
  sales: { date: string; symbol: string; bought: string; proceeds: number; basis: number; isLongTerm: boolean }[];
}

/** The largest share of one bar's volume that a trade took. */
export interface VolumeShare {
  share: number;
  symbol: string;
  date: string;
}

/** A policy's assets, window and schedule, whether they are its own or the study's. */
export interface PolicySummary extends Omit<PolicySettings, "symbols" | "lookback"> {
  /** What it holds or chooses from. */
  symbols: string[];
  /** The longest among its parts, if it has any. Null for a policy that reads no window. */
  lookback: PolicySettings["lookback"] | null;
}

export interface Activity {
  decisions: number;
  /** The decisions that led to a trade, and those that the band skipped. */
  trades: number;
  withinBand: number;
}

export interface StrategyResult<Weights = BySymbol, Series = number[]> {
  name: string;
  /** A failed strategy has no returns and null metrics; a bankrupt one's returns end early, with -1. */
  status: "ok" | "bankrupt" | "failed";
  error: { date: string; message: string } | null;
  isBenchmark: boolean;
  /** Of a benchmark that is slower than the bars. Its figures, and those against it, are for these dates. */
  sampling?: Sampling;
  /** `policy` and `activity` are missing for a benchmark, and in runs saved before version 0.3. */
  policy?: PolicySummary;
  activity?: Activity;
  /** For `choose`: each of its own decisions. */
  picks?: ({ decided: string } & PartPick)[];
  metrics: Metrics;
  statistics: StrategyStatistics;
  /** What `metrics.costs` is made of. */
  costs?: CostSplit;
  /** Only where money was given. */
  money?: Money;
  taxes?: Taxes;
  largestVolumeShare?: VolumeShare;
  /** Each asset's share of the variance in its windows, on average. */
  riskContributions: Weights;
  /** Each asset's part of `totalReturn`, and the parts that make up the rest. Costs and taxes are negative. */
  contributions?: Weights;
  otherContributions?: { interest: number; costs: number; taxes?: number };
  /** Only where money was given. */
  orders?: OrdersMade<Weights>[];
  returns: Series;
  rebalances: RebalanceResult<Weights>[];
}

export interface BacktestResult<Weights = BySymbol, Series = number[]> extends ResultHeader<"backtest"> {
  excluded: Exclusion[];
  /** How many times the strategies were solved; if that differs, the most. */
  windows: number;
  /** The bootstrap behind the intervals and tests; null when no strategy lasted to the end. */
  comparison: { baseline: string; confidence: number; resamples: number; blockLength: number } | null;
  /** The close that the first return starts from. */
  firstClose: string;
  /** What cash earned beside each return, if `--risk-free` was a series. */
  cashReturns?: number[];
  /** Every asset lasts to the last date and no universe was given, so the list may be one of survivors. */
  hasOnlySurvivors?: boolean;
  /** The date of each return. */
  dates: string[];
  strategies: StrategyResult<Weights, Series>[];
}

/** A result as the engine makes it and the database keeps it: weights are arrays in the order of `data.symbols`. */
export type BacktestRun = BacktestResult<Float64Array, Float64Array>;
export type StrategyRun = BacktestRun["strategies"][number];

/** The first trade's date, and then that of each return. */
export function closesOf({ firstClose, dates }: BacktestRun): string[] {
  return [firstClose, ...dates];
}

export function turnoverOf(rebalances: readonly Pick<RebalanceResult, "isInitial" | "traded">[]): number {
  return rebalances.reduce((total, { isInitial, traded }) => (isInitial ? total : total + traded), 0);
}

export function bySymbol(symbols: readonly string[], values: Float64Array): BySymbol {
  const entries: [string, number][] = [];
  for (let i = 0; i < values.length; i++) if (values[i] !== 0) entries.push([symbols[i], values[i]]);
  return Object.fromEntries(entries);
}

/** The same strategy, with each of its arrays by asset, and its returns, in another form. */
export function mapArrays<Weights, Series, NewWeights, NewSeries>(
  strategy: StrategyResult<Weights, Series>,
  mapWeights: (weights: Weights) => NewWeights,
  mapSeries: (series: Series) => NewSeries,
): StrategyResult<NewWeights, NewSeries> {
  const { riskContributions, contributions, orders, returns, rebalances, ...rest } = strategy;
  return {
    ...rest,
    riskContributions: mapWeights(riskContributions),
    ...(contributions && { contributions: mapWeights(contributions) }),
    returns: mapSeries(returns),
    rebalances: rebalances.map((one) => ({ ...one, weights: mapWeights(one.weights), trades: mapWeights(one.trades) })),
    ...(orders && {
      orders: orders.map((one) => ({ ...one, amounts: mapWeights(one.amounts), costs: mapWeights(one.costs) })),
    }),
  };
}

/** From arrays in the order of `own` to that of `all`. Rebalances between two solves keep sharing one array of targets. */
export function widenStrategy(strategy: StrategyRun, own: readonly string[], all: readonly string[]): StrategyRun {
  if (own === all) return strategy;
  const columns = own.map((symbol) => all.indexOf(symbol));
  const made = new Map<Float64Array, Float64Array>();
  const widen = (values: Float64Array) => {
    const wide = made.get(values) ?? new Float64Array(all.length);
    for (let i = 0; i < values.length; i++) wide[columns[i]] = values[i];
    made.set(values, wide);
    return wide;
  };
  return mapArrays(strategy, widen, (returns) => returns);
}

export function toBacktestResult(run: BacktestRun): BacktestResult {
  const named = (values: Float64Array) => bySymbol(run.data.symbols, values);
  return {
    ...run,
    strategies: run.strategies.map((strategy) => mapArrays(strategy, named, (returns) => [...returns])),
  };
}
