// What a backtest says of money, horizons and factors, where they were asked for.

import { RATE_COLUMN } from "../../data/side-data.js";
import type { Journal } from "../../engine/account/journal.js";
import type { BacktestPlan } from "../../engine/account/rules.js";
import { moneyIn, taxesIn } from "../../engine/account/statement.js";
import { isTaxed } from "../../engine/account/taxes.js";
import type { Trader } from "../../engine/account/trader.js";
import { excessReturns } from "../../evaluate/excess.js";
import { internalRateOfReturn } from "../../evaluate/irr.js";
import { regressOnFactors } from "../../evaluate/statistics/factor-regression.js";
import { resamplePaths } from "../../evaluate/statistics/horizon-paths.js";
import { replayStarts } from "../../evaluate/statistics/horizon-starts.js";
import { sampledAt, type Timeline } from "../../evaluate/track-record.js";
import { holdingOf } from "../benchmark.js";
import type { Money, OrdersMade, StrategyStatistics, VolumeShare } from "./result.js";

export function moneyOf({ account: { journal }, plan }: Trader, { closes }: Timeline): Money | undefined {
  const statement = moneyIn(journal);
  if (statement === undefined) return undefined;
  const { values, paid, depletedAt, ...sums } = statement;
  const finalValue = values[values.length - 1];
  const received = closes.map((date, bar) => ({ date, amount: -paid[bar] - (bar === 0 ? sums.initial : 0) }));
  const taxes = isTaxed(plan.rules) ? taxesIn(journal) : undefined;
  return {
    ...sums,
    finalValue,
    ...(taxes && { taxes: taxes.paid, afterTax: finalValue - taxes.owedOnSale }),
    irr: internalRateOfReturn([...received, { date: closes[closes.length - 1], amount: finalValue }]),
    depletedOn: depletedAt === undefined ? null : closes[depletedAt - journal.firstBar],
    values: [...values.subarray(1)],
    flows: [...paid.subarray(1)],
  };
}

/** Undefined in a study without money. */
export function ordersOf(journal: Journal, dates: readonly string[]): OrdersMade<Float64Array>[] | undefined {
  if (journal.initial === undefined) return undefined;
  return journal
    .all("trade")
    .flatMap(({ bar, rebalance, tax, fills }) =>
      fills?.amounts.some(Boolean)
        ? [{ date: dates[bar], reason: rebalance ? "rebalance" : tax?.inReturns ? "taxes" : "flow", ...fills }]
        : [],
    );
}

export function volumeShareOf({ account, plan }: Trader): VolumeShare | undefined {
  const { symbols, dates } = plan.context.market;
  const largest = account.journal.all("volume").at(-1);
  return largest && { share: largest.share, symbol: symbols[largest.asset], date: dates[largest.bar] };
}

/** The factors' returns. Throws if they do not cover the backtest. */
export function factorsOf(plan: BacktestPlan) {
  return plan.context.factors?.map((factor) => holdingOf(factor, "factor", plan));
}

export function optionalStatistics(
  { plan, flows, account }: Trader,
  { returns, ...timeline }: Timeline & { returns: Float64Array },
): Pick<StrategyStatistics, "horizon" | "factors"> {
  const { horizon, paths } = plan.rules;
  const statistics: Pick<StrategyStatistics, "horizon" | "factors"> = {};
  if (horizon && !paths) statistics.horizon = replayStarts(horizon, plan, flows, account.journal);
  // The returns of a bankrupt strategy lack the dates that the others' paths are drawn on.
  if (horizon && paths && !account.isBankrupt)
    statistics.horizon = resamplePaths(horizon, paths, plan, flows, account.journal);
  const held = factorsOf(plan);
  if (held) {
    const priced = held.map(({ pricedOn }) => new Set(pricedOn));
    const closes = timeline.closes.filter((date) => priced.every((dates) => dates.has(date)));
    const sampling = { closes, periodsPerYear: (held[0].sampling ?? timeline).periodsPerYear };
    const sample = (series: Float64Array) => sampledAt({ ...timeline, returns: series }, sampling);
    const { [RATE_COLUMN]: rate, ...factors } = Object.fromEntries(
      held.map((one) => [one.name, sample(one.returns).returns]),
    );
    const own = sample(returns);
    statistics.factors = regressOnFactors(
      excessReturns(own.returns, rate ?? own.riskFree),
      factors,
      sampling.periodsPerYear,
    );
  }
  return statistics;
}
