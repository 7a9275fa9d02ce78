// What an account owes: its lots, the year's gains and income, and the losses that it carries forward.
import * as z from "zod";
import { byAssetField, valueFor } from "../../common/by-asset.js";
import { STAMP_YEAR, stampsOf } from "../../common/dates.js";
import { fraction } from "../../common/options.js";
import type { ValuesOf } from "../../common/stage.js";
import { paidOut } from "../../data/panel.js";
import { endsPeriod } from "../calendar.js";
import type { BacktestContext } from "../context.js";
import type { Journal, TaxByKind, TaxYear } from "./journal.js";
import { LOT_METHODS, Lots } from "./lots.js";

const rate = fraction.min(0).refine((value) => value < 1, "must be a fraction below 1, such as 0.2 for 20%");

export const taxKeys = {
  taxShort: rate.optional().meta({ description: "tax rate on gains held for a year or less", value: "X" }),
  taxLong: rate.optional().meta({ description: "tax rate on gains held for longer", value: "X" }),
  taxIncome: byAssetField(rate).optional().meta({
    description: "tax rate on distributions and interest, for all and for single assets: 0.2,AGG=0.37",
    value: "X",
    list: "comma",
    splitsText: true,
  }),
  lots: z
    .enum(LOT_METHODS)
    .optional()
    .meta({ description: "the lots that a sale takes: fifo (default), highest-cost or average", value: "RULE" }),
};

export type TaxKeys = ValuesOf<typeof taxKeys>;

export const NO_TAXES: TaxKeys = { taxShort: undefined, taxLong: undefined, taxIncome: undefined, lots: undefined };

export function isTaxed({ taxShort, taxLong, taxIncome }: Partial<TaxKeys>): boolean {
  return (taxShort ?? taxLong ?? taxIncome) !== undefined;
}

interface Gains {
  short: number;
  long: number;
}

const emptyYear = () => ({ distributions: 0, interest: 0, shortGains: 0, longGains: 0 });

export class TaxAccount {
  /** Taken out by the owner since the year began. */
  withdrawn = 0;
  #lots: Lots[] = [];
  #year = emptyYear();
  #taxOnDistributions = 0;
  /** The losses carried forward, as amounts of zero or less. */
  #carried: Gains = { short: 0, long: 0 };
  /** The owner's, which are set aside while the positions are notional. */
  #ownCarried = this.#carried;
  /** False while the positions are notional. They are still taxed, since the returns are after tax. */
  #isOwn = true;
  readonly #incomeRates: number[];
  readonly #stamps: Int32Array;
  readonly #context: BacktestContext;
  readonly #keys: TaxKeys;
  readonly #journal: Journal;

  constructor(context: BacktestContext, keys: TaxKeys, journal: Journal, isOwn: boolean) {
    this.#context = context;
    this.#keys = keys;
    this.#journal = journal;
    this.#incomeRates = context.market.symbols.map((symbol) => valueFor(keys.taxIncome ?? 0, symbol, 0));
    this.#stamps = stampsOf(context.market.dates);
    this.restart(isOwn);
  }

  /**
   * Starts anew when the money runs out or arrives. Only the owner's losses are kept, for when there is money again.
   * Any `values` count as bought on `bar`.
   */
  restart(isOwn: boolean, bar = 0, values: ArrayLike<number> = []): void {
    this.#lots = this.#context.market.symbols.map(() => new Lots(this.#keys.lots ?? "fifo"));
    if (this.#isOwn) this.#ownCarried = this.#carried;
    this.#carried = isOwn ? this.#ownCarried : { short: 0, long: 0 };
    this.#isOwn = isOwn;
    this.#beginYear();
    for (let asset = 0; asset < values.length; asset++) this.trade(bar, asset, 0, values[asset], 0);
  }

  addInterest(amount: number): void {
    this.#year.interest += amount;
  }

  /**
   * Books the bar's distributions as income, and as new lots. A position's value already includes its distribution:
   * with a yield y, that is value x y / (1 + y) at the close.
   */
  distribute(bar: number, values: Float64Array, isAtOpen = false): void {
    const { yields, prices, opens = prices } = this.#context.market;
    if (yields === undefined) return;
    for (let asset = 0, at = bar * values.length; asset < values.length; asset++, at++) {
      if (!(yields[at] > 0 && values[asset] > 0)) continue;
      const reinvested = paidOut(yields[at], values[asset]);
      const income = reinvested * ((isAtOpen && prices[at] / opens[at]) || 1);
      this.#year.distributions += income;
      this.#taxOnDistributions += this.#incomeRates[asset] * income;
      this.#lots[asset].buy(bar, values[asset] - reinvested, reinvested, income);
    }
  }

  /** A position goes from `before` to `after`. The cost adds to a purchase's basis, and comes off a sale's proceeds. */
  trade(bar: number, asset: number, before: number, after: number, cost: number): void {
    if (after > before) this.#lots[asset].buy(bar, before, after - before, after - before + cost);
    if (after >= before || before <= 0) return;
    const isListed = this.#isOwn && this.#journal.isItemised;
    this.#lots[asset].sell(1 - after / before, (bought, share, basis) => {
      const proceeds = share * (before - after - cost);
      const isLongTerm = this.#isLongTerm(bought, bar);
      if (isLongTerm) this.#year.longGains += proceeds - basis;
      else this.#year.shortGains += proceeds - basis;
      if (isListed) this.#journal.sales.push({ bar, asset, bought, proceeds, basis, isLongTerm });
    });
  }

  endsYear(bar: number): boolean {
    const { market, periodsPerYear } = this.#context;
    if (bar === market.dates.length - 1) return endsPeriod(market.dates, bar, "yearly", periodsPerYear);
    return this.#yearOf(bar) !== this.#yearOf(bar + 1);
  }

  /** Returns the year's tax. Sales after this count in the next year. */
  closeYear(bar: number): number {
    const { taxes, carried } = this.#assess({ short: 0, long: 0 });
    if (this.#isOwn) this.#journal.add({ kind: "tax-year", bar, year: this.#record(bar, taxes) });
    this.#carried = carried;
    this.#beginYear();
    return totalTax(taxes);
  }

  /** Notes what is unsettled at the account's last close. */
  close(bar: number, values: Float64Array): void {
    if (!this.#isOwn) return;
    const unrealised = { short: 0, long: 0 };
    for (const [asset, lots] of this.#lots.entries())
      lots.visitAll((bought, share, basis) => {
        unrealised[this.#isLongTerm(bought, bar) ? "long" : "short"] += share * values[asset] - basis;
      });
    this.#journal.add({
      kind: "tax-position",
      bar,
      year: this.endsYear(bar) ? undefined : this.#record(bar, { income: 0, short: 0, long: 0 }),
      unrealised: unrealised.short + unrealised.long,
      owedOnSale: totalTax(this.#assess(unrealised).taxes),
      withdrawn: this.withdrawn,
    });
  }

  /** Each kind of gain is netted with its own losses carried forward, and a net loss then offsets the other kind. */
  #assess(further: Gains): { taxes: TaxByKind; carried: Gains } {
    const { taxShort = 0, taxLong = 0, taxIncome = 0 } = this.#keys;
    let short = this.#year.shortGains + further.short + this.#carried.short;
    let long = this.#year.longGains + further.long + this.#carried.long;
    if (short * long < 0) [short, long] = Math.abs(short) > Math.abs(long) ? [short + long, 0] : [0, short + long];
    const onInterest = valueFor(taxIncome, "default", 0) * Math.max(0, this.#year.interest);
    return {
      taxes: {
        income: this.#taxOnDistributions + onInterest,
        short: taxShort * Math.max(0, short),
        long: taxLong * Math.max(0, long),
      },
      carried: { short: Math.min(0, short), long: Math.min(0, long) },
    };
  }

  #beginYear(): void {
    this.#year = emptyYear();
    this.#taxOnDistributions = 0;
    this.withdrawn = 0;
  }

  #record(bar: number, taxes: TaxByKind): TaxYear {
    return { year: this.#yearOf(bar), ...this.#year, taxes };
  }

  #yearOf(bar: number): number {
    return Math.floor(this.#stamps[bar] / STAMP_YEAR);
  }

  /** Sold after the purchase's anniversary, and not on it. */
  #isLongTerm(bought: number, sold: number): boolean {
    return this.#stamps[sold] > this.#stamps[bought] + STAMP_YEAR;
  }
}

export function totalTax({ income, short, long }: TaxByKind): number {
  return income + short + long;
}
