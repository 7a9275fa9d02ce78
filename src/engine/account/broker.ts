// Which assets can be traded at a bar's prices, what orders cost there, and what is worth noting about them.
import {
  completeBarsOf,
  hasMarket,
  hasOpeningMarket,
  hasPrice,
  type IsOpen,
  isClosed,
  isFrozen,
} from "../asset-status.js";
import { type CostSplit, noCosts } from "../costs/cost-model.js";
import { Costs } from "../costs/index.js";
import type { Market } from "../market.js";
import { ALL_TRADABLE, planTrade, type TradePlan } from "./execution.js";
import type { Journal } from "./journal.js";
import type { BacktestPlan } from "./rules.js";
import type { WriteOffs } from "./write-offs.js";

const FREE: CostSplit = Object.freeze(noCosts());

export class Broker {
  readonly costs: Costs;
  readonly #market: Market;
  readonly #isOpen: IsOpen;
  readonly #isComplete: Uint8Array;
  readonly #columns: number[];
  #largestShare = 0;
  readonly #journal: Journal;

  constructor({ context, schedule, rules }: BacktestPlan, journal: Journal) {
    this.#journal = journal;
    this.costs = new Costs(rules, context);
    this.#market = context.market;
    this.#isOpen = schedule.tradesAtOpen ? hasOpeningMarket : rules.impact ? hasMarket : hasPrice;
    this.#isComplete = completeBarsOf(context.market);
    this.#columns = [...context.market.symbols.keys()];
  }

  planAt(bar: number, target: Float64Array, values: Float64Array): TradePlan {
    if (this.#isOpen === hasPrice && this.#isComplete[bar]) return ALL_TRADABLE;
    return planTrade(target, values, (asset) => this.#isOpen(this.#market, bar, asset));
  }

  /** The same, counting an asset as tradable if its market is only closed for a holiday. */
  planOnceOpen(bar: number, target: Float64Array, values: Float64Array, writeOffs: WriteOffs): TradePlan {
    const market = this.#market;
    if (this.#isComplete[bar]) return ALL_TRADABLE;
    return planTrade(
      target,
      values,
      (asset) => hasPrice(market, bar, asset) || (isClosed(market, bar, asset) && !writeOffs.has(asset)),
    );
  }

  isClosed(bar: number, asset: number): boolean {
    return isClosed(this.#market, bar, asset, this.#isOpen);
  }

  /** Orders and costs are shares of `money`. If that is 0, commissions and market impact are not charged. */
  costsOf(orders: Float64Array, money: number, decided: number): CostSplit {
    if (!this.costs.chargesTrades) return FREE;
    const costs = noCosts();
    this.costs.ofTrades({ assets: this.#columns, amounts: orders, unit: money, decided }, costs);
    return costs;
  }

  /** Each order's cost as an amount: its share x `wealth`. */
  costsByAsset(orders: Float64Array, money: number, decided: number, wealth = money): Float64Array {
    if (!this.costs.chargesTrades) return new Float64Array(orders.length);
    return orders.map(
      (order, asset) =>
        order && wealth * this.costs.ofTrades({ assets: [asset], amounts: [order], unit: money, decided }),
    );
  }

  /** Notes the assets that a rebalance could not move, and those that it moved at a price that stands still. */
  noteRebalance(bar: number, changes: Float64Array, { untradable }: TradePlan): void {
    const { returns, localPrices } = this.#market;
    const row = bar * changes.length;
    for (const asset of untradable) this.#journal.add({ kind: "untradable", bar, asset });
    for (let asset = 0; asset < changes.length; asset++) {
      const mayStandStill = localPrices !== undefined || returns[row + asset] === 0;
      if (mayStandStill && changes[asset] !== 0 && isFrozen(this.#market, bar, asset))
        this.#journal.add({ kind: "frozen", bar, asset });
    }
  }

  /** Notes each order that takes a larger share of a bar's volume than any before it. */
  noteVolumes(bar: number, orders: Float64Array, money: number): void {
    const { dollarVolumes } = this.#market;
    if (dollarVolumes === undefined || this.#isOpen === hasPrice) return;
    for (let asset = 0; asset < orders.length; asset++) {
      const share = (Math.abs(orders[asset]) * money) / dollarVolumes[bar * orders.length + asset];
      if (!(share > this.#largestShare && Number.isFinite(share))) continue;
      this.#largestShare = share;
      this.#journal.add({ kind: "volume", bar, asset, share });
    }
  }
}
