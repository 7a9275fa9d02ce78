import { utcDate } from "../../common/dates.js";
import { InputError, RunError } from "../../common/errors.js";
import type { RunContext } from "../../common/run-options.js";
import { listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { recordConfig } from "../../config/recorded.js";
import type { OrdersConfig } from "../../config/schema.js";
import { readHoldings } from "../../data/read-holdings.js";
import { Costs } from "../../engine/costs/index.js";
import { planTrade } from "../../engine/trade-plan.js";
import { decide, openWindow } from "../../engine/walk.js";
import { chooseLots, type LotProblem } from "../../engine/whole-lots.js";
import { sum } from "../../numerics/vectors.js";
import { withWorkspace } from "../../numerics/workspace.js";
import { badStrategy, resolvePolicies } from "../../plugins/resolve.js";
import { heedSignals, untilCtrlC } from "../../threads/interrupt.js";
import { prepareStudy } from "../prepare.js";
import { type ResultHeader, resultHeader, summarizeData } from "../result-header.js";
import { failureWarning, WarningTally } from "../warnings.js";
import { lastCloses, oldPricesWarning } from "./closes.js";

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

export async function runOrders(config: OrdersConfig, control: RunContext): Promise<OrdersResult> {
  if (config.strategies.length > 1) throw new InputError("Orders follow one strategy. Name it with --strategy.");
  const [policy] = await resolvePolicies(config.strategies, config);
  const { label } = policy.spec;
  const study = await prepareStudy({ ...config, simulate: false }, [policy], control);
  const { data, context } = study;
  const { market } = context;
  const { symbols } = market;
  const [range] = study.schedule.periods;
  const date = market.dates[range.last];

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
      decide(context, openWindow(context, range), policy, policy.needsHoldings ? weights : undefined),
    );
  await heedSignals();
  const { target, failure, warnings: raised } = control.heedsCtrlC ? untilCtrlC(makeDecision) : makeDecision();
  if (failure?.isBadInput) throw badStrategy(label, failure.message);
  if (failure) throw new RunError(failureWarning(label, date, failure.message).message);
  const tally = new WarningTally();
  tally.add(label, date, raised);

  const prices = Float64Array.from(closes, (last) =>
    last !== undefined && last.date >= date ? last.close : Number.NaN,
  );
  const model = new Costs(config, context);
  const costOf = (asset: number, amount: number) =>
    model.ofTrades({ assets: [asset], amounts: [amount], unit: 1, decided: range.last });
  const { trades, warnings: traded } = target
    ? tradesTowards(target, { held, values, prices, symbols, costOf }, config)
    : { trades: held.map(() => 0), warnings: [] };
  const amounts = trades.map((shares, i) => (shares === 0 ? 0 : shares * prices[i]));
  const costs = amounts.map((amount, i) => costOf(i, amount));
  const positions = symbols.map((symbol, i) => ({
    symbol,
    price: closes[i]?.close ?? 0,
    held: held[i],
    shares: trades[i],
    fee: costs[i],
    targetWeight: (target ?? weights)[i],
    weightAfter: (values[i] + amounts[i]) / (wealth - sum(costs)),
  }));
  const warnings = [...study.warnings, ...tally.summary(1), ...traded];
  if (!warnings.some(({ code }) => code === "old-prices"))
    warnings.push(...oldPricesWarning(date, utcDate(new Date())));
  const cashAfter = config.cash - sum(amounts) - sum(costs);
  return {
    ...resultHeader("orders", recordConfig(config, [policy]), summarizeData(context, data.isSimulated), warnings),
    strategy: label,
    date,
    wealth,
    fees: sum(costs),
    cashAfter: Math.abs(cashAfter) < 1e-12 * wealth ? 0 : cashAfter,
    positions: positions.filter((position) => position.held !== 0 || position.targetWeight !== 0),
  };
}

interface Book extends Pick<LotProblem, "costOf"> {
  symbols: readonly string[];
  held: Float64Array;
  values: Float64Array;
  prices: Float64Array;
}

function tradesTowards(target: Float64Array, { symbols, held, values, prices, costOf }: Book, config: OrdersConfig) {
  const { cash, lot } = config;
  const { untradable, frozen, reserved, scale } = planTrade(target, values, prices, 0);
  const scaled = target.map((weight, i) => (untradable.includes(i) ? 0 : weight * scale));
  const lots = chooseLots({
    held,
    prices,
    target: scaled,
    cash,
    alsoCounted: frozen - reserved,
    lot,
    costOf,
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
