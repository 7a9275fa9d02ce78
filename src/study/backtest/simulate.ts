// From a policy's decisions to its track record.
import type { BacktestPlan } from "../../engine/account/rules.js";
import { costSharesOf, type ExecutedRebalance, rebalancesOf, returnsOf } from "../../engine/account/statement.js";
import { isTaxed } from "../../engine/account/taxes.js";
import { Trader } from "../../engine/account/trader.js";
import { cashReturnsBetween } from "../../engine/context.js";
import { type CostSplit, totalOf } from "../../engine/costs/cost-model.js";
import { NO_TRADE } from "../../engine/costs/trading.js";
import type { Decision } from "../../engine/walk.js";
import type { Timeline, TrackRecord } from "../../evaluate/track-record.js";
import { type Activity, turnoverOf } from "./result.js";

export interface Simulation {
  trader: Trader;
  record: TrackRecord;
  rebalances: ExecutedRebalance[];
  costs: CostSplit;
  /** The decisions that were made while the policy was solvent. */
  decisions: readonly Decision[];
  failure?: { date: string; message: string };
}

const SELLS_SHORT = { message: "it sells short, and taxes on short positions are not modelled. Run it without taxes." };
const isShort = (weight: number) => weight < -1e-9;

export function timelineOf({ context, schedule: { firstTrade } }: Omit<BacktestPlan, "rules">): Timeline {
  const { market, periodsPerYear, inflation } = context;
  return {
    closes: market.dates.slice(firstTrade),
    riskFree: cashReturnsBetween(context, firstTrade, market.dates.length - 1),
    periodsPerYear,
    inflation: inflation?.subarray(firstTrade),
  };
}

export function simulate(
  plan: BacktestPlan,
  timeline: Timeline,
  made: readonly Decision[],
  { isItemised = false } = {},
): Simulation {
  const { context, schedule } = plan;
  const trader = new Trader(plan, isItemised);
  let failure: Simulation["failure"];
  let used = 0;
  for (; used < made.length && !failure; used++) {
    const period = schedule.periods[used];
    trader.advanceTo(period.last);
    if (trader.account.isBankrupt) break;
    const fault =
      made[used].failure ?? (isTaxed(plan.rules) && made[used].target?.some(isShort) ? SELLS_SHORT : undefined);
    if (fault) failure = { date: context.market.dates[period.last], message: fault.message };
    else trader.follow(period, made[used]);
  }
  trader.close();

  const { journal } = trader.account;
  const [rebalances, costs] = [rebalancesOf(journal), costSharesOf(journal)];
  const record = { ...timeline, returns: returnsOf(journal), traded: turnoverOf(rebalances), costs: totalOf(costs) };
  return { trader, record, rebalances, costs, decisions: made.slice(0, used), failure };
}

/** For `choose`, a bar counts as a decision only if it picked anew or a picked part traded. */
export function activityOf({ trader, decisions, rebalances }: Simulation, picksParts: boolean): Activity {
  const periods = trader.plan.schedule.periods.filter((_, i) => (picksParts ? decisions[i]?.target : decisions[i]));
  return {
    decisions: periods.reduce((total, period) => total + period.rebalances.length, 0),
    trades: rebalances.filter(({ traded }) => traded > NO_TRADE).length,
    withinBand: trader.skipped.count,
  };
}
