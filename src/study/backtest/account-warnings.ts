// What the policies' accounts met that a reader of the figures should know.
import { dayNumber } from "../../common/dates.js";
import { count, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { WarningCode } from "../../common/warning-codes.js";
import { formatValue } from "../../config/spec.js";
import type { AssetEvent } from "../../engine/account/journal.js";
import { assetEventsOf } from "../../engine/account/statement.js";
import { LONGEST_CLOSURE } from "../../engine/bars.js";
import type { Timeline } from "../../evaluate/track-record.js";
import { sum } from "../../numerics/vectors.js";
import { volumeShareOf } from "./money.js";
import type { Simulation } from "./simulate.js";

type Labelled = Simulation & { label: string };

export function accountWarnings(simulations: readonly Labelled[]): Warning[] {
  const checks = [depletion, largeTrades, costlyTrades, freeBorrowing, wideBand, bankruptcy];
  return [...assetWarnings(simulations), ...checks.flatMap((check) => simulations.flatMap((one) => check(one) ?? []))];
}

/** Each kind in one line, with the first date for each asset. */
function assetWarnings(simulations: readonly Labelled[]): Warning[] {
  const events = simulations
    .flatMap(({ trader: { account, plan } }) => {
      const { symbols, dates } = plan.context.market;
      return assetEventsOf(account.journal).map((event) => ({
        ...event,
        symbol: symbols[event.asset],
        date: dates[event.bar],
      }));
    })
    .sort((a, b) => a.bar - b.bar || a.asset - b.asset);
  if (events.length === 0) return [];
  const { delistAfter } = simulations[0].trader.plan.rules;
  const kinds: [AssetEvent["kind"], code: WarningCode, what: string][] = [
    ["untradable", "untradable", "Not traded for lack of a price or of volume, while the other assets shared the rest"],
    ["delisted", "delisted", `Closed after ${count(delistAfter, "bar")} without a price (see --delisting-return)`],
    ["relisted", "relisted", "Closed for lack of a price, and put back when they had one again"],
    ["frozen", "frozen-price", "Traded at a price that had not moved for a month, which may have been impossible"],
    [
      "long-wait",
      "long-wait",
      `Trades waited over ${LONGEST_CLOSURE} days for all markets to be open (see --frequency)`,
    ],
  ];
  return kinds.flatMap(([kind, code, what]) => {
    const firstDates = new Map<string, string>();
    for (const event of events)
      if (event.kind === kind && !firstDates.has(event.symbol)) firstDates.set(event.symbol, event.date);
    const places = [...firstDates].map(([symbol, date]) => `${symbol} (${date})`);
    return places.length > 0
      ? [{ code, message: `${what}: ${listSome(places, 4)}.`, symbols: [...firstDates.keys()] }]
      : [];
  });
}

const dateOf = ({ trader }: Labelled, bar: number) => trader.plan.context.market.dates[bar];

function depletion(simulation: Labelled): Warning | undefined {
  const { journal, isBankrupt } = simulation.trader.account;
  if (journal.initial === undefined) return undefined;
  const [first] = journal.all("depleted");
  const after = isBankrupt ? "" : " Its returns go on as if it had not.";
  return (
    first && {
      code: "depleted",
      message: `${simulation.label} ran out of money on ${dateOf(simulation, first.bar)}.${after}`,
    }
  );
}

const MOST_OF_VOLUME = 0.1;

function largeTrades({ label, trader }: Labelled): Warning | undefined {
  const largest = trader.plan.context.market.dollarVolumes && volumeShareOf(trader);
  if (largest === undefined || largest.share <= MOST_OF_VOLUME) return undefined;
  const message = `${label} traded ${Math.round(100 * largest.share)}% of the volume of ${largest.symbol} on ${largest.date}. Above a tenth, real costs are likely to be higher.`;
  return { code: "large-trades", message };
}

const MOST_COST_OF_A_TRADE = 0.03;

function costlyTrades(simulation: Labelled): Warning | undefined {
  const { label, trader, rebalances } = simulation;
  if (!trader.plan.rules.commission || rebalances.length === 0) return undefined;
  const { cost, executed } = rebalances.reduce((most, one) => (one.cost > most.cost ? one : most));
  const message = `${label} paid ${Math.round(100 * cost)}% of its account for one rebalance, on ${dateOf(simulation, executed)}. Commissions on so little money weigh heavily on its returns.`;
  return cost > MOST_COST_OF_A_TRADE ? { code: "costly-trades", message } : undefined;
}

/** A smaller loan than this share of the wealth hardly matters. */
const LEAST_LOAN = 0.01;

function freeBorrowing(simulation: Labelled): Warning | undefined {
  const { label, trader, rebalances } = simulation;
  const { context, rules } = trader.plan;
  if (rules.marginRate !== undefined || context.side.rate || context.riskFree[0] !== 0) return undefined;
  const isFree = (target: Float64Array) => !rules.borrowRate || target.some((weight) => weight < 0);
  const loan = rebalances.find(({ target }) => sum(target) > 1 + LEAST_LOAN && isFree(target));
  const message = `${label} borrows cash at a rate of zero, which flatters its leverage. Give --risk-free, and --margin-rate for what a broker adds.`;
  return loan && { code: "free-borrowing", message };
}

function wideBand({ label, trader: { skipped, plan }, rebalances }: Labelled): Warning | undefined {
  if (!skipped.isTooWide) return undefined;
  const decisions = count(skipped.count + rebalances.length, "decision");
  const message = `${label}: a band of ${formatValue(plan.rules.band)} skipped ${skipped.count} of ${decisions}, and cannot see a smaller position enter or leave. Narrow it, or make it relative to each target, as in band=25%.`;
  return { code: "band-too-wide", message };
}

function bankruptcy(simulation: Labelled): Warning | undefined {
  const { journal, isBankrupt } = simulation.trader.account;
  if (!isBankrupt) return undefined;
  const { opening, closing, bars, firstBar } = journal;
  const loss = `${(100 * (1 - closing[bars - 1] / opening[bars - 1])).toFixed(1)}%`;
  const message = `${simulation.label} went bankrupt on ${dateOf(simulation, firstBar + bars)}, losing ${loss} in that bar. Its figures end there.`;
  return { code: "bankrupt", message };
}

/** A calendar year's first and last closes may lie this little apart. */
const DAYS_IN_A_SHORT_YEAR = 358;

export function shortPeriodWarning({ closes }: Pick<Timeline, "closes">): Warning[] {
  const days = dayNumber(closes[closes.length - 1]) - dayNumber(closes[0]);
  const message = `The returns cover only ${count(days, "day")}, so CAGR and the other yearly figures are stretched from under a year. Look at the total return, or widen the dates.`;
  return days < DAYS_IN_A_SHORT_YEAR ? [{ code: "short-period", message }] : [];
}
