// What an account's journal says: returns, trades, costs, money, taxes, and each asset's part of the return.
import { addCosts, type CostSplit, noCosts, totalOf } from "../costs/cost-model.js";
import type { AssetEvent, Journal, Rebalance, TaxByKind, TaxYear } from "./journal.js";
import { totalTax } from "./taxes.js";

/** Time-weighted: closing / opening - 1. The opening wealth includes the flow at the close before. */
export function returnsOf({ opening, closing, bars, firstBar }: Journal, since = firstBar): Float64Array {
  const skipped = since - firstBar;
  const returns = new Float64Array(Math.max(0, bars - skipped));
  for (let i = skipped; i < bars; i++) returns[i - skipped] = Math.max(closing[i] / opening[i], 0) - 1;
  return returns;
}

export interface ExecutedRebalance extends Rebalance {
  executed: number;
  /** The first purchase, which is not turnover. */
  isInitial: boolean;
  /** As a share of the wealth. */
  cost: number;
}

export function rebalancesOf(journal: Journal): ExecutedRebalance[] {
  const rebalances: ExecutedRebalance[] = [];
  let hasTraded = false;
  for (const entry of journal.entries) {
    if (entry.kind !== "trade" || entry.rebalance === undefined) continue;
    const { decided, target, changes, traded } = entry.rebalance;
    const isInitial: boolean = traded > 0 && !hasTraded;
    hasTraded ||= isInitial;
    rebalances.push({ decided, executed: entry.bar, isInitial, target, changes, traded, cost: entry.costInReturns });
  }
  return rebalances;
}

/** The costs that lowered the returns, each as a share of the wealth of its day, added up. */
export function costSharesOf(journal: Journal): CostSplit {
  const shares = noCosts();
  for (const entry of journal.entries) {
    if (entry.kind === "accrual") addCosts(shares, entry.costShares, 1);
    else if (entry.kind === "trade" && entry.costInReturns > 0)
      addCosts(shares, entry.costs, entry.costInReturns / totalOf(entry.costs));
    else if (entry.kind === "trade" && entry.tax?.costsInReturns)
      addCosts(shares, entry.costs, entry.tax.costsInReturns / entry.wealth / totalOf(entry.costs));
  }
  return shares;
}

export interface MoneyStatement {
  initial: number;
  contributed: number;
  withdrawn: number;
  /** From prices and interest. */
  gains: number;
  costs: CostSplit;
  /** The first bar on which the money ran out. */
  depletedAt: number | undefined;
  /** By bar from the first: the money at its close after its flow, and that flow as it was really paid. */
  values: Float64Array;
  paid: Float64Array;
}

/** Undefined in a study without money. */
export function moneyIn({ initial, values, entries, firstBar }: Journal): MoneyStatement | undefined {
  if (initial === undefined) return undefined;
  const money: MoneyStatement = {
    initial,
    contributed: 0,
    withdrawn: 0,
    gains: 0,
    costs: noCosts(),
    depletedAt: undefined,
    values,
    paid: new Float64Array(values.length),
  };
  for (const entry of entries) {
    if (entry.kind === "flow") {
      money.paid[entry.bar - firstBar] = entry.paid;
      if (entry.paid > 0) money.contributed += entry.paid;
      else money.withdrawn -= entry.paid;
    } else if (entry.kind === "accrual" && entry.isFunded) {
      money.gains += entry.gains + entry.interest;
      addCosts(money.costs, entry.costs, 1);
    } else if (entry.kind === "trade" && entry.isFunded) addCosts(money.costs, entry.costs, entry.wealth);
    else if (entry.kind === "bankrupt") money.gains += entry.debt;
    else if (entry.kind === "depleted") money.depletedAt ??= entry.bar;
  }
  return money;
}

export interface TaxStatement {
  /** For the finished years. What an account that ran out could not pay is part of `owedOnSale`. */
  assessed: TaxByKind;
  paid: number;
  unrealised: number;
  owedOnSale: number;
  /** min(1, tax on a sale / max(last wealth, the year's withdrawals)), as `Journal.takeFromLastBar` measures a tax. */
  shareOwed: number;
  years: TaxYear[];
}

export function taxesIn(journal: Journal): TaxStatement {
  const [position] = journal.all("tax-position");
  // An account that ran out and was paid into again has closed a year twice.
  const years = new Map<number, TaxYear>();
  for (const entry of [...journal.all("tax-year"), position]) {
    if (entry?.year === undefined) continue;
    const before = years.get(entry.year.year);
    years.set(entry.year.year, before ? addYears(before, entry.year) : entry.year);
  }
  const assessed = [...years.values()].map(({ taxes }) => taxes).reduce(addTaxes, { income: 0, short: 0, long: 0 });
  const paid = journal
    .all("trade")
    .reduce(
      (total, { isFunded, tax }) => total + (isFunded || journal.initial === undefined ? (tax?.paid ?? 0) : 0),
      0,
    );
  const unpaid = totalTax(assessed) - paid > 1e-9 * paid ? totalTax(assessed) - paid : 0;
  const { unrealised = 0, owedOnSale = 0, withdrawn = 0 } = position ?? {};
  const shareOwed = owedOnSale && Math.min(1, owedOnSale / Math.max(journal.closing[journal.bars - 1], withdrawn));
  return { assessed, paid, unrealised, owedOnSale: owedOnSale + unpaid, shareOwed, years: [...years.values()] };
}

function addTaxes(a: TaxByKind, b: TaxByKind): TaxByKind {
  return { income: a.income + b.income, short: a.short + b.short, long: a.long + b.long };
}

function addYears(a: TaxYear, b: TaxYear): TaxYear {
  const sums = { ...a, taxes: addTaxes(a.taxes, b.taxes) };
  for (const key of ["distributions", "interest", "shortGains", "longGains"] as const) sums[key] += b[key];
  return sums;
}

/** They add up to the total return, unless a bankruptcy cut that off at -100%. Costs and taxes are negative. */
export interface ReturnParts {
  assets: Float64Array;
  interest: number;
  costs: number;
  /** Only if any were paid. */
  taxes?: number;
}

/** An amount earned in a bar counts as amount / opening wealth x the growth so far. The journal must be itemised. */
export function returnPartsOf(journal: Journal, assets: number, tradesAtOpen: boolean): ReturnParts {
  const { opening, closing, bars, firstBar } = journal;
  const scales = new Float64Array(bars);
  for (let i = 0, growth = 1; i < bars; i++) {
    scales[i] = growth / opening[i];
    growth *= closing[i] / opening[i];
  }
  const scaleIn = (bar: number) => scales[bar - firstBar - 1] ?? 0;
  const parts: ReturnParts = { assets: new Float64Array(assets), interest: 0, costs: 0 };
  for (const entry of journal.entries) {
    if (entry.kind === "trade") {
      // What is paid at a close shows in the next bar's return.
      parts.costs -= scaleIn(tradesAtOpen ? entry.bar : entry.bar + 1) * entry.costInReturns * entry.wealth;
      if (entry.tax === undefined) continue;
      parts.costs -= scaleIn(entry.bar) * entry.tax.costsInReturns;
      parts.taxes = (parts.taxes ?? 0) - scaleIn(entry.bar) * entry.tax.inReturns;
    } else if (entry.kind === "accrual") {
      const scale = scaleIn(entry.bar);
      for (const [asset, gain] of entry.gainsByAsset?.entries() ?? []) parts.assets[asset] += scale * gain;
      parts.interest += scale * entry.interest;
      parts.costs -= scale * totalOf(entry.costs);
    }
  }
  return parts;
}

/** A write-off that was undone is left out. */
export function assetEventsOf(journal: Journal): AssetEvent[] {
  const events: AssetEvent[] = [];
  for (const entry of journal.entries) {
    if (entry.kind === "trade" || !("asset" in entry) || entry.kind === "volume") continue;
    if (entry.kind === "relisted") {
      const undone = events.findLastIndex(({ kind, asset }) => kind === "delisted" && asset === entry.asset);
      events.splice(undone, 1);
    }
    events.push(entry);
  }
  return events;
}
