import { valuesByAsset } from "../../common/by-asset.js";
import { utcDate } from "../../common/dates.js";
import { InputError, RunError } from "../../common/errors.js";
import type { Respell } from "../../common/options.js";
import type { RunContext } from "../../common/run-options.js";
import { recordConfig } from "../../config/recorded.js";
import type { OrdersConfig } from "../../config/schema.js";
import { isClosed } from "../../engine/asset-status.js";
import { Costs } from "../../engine/costs/index.js";
import { picksParts, withParts } from "../../engine/policy.js";
import { holdsWhatItNames } from "../../engine/policy-assets.js";
import { byAsset } from "../../engine/walk.js";
import { sum } from "../../numerics/vectors.js";
import { badStrategy } from "../../plugins/read-policies.js";
import { resolvePolicies } from "../../plugins/resolve.js";
import { driveHere } from "../../threads/run-job.js";
import { bySymbol } from "../backtest/result.js";
import { withMatchedSymbols } from "../data/match-symbols.js";
import { prepareStudy } from "../prepare.js";
import { resultHeader, summarizeData } from "../result-header.js";
import { failureWarning, WarningTally } from "../warnings.js";
import { incompleteWarning, lastCloses, oldPricesWarning, orderPrices } from "./closes.js";
import { decideLatest } from "./decide-now.js";
import { openHoldings, valueHoldings } from "./holdings.js";
import { requireRealFunds } from "./real-funds.js";
import type { OrdersResult } from "./result.js";
import { tradesTowards } from "./trades.js";

export interface Orders {
  result: OrdersResult;
  /** To be called once the result has been delivered. Only then does `--if-due` count its decision as announced. */
  confirm(): Promise<void>;
}

export function runOrders(config: OrdersConfig, control: RunContext): Promise<Orders> {
  return withMatchedSymbols(config, control, ordersOf);
}

async function ordersOf(config: OrdersConfig, control: RunContext, respell: Respell): Promise<Orders> {
  if (config.strategies.length > 1) throw new InputError("Orders follow one strategy. Name it with --strategy.");
  const { ifDue, cash, timeLimit } = config;
  const [policy] = await resolvePolicies(config.strategies, { timeLimit, respell });
  const { label } = policy.spec;
  // A pick rests on the parts' whole history, so it needs the schedule too.
  const mode = ifDue || withParts(policy).some(picksParts) ? "live" : "once";
  const loadsAll = config.holdings !== undefined;
  const listed = await openHoldings(config, control);
  const study = await prepareStudy(
    { ...config, simulate: false, execution: mode === "live" ? config.execution : "same-close" },
    [policy],
    control,
    { mode, loadsAll, held: listed.named },
  );
  const { data, context, plans } = study;
  const [plan] = plans;
  const { market } = context;
  const { symbols, dates } = market;
  const date = dates[dates.length - 1];
  const closes = await lastCloses(market, data, config.currency !== undefined);
  requireRealFunds(plan, config, data.quoted);
  const { held, values, wealth, ...account } = valueHoldings(config, listed, symbols, closes);
  const weights = values.map((value) => value / wealth);

  const decision = await driveHere(decideLatest(plan, byAsset(symbols, weights)), control);
  const { last: solvedBar, rebalances } = plan.schedule.periods[decision.period];
  const [solved, decided] = [dates[solvedBar], dates[rebalances[rebalances.length - 1]]];
  if (decision.failure?.isBadInput) throw badStrategy(label, decision.failure.message);
  if (decision.failure) throw new RunError(failureWarning(label, solved, decision.failure.message).message);
  const recorded = recordConfig(config, [policy]);
  const following = ifDue ? await import("./if-due.js") : undefined;
  const log = await following?.openLog(recorded, config.db);
  const unpriced = plan.assets.filter((symbol) => isClosed(market, solvedBar, symbols.indexOf(symbol)));
  const isIncomplete =
    unpriced.length > 0 && withParts(policy).some((one) => !holdsWhatItNames(one) || one.keys.spans.length > 0);
  // Targets that were announced stand until the next solve, whatever has been traded or restated since.
  const targets =
    log?.last?.solved === solved && log.last.isIncomplete === isIncomplete
      ? log.last.targets
      : decision.target && bySymbol(plan.assets, decision.target);
  const target = targets
    ? Float64Array.from(symbols, (symbol) => (Object.hasOwn(targets, symbol) ? targets[symbol] : 0))
    : undefined;
  const matters = (asset: number) => (target?.[asset] ?? 0) !== 0 || held[asset] !== 0;
  const today = utcDate(new Date());
  if (following && !data.isSimulated) {
    const required = withParts(plan).flatMap(({ need, assets }) => (need.latest?.isRequired ? assets : []));
    const watched = symbols.filter((symbol, asset) => matters(asset) || required.includes(symbol));
    const until = config.to !== undefined && config.to < today ? config.to : today;
    following.requireFresh(context, watched, until, config.frequency !== undefined);
  }

  const { prices, warnings: unusual } = orderPrices(market, closes, matters);
  const model = new Costs(config, context);
  const costOf = (asset: number, amount: number) =>
    model.ofTrades({ assets: [asset], amounts: [amount], unit: 1, decided: dates.length - 1 });
  const book = { held, values, prices, symbols, cash, costOf, lots: valuesByAsset(config.lot, symbols, 1, "--lot") };
  const { trades, warnings: rounding } = target
    ? tradesTowards(target, book, config.buyOnly === true)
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

  const tally = new WarningTally();
  tally.add(label, solved, decision.warnings);
  const warnings = [
    ...study.warnings,
    ...account.warnings,
    ...tally.summary(),
    ...(target ? unusual : []),
    ...(isIncomplete ? [incompleteWarning(unpriced, solved, ifDue === true)] : []),
    ...rounding,
  ];
  if (!ifDue && !warnings.some(({ code }) => code === "old-prices")) warnings.push(...oldPricesWarning(date, today));
  const cashAfter = cash - sum(amounts) - sum(costs);
  const result: OrdersResult = {
    ...resultHeader("orders", recorded, summarizeData(context, data), warnings),
    strategy: label,
    date,
    ...(decision.scores && { scores: decision.scores }),
    ...(decision.pick && { pick: decision.pick }),
    wealth,
    fees: sum(costs),
    cashAfter: Math.abs(cashAfter) < 1e-12 * wealth ? 0 : cashAfter,
    ...(account.cashInHoldings !== undefined && { cashInHoldings: account.cashInHoldings }),
    positions: positions.filter((position) => position.held !== 0 || position.targetWeight !== 0),
  };
  if (following === undefined || log === undefined) return { result, confirm: async () => {} };

  const announcement = { decided, solved, isIncomplete, targets: targets ?? null };
  const standing = target && trades.some(Boolean) ? { symbols, target, weights, prices } : undefined;
  const due = following.dueOf(log.last, announcement, plan, decision, standing);
  return {
    result: due ? { ...result, due } : { ...result, due, fees: 0, cashAfter: cash, positions: [] },
    // A decision that needs no trade is noted too. Otherwise later drift would make it due before the next decision.
    confirm: () => log.note(announcement),
  };
}
