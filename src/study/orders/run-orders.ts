import { utcDate } from "../../common/dates.js";
import { InputError, RunError } from "../../common/errors.js";
import { packageVersion } from "../../common/package.js";
import { count, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { listExclusions } from "../../engine/eligibility.js";
import { shareOut } from "../../engine/share-out.js";
import { decide, openWindow } from "../../engine/walk.js";
import { chooseLots } from "../../engine/whole-lots.js";
import { sum } from "../../numerics/vectors.js";
import { withWorkspace } from "../../numerics/workspace.js";
import type { ResultHeader } from "../backtest/result.js";
import { recordConfig } from "../config/recorded.js";
import type { OrdersConfig } from "../config/schema.js";
import type { RunContext } from "../context.js";
import { costRatesOf, courseOf, marketOf, summarizeData } from "../course.js";
import { loadStudyData } from "../load-data.js";
import { badStrategy, checkNamedSymbols, resolveStrategies } from "../strategies/entry.js";
import { heedSignals, untilCtrlC } from "../threads/interrupt.js";
import { exclusionWarnings, failureWarning, requireEligible, WarningTally } from "../warnings.js";
import { lastCloses, oldPricesWarning } from "./closes.js";
import { readHoldings } from "./holdings-file.js";

/** An asset that is held or wanted. Amounts are in the currency of the prices. */
export interface Position {
  symbol: string;
  price: number;
  held: number;
  /** Shares to buy, or if negative to sell. */
  shares: number;
  fee: number;
  targetWeight: number;
  weightAfter: number;
}

export interface OrdersResult extends ResultHeader<"orders"> {
  strategy: string;
  date: string;
  /** Before the trades. */
  wealth: number;
  fees: number;
  cashAfter: number;
  positions: Position[];
}

export async function runOrders(config: OrdersConfig, context: RunContext): Promise<OrdersResult> {
  if (config.strategies.length > 1) throw new InputError("Orders follow one strategy. Name it with --strategy.");
  const [entry] = await resolveStrategies(config.strategies, config);
  const data = await loadStudyData({ ...config, simulate: false }, context);
  const { market, warnings: skipped } = marketOf(data.panel, config.lookback);
  const { dates, symbols } = market;
  if (dates.length < config.lookback) {
    throw new InputError(
      `Too little history: --lookback is ${config.lookback}, and the data has ${count(dates.length, "bar")}. Shorten it.`,
    );
  }
  checkNamedSymbols([entry], symbols);
  const { course, warnings: rhythm } = courseOf(market, config, data.fundamentals);
  const span = { first: config.expanding ? 0 : dates.length - config.lookback, last: dates.length - 1 };
  const date = dates[span.last];
  const excluded = listExclusions(market, [span], config.maxStale);
  requireEligible(excluded, symbols.length, 1, config.maxStale);

  const closes = await lastCloses(market, data, config);
  const held =
    config.holdings === undefined
      ? new Float64Array(symbols.length)
      : await readHoldings(config.holdings, symbols, config);
  const values = held.map((shares, i) => (shares === 0 ? 0 : shares * (closes[i]?.close ?? Number.NaN)));
  const unpriced = symbols.filter((_, i) => Number.isNaN(values[i]));
  if (unpriced.length > 0)
    throw new InputError(`There is no price for the holding of ${listSome(unpriced)}. Widen the dates.`);
  const wealth = config.cash + sum(values);
  if (wealth <= 0) throw new InputError("There is nothing to invest. Give --cash, --holdings or both.");

  const weights = values.map((value) => value / wealth);
  const makeDecision = () =>
    withWorkspace(() =>
      decide(course, openWindow(course, span), entry.policy, entry.policy.needsHoldings ? weights : undefined),
    );
  await heedSignals();
  const { target, failure, warnings: raised } = context.heedsCtrlC ? untilCtrlC(makeDecision) : makeDecision();
  if (failure?.isBadInput) throw badStrategy(entry.label, failure.message);
  if (failure) throw new RunError(failureWarning(entry.label, date, failure.message).message);
  const tally = new WarningTally();
  tally.add(entry.label, date, raised);

  const prices = Float64Array.from(closes, (last) =>
    last !== undefined && last.date >= date ? last.close : Number.NaN,
  );
  const { trades, warnings: traded } = target
    ? tradesTowards(target, { held, values, prices, symbols }, config)
    : { trades: held.map(() => 0), warnings: [] };
  const { buyCost, sellCost } = costRatesOf(config);
  const amounts = trades.map((shares, i) => (shares === 0 ? 0 : shares * prices[i]));
  const costs = amounts.map((amount) => Math.abs(amount) * (amount > 0 ? buyCost : sellCost));
  const positions = symbols.map((symbol, i) => ({
    symbol,
    price: closes[i]?.close ?? 0,
    held: held[i],
    shares: trades[i],
    fee: costs[i],
    targetWeight: (target ?? weights)[i],
    weightAfter: (values[i] + amounts[i]) / (wealth - sum(costs)),
  }));
  const warnings = [
    ...data.warnings,
    ...skipped,
    ...rhythm,
    ...exclusionWarnings(excluded, 1, config.maxStale),
    ...tally.summary(1),
    ...traded,
  ];
  const isOldKnown = warnings.some(({ code }) => code === "old-prices");
  const cashAfter = config.cash - sum(amounts) - sum(costs);
  return {
    schemaVersion: 1,
    kind: "orders",
    version: packageVersion(),
    config: recordConfig(config, [entry]),
    data: summarizeData(course, data.isSimulated),
    warnings: [...warnings, ...(isOldKnown ? [] : oldPricesWarning(date, utcDate(new Date())))],
    strategy: entry.label,
    date,
    wealth,
    fees: sum(costs),
    cashAfter: Math.abs(cashAfter) < 1e-12 * wealth ? 0 : cashAfter,
    positions: positions.filter((position) => position.held !== 0 || position.targetWeight !== 0),
  };
}

interface Book {
  symbols: readonly string[];
  held: Float64Array;
  values: Float64Array;
  prices: Float64Array;
}

function tradesTowards(target: Float64Array, { symbols, held, values, prices }: Book, config: OrdersConfig) {
  const { cash, lot } = config;
  const { untradable, frozen, reserved, stretch } = shareOut(target, values, prices, 0);
  const stretched = target.map((weight, i) => (untradable.includes(i) ? 0 : weight * stretch));
  const lots = chooseLots({
    held,
    prices,
    target: stretched,
    cash,
    alsoCounted: frozen - reserved,
    lot,
    ...costRatesOf(config),
  });
  // Twelve digits undo the rounding of a fractional lot.
  const trades = lots.map((whole) => Number((whole * lot).toPrecision(12)));

  const warn = (code: string, assets: readonly number[], text: string): Warning[] => {
    const named = assets.map((i) => symbols[i]);
    return named.length > 0 ? [{ code, message: `${text}: ${listSome(named, 8)}.`, symbols: named }] : [];
  };
  const leftOver = [...held.keys()].filter(
    (i) => target[i] === 0 && !untradable.includes(i) && Math.abs(held[i] + trades[i]) > 1e-9 * lot,
  );
  return {
    trades,
    warnings: [
      ...warn("untradable", untradable, "Kept as they are for lack of a price on the last bar"),
      ...warn("odd-lots", leftOver, "Less than a lot is left of assets that the target does not hold"),
    ],
  };
}
