// How far to trust each strategy's figures: in sample against out of sample, and tests of its Sharpe ratio.

import { InputError } from "../../common/errors.js";
import { didYouMean } from "../../common/text.js";
import { firstBarFrom } from "../../engine/calendar.js";
import type { BacktestContext } from "../../engine/context.js";
import { type Schedule, tradeBarOf } from "../../engine/schedule.js";
import type { Decision } from "../../engine/walk.js";
import { excessReturns } from "../../evaluate/excess.js";
import { computeMetrics } from "../../evaluate/metrics.js";
import { beyondRounding, TAIL } from "../../evaluate/performance.js";
import { backtestVar } from "../../evaluate/statistics/backtest-var.js";
import { compareSharpeRatios } from "../../evaluate/statistics/compare-sharpe.js";
import { type Sampling, sampledAt, type Timeline, type TrackRecord } from "../../evaluate/track-record.js";
import { finiteOrNull } from "../../numerics/descriptive.js";
import { normalQuantile } from "../../numerics/normal.js";
import { randomStream } from "../../numerics/random.js";
import { addMultiple } from "../../numerics/vectors.js";
import type { BacktestRun, StrategyRun, StrategyStatistics } from "./result.js";

export function noStatistics(): StrategyStatistics {
  return { sharpeInterval: null, versusBaseline: null, inSample: { sharpe: null, volatility: null }, varTest: null };
}

/**
 * Averages the windows' forecasts, each weighted by the bars from its trade to the next window's. With P bars a year:
 * volatility = sqrt(P x mean variance), Sharpe = P x mean excess return / volatility, and VaR = z x volatility - mean.
 */
export function judgeForecasts(
  context: BacktestContext,
  schedule: Schedule,
  decisions: readonly Decision[],
  returns: Float64Array,
) {
  const { periods } = schedule;
  const firstReturnOf = (period: number) => tradeBarOf(schedule, periods[period].last) - schedule.firstTrade;
  const zScore = normalQuantile(1 - TAIL);
  const valuesAtRisk = new Float64Array(returns.length).fill(Number.NaN);
  const riskContributions = new Float64Array(context.market.symbols.length);
  // Rates are summed as differences from the first, so that a constant rate adds no rounding.
  const firstRate = context.riskFree[periods[0].last];
  let [bars, means, rateRises, variances] = [0, 0, 0, 0];
  decisions.forEach(({ forecast }, i) => {
    if (forecast === undefined || !(beyondRounding(forecast.volatility) > 0)) return;
    const start = firstReturnOf(i);
    const end = Math.min(returns.length, i + 1 < periods.length ? firstReturnOf(i + 1) : returns.length);
    const length = Math.max(0, end - start);
    valuesAtRisk.fill(zScore * forecast.volatility - forecast.mean, start, end);
    bars += length;
    means += length * forecast.mean;
    rateRises += length * (context.riskFree[periods[i].last] - firstRate);
    variances += length * forecast.volatility ** 2;
    addMultiple(riskContributions, length, forecast.riskShares);
  });
  if (bars === 0) return { statistics: noStatistics(), riskContributions };

  const volatility = Math.sqrt((context.periodsPerYear * variances) / bars);
  const sharpe = (context.periodsPerYear * (means / bars - firstRate - rateRises / bars)) / volatility;
  const inSample = { sharpe: finiteOrNull(sharpe), volatility: finiteOrNull(volatility) };
  return {
    statistics: { ...noStatistics(), inSample, varTest: backtestVar(returns, valuesAtRisk, 1 - TAIL) },
    riskContributions: riskContributions.map((share) => share / bars),
  };
}

/** Undefined unless the date falls within the returns. */
export function recordSince(date: string | undefined, record: TrackRecord): StrategyStatistics["sincePublished"] {
  const { closes, returns, riskFree } = record;
  const start = date === undefined ? 0 : firstBarFrom(closes, date);
  if (start === 0 || start >= returns.length) return undefined;
  const later = { closes: closes.slice(start), returns: returns.subarray(start), riskFree: riskFree.subarray(start) };
  const { cagr, sharpe, maxDrawdown } = computeMetrics({
    ...record,
    ...later,
    inflation: undefined,
    benchmark: undefined,
  });
  return { from: closes[start], cagr, sharpe, maxDrawdown };
}

export function checkBaseline(baseline: string | undefined, names: readonly string[]): void {
  if (baseline === undefined || names.includes(baseline)) return;
  throw new InputError(
    `--baseline ${baseline} is none of the strategies.${didYouMean(baseline, names) || ` Choose from ${names.join(", ")}.`}`,
  );
}

/** Fills in the intervals and tests of the strategies that lasted to the end. */
export function compareStrategies(
  strategies: readonly StrategyRun[],
  wanted: string | undefined,
  timeline: Timeline,
  seed: number,
): BacktestRun["comparison"] {
  const finishers = strategies.filter(({ status }) => status === "ok");
  if (finishers.length === 0) return null;
  const baseline = Math.max(
    0,
    finishers.findIndex(({ name }) => name === wanted),
  );
  const compareAt = (sampling?: Sampling) =>
    compareSharpeRatios({
      excessReturns: finishers
        .map(({ returns }) => sampledAt({ ...timeline, returns }, sampling))
        .map(({ returns, riskFree }) => excessReturns(returns, riskFree)),
      baseline,
      periodsPerYear: (sampling ?? timeline).periodsPerYear,
      random: randomStream(seed, "bootstrap"),
    });
  // With a slower benchmark, the tests use only the dates that it has. Each interval uses the same dates as its Sharpe
  // ratio.
  const sampling = finishers.find((one) => one.sampling)?.sampling;
  const { series, ...method } = compareAt(sampling);
  const onAllBars = sampling ? compareAt().series : series;
  series.forEach(({ difference, differenceInterval, pValue, adjustedPValue }, i) => {
    const isTested = difference !== null && pValue !== null && adjustedPValue !== null;
    finishers[i].statistics.sharpeInterval = (finishers[i].sampling ? series : onAllBars)[i].interval;
    finishers[i].statistics.versusBaseline = isTested
      ? { difference, interval: differenceInterval, pValue, adjustedPValue }
      : null;
  });
  return { baseline: finishers[baseline].name, ...method };
}
