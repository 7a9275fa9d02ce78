import { InputError } from "../common/errors.js";
import { didYouMean } from "../common/text.js";
import type { Warn } from "../common/warning.js";
import { sliceDates } from "../data/panel.js";
import type { Membership, SideData } from "../data/side-data.js";
import { RATE_COLUMN } from "../data/side-data.js";
import type { WindowContext } from "../estimate/estimator.js";
import { shareOfLastPeriod, startOfSpan } from "./calendar.js";
import type { Market } from "./market.js";
import type { WindowRange } from "./schedule.js";
import { type AlignedSeries, returnsWithin } from "./side-series.js";

/** What is the same for every decision on some assets. Plain data, so that it can be sent to another thread. */
export interface BacktestContext {
  market: Market;
  /** The assets that are chosen from, if the market has others that are only named. */
  candidates?: readonly string[];
  side: SideData;
  periodsPerYear: number;
  /** By bar: the rate known at its close, which cash earns over the next bar. */
  riskFree: Float64Array;
  /** The price index, by bar. */
  inflation?: Float64Array;
  /** By asset, when it belongs to `--universe`. */
  memberships?: Membership[][];
  benchmark?: AlignedSeries;
  factors?: AlignedSeries[];
  seed: number;
  maxStale: number;
  /** Whether each decision records what its window promised. */
  forecasts: boolean;
}

/** What one decision rests on, besides its window. */
export interface DecisionContext {
  seed: number;
  fundamentals: SideData["fundamentals"];
  /** The weights now held, by symbol; given only to a policy that `needsHoldings`. */
  holdings?: ReadonlyMap<string, number>;
  /** For a policy whose parts decide in windows of their own: what the part at this position wants held. */
  targetsOf?(part: number, run: number): ReadonlyMap<string, number>;
  candidates?(): ReadonlySet<string>;
  explain?(scores: Record<string, number>): void;
  warn: Warn;
}

/** What cash earns over each bar from the close at `first` to that at `last`. An unfinished period counts by its days. */
export function cashReturnsBetween(context: BacktestContext, first: number, last: number): Float64Array {
  const { market, riskFree, periodsPerYear } = context;
  const returns = riskFree.slice(first, last);
  if (last === market.dates.length - 1) returns[returns.length - 1] *= shareOfLastPeriod(market.dates, periodsPerYear);
  return returns;
}

export function windowContextOf(context: BacktestContext, range: WindowRange): WindowContext {
  const { market, side, periodsPerYear, riskFree, benchmark, factors } = context;
  const base = datedContext(side, market.dates[range.last], riskFree[range.last], periodsPerYear);
  const ratesFrom = (first: number) => {
    if (!Number.isNaN(riskFree[first])) return cashReturnsBetween(context, first, range.last);
    throw new InputError(
      `--risk-free has no rate by ${market.dates[first]}, where this window starts. Start later with --start.`,
    );
  };
  base.cashReturns = () => ratesFrom(range.first);
  base.cashGrowthOver = (span) => {
    const first = startOfSpan(market.dates, range.last, span);
    return first < 0 ? Number.NaN : ratesFrom(first).reduce((growth, rate) => growth * (1 + rate), 1) - 1;
  };
  if (benchmark)
    base.benchmarkReturns = () => returnsWithin(benchmark, `the benchmark ${benchmark.name}`, market.dates, range);
  if (factors) {
    const proper = factors.filter(({ name }) => name !== RATE_COLUMN);
    base.factorReturns = () =>
      proper.map((factor) => returnsWithin(factor, `the factor ${factor.name}`, market.dates, range));
  }
  return base;
}

/** Without any bars. An empty `date` cuts nothing off. */
export function datedContext(side: SideData, date: string, riskFree: number, periodsPerYear: number): WindowContext {
  const find = <Value>(named: Readonly<Record<string, Value>>, name: string) => {
    if (Object.hasOwn(named, name)) return named[name];
    throw new InputError(
      `the study has read no "${name}".${didYouMean(String(name), Object.keys(named))} Pass --series NAME=FILE.`,
    );
  };
  return {
    date,
    riskFree,
    periodsPerYear,
    table: (name) => sliceDates(find(side.tables, name), undefined, date || undefined),
    groupsIn: (file) => find(side.groups, file),
    cashReturns: () => new Float64Array(0),
    cashGrowthOver: () => Number.NaN,
    factorReturns: () => undefined,
    benchmarkReturns() {
      throw new InputError("tracking error needs --benchmark.");
    },
  };
}
