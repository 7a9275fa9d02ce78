// A backtest's policies, for the count of what has been tried.
import { digestOf } from "../common/exact-json.js";
import { excessReturns } from "../evaluate/excess.js";
import { skewnessAndKurtosis } from "../evaluate/statistics/deflated-sharpe.js";
import { cashReturnsOver } from "../saved/common-period.js";
import { type BacktestRun, closesOf } from "../study/backtest/result.js";
import type { Variant } from "./protocol.js";

/** The keys, besides the dates, that make two Sharpe ratios unlike. */
const BASIS = /^(riskFree|currency|frequency|commission|impact|.*[cC]ostBps|tax.*|lots)$/;

/**
 * A variant is a policy's keys, assets and schedule. Changing its name, the money or the costs does not make a new one.
 */
export function variantsOf(run: BacktestRun): Variant[] {
  const { config, data, firstClose, dates, strategies } = run;
  const { periodsPerYear } = data;
  const cash = cashReturnsOver({ closes: closesOf(run), periodsPerYear }, run);
  const basis = digestOf([firstClose, dates.at(-1), Object.entries(config).filter(([key]) => BASIS.test(key))]);
  return strategies.flatMap(({ name, policy, status, metrics: { sharpe }, returns }, i) => {
    const shape = skewnessAndKurtosis(excessReturns(returns, cash));
    if (policy === undefined || status !== "ok" || sharpe === null || shape === undefined) return [];
    const { label: _label, ...keys } = (config.strategies as Record<string, unknown>[])[i];
    const id = digestOf([keys, { ...policy, fee: null, flowsTo: null }]);
    return [{ id, name, basis, sharpe, observations: returns.length, periodsPerYear, ...shape }];
  });
}
