// What a backtest says of money, horizons and factors, where they were asked for.

import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { pickKeys } from "../../common/stage.js";
import type { Warning } from "../../common/warning.js";
import { accountFields } from "../../config/schema.js";
import type { BacktestPlan } from "../../engine/account.js";
import { RATE_COLUMN } from "../../engine/context.js";
import { FEWEST_RETURNS_FOR_IMPACT } from "../../engine/costs/impact.js";
import { flowsOf, moneyKeys } from "../../engine/flows.js";
import { Ledger } from "../../engine/ledger.js";
import { createMarket } from "../../engine/market.js";
import { excessReturns } from "../../evaluate/excess.js";
import { internalRateOfReturn } from "../../evaluate/irr.js";
import { regressOnFactors } from "../../evaluate/statistics/factor-regression.js";
import { checkHorizon, replayHorizon } from "../../evaluate/statistics/horizon.js";
import { sampledAt, type Timeline } from "../../evaluate/track-record.js";
import { holdingOf } from "../benchmark.js";
import type { Money, StrategyStatistics, VolumeShare } from "./result.js";

/** Refuses, before any decision is made, keys that contradict each other or that the dates cannot serve. */
export function checkMoney(plan: BacktestPlan): Warning[] {
  const { context, schedule, rules } = plan;
  const { initial, contribute, withdraw, flowEvery, indexFlows, horizon, commission, impact } = rules;
  const flows = flowsOf(context, rules, schedule.firstTrade);
  const hasFlows = contribute !== undefined || withdraw !== undefined || context.side.flows !== undefined;
  const isFunded = Boolean(initial) || flows.regular > 0 || [...flows.listed.values()].some((amount) => amount > 0);
  const [needy] = Object.entries({ withdraw, commission, impact }).find(([, value]) => value) ?? [];
  if (!isFunded && (needy || flows.hasMoney))
    throw new InputError(`${needy ? `--${needy} needs money` : "No money is ever paid in"}. Give --initial.`);
  if (indexFlows && context.inflation === undefined) throw new InputError("--index-flows needs --inflation FILE.");
  if ((indexFlows || flowEvery) && !hasFlows && !horizon)
    throw new InputError(`--${indexFlows ? "index-flows" : "flow-every"} needs --contribute, --withdraw or --flows.`);
  if (impact && schedule.periods[0].last < FEWEST_RETURNS_FOR_IMPACT)
    throw new InputError(
      "--impact needs volumes and returns from before the first trade. Start a month later with --start DATE.",
    );
  if (horizon) checkHorizon(horizon, flows);
  factorsOf(plan);
  return flows.warnings;
}

export function moneyOf({ capital }: Ledger, { closes }: Timeline): Money | undefined {
  if (capital === undefined) return undefined;
  const { initial, contributed, withdrawn, gains, costs, values, paid, depletedAt } = capital;
  const finalValue = values[values.length - 1];
  const received = closes.map((date, bar) => ({ date, amount: -paid[bar] - (bar === 0 ? initial : 0) }));
  const irr = internalRateOfReturn([...received, { date: closes[closes.length - 1], amount: finalValue }]);
  const depletedOn = depletedAt === undefined ? null : closes[depletedAt - capital.firstBar];
  return {
    initial,
    contributed,
    withdrawn,
    gains,
    costs,
    finalValue,
    irr,
    depletedOn,
    values: [...values.subarray(1)],
    flows: [...paid.subarray(1)],
  };
}

/** The same flows, paid into the benchmark without costs. */
export function moneyInBenchmark(
  returns: Float64Array,
  { context, schedule, rules }: BacktestPlan,
  timeline: Timeline,
): Money | undefined {
  const { firstTrade } = schedule;
  if (!flowsOf(context, rules, firstTrade).hasMoney) return undefined;
  const { dates } = context.market;
  const prices = new Float64Array(dates.length).fill(1);
  for (let bar = firstTrade + 1; bar < dates.length; bar++)
    prices[bar] = prices[bar - 1] * (1 + returns[bar - firstTrade - 1]);
  const market = createMarket({ dates, symbols: ["benchmark"], prices }, [...dates.keys()]);
  const free = { ...z.object(accountFields).parse({}), ...pickKeys(moneyKeys, rules) };
  const ledger = new Ledger({ ...context, market }, free, { ...schedule, tradesAtOpen: false });
  ledger.trade(Float64Array.of(1), firstTrade);
  ledger.advanceTo(dates.length - 1);
  return moneyOf(ledger, timeline);
}

export function volumeShareOf(
  { largestTrade }: Ledger,
  { context: { market } }: BacktestPlan,
): VolumeShare | undefined {
  return (
    largestTrade && {
      share: largestTrade.share,
      symbol: market.symbols[largestTrade.asset],
      date: market.dates[largestTrade.bar],
    }
  );
}

const MOST_OF_VOLUME = 0.1;

export function moneyWarnings(
  label: string,
  money: Pick<Money, "depletedOn"> | undefined,
  largest: VolumeShare | undefined,
): Warning[] {
  const warnings: Warning[] = [];
  if (money?.depletedOn)
    warnings.push({
      code: "depleted",
      message: `${label} ran out of money on ${money.depletedOn}. Its returns go on as if it had not.`,
    });
  if (largest && largest.share > MOST_OF_VOLUME) {
    const message = `${label} traded ${Math.round(100 * largest.share)}% of the volume of ${largest.symbol} on ${largest.date}. Above a tenth, real costs are likely to be higher.`;
    warnings.push({ code: "large-trades", message });
  }
  return warnings;
}

/** Throws if they do not cover the backtest. */
function factorsOf(plan: BacktestPlan) {
  return plan.context.factors?.map((factor) => holdingOf(factor, "factor", plan));
}

export function optionalStatistics(
  returns: Float64Array,
  plan: BacktestPlan,
  timeline: Timeline,
): Pick<StrategyStatistics, "horizon" | "factors"> {
  const { context, schedule, rules } = plan;
  const statistics: Pick<StrategyStatistics, "horizon" | "factors"> = {};
  if (rules.horizon) {
    const flows = flowsOf(context, rules, schedule.firstTrade);
    statistics.horizon = replayHorizon(rules.horizon, returns, flows, timeline, schedule.firstTrade);
  }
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
