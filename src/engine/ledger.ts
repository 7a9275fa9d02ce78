import { hasPrice, isClosed, isFrozen } from "./asset-status.js";
import type { BacktestContext } from "./context.js";
import { type CostKeys, Costs } from "./costs/index.js";
import type { Market } from "./market.js";
import { planTrade, type TradePlan } from "./trade-plan.js";

export interface LedgerRules extends CostKeys {
  /** Bars without a price after which a position is closed. */
  delistAfter: number;
  delistingReturn: number;
}

/** Amounts are shares of the wealth just before the trade. */
export interface Trade {
  /** By asset: positive for a purchase. */
  changes: Float64Array;
  traded: number;
  cost: number;
}

export interface LedgerEvent {
  kind: "untradable" | "frozen" | "delisted" | "relisted" | "long-wait";
  bar: number;
  asset: number;
}

/** The accounts of one portfolio, which starts as 1 in cash at `firstBar`. */
export class Ledger {
  readonly events: LedgerEvent[] = [];
  /** Borrowing costs so far, each as a share of the wealth of its day. */
  borrowCosts = 0;
  /** Set at the bar where wealth reached zero or less; `wealth` is as a share of the bar before. */
  bankruptcy: { bar: number; wealth: number } | undefined;

  private readonly market: Market;
  readonly #costs: Costs;
  readonly #columns: number[];
  readonly #returns: Float64Array;
  readonly #values: Float64Array;
  readonly #held: Int32Array;
  #heldCount = 0;
  /** For each asset, the last bar that it lacked a price on, and how long that run was. */
  readonly #lastGapBars: Int32Array;
  readonly #gapLengths: Int32Array;
  /** By asset: what a closed position was last worth, and the cash that it was credited with. */
  readonly #writeOffs = new Map<number, { value: number; credit: number }>();
  #cash = 1;
  /** At the last close, before the costs of any trade there, so that they show in the next return. */
  #wealth = 1;
  #bar: number;

  constructor(
    private readonly context: BacktestContext,
    private readonly rules: LedgerRules,
    private readonly firstBar: number,
  ) {
    const { market } = context;
    const width = market.symbols.length;
    this.market = market;
    this.#costs = new Costs(rules, context);
    this.#columns = [...market.symbols.keys()];
    this.#bar = firstBar;
    this.#returns = new Float64Array(market.dates.length - 1 - firstBar);
    this.#values = new Float64Array(width);
    this.#held = new Int32Array(width);
    this.#lastGapBars = new Int32Array(width).fill(-1);
    this.#gapLengths = new Int32Array(width);
  }

  /** One for each bar after the first, as far as the ledger has come. */
  returns(): Float64Array {
    return this.#returns.slice(0, this.#bar - this.firstBar);
  }

  weights(): Float64Array {
    let wealth = this.#cash;
    for (const value of this.#values) wealth += value;
    return this.#values.map((value) => value / wealth);
  }

  /** Lets the holdings drift with prices up to the close of `bar`. */
  advanceTo(bar: number): void {
    while (this.#bar < bar && this.bankruptcy === undefined) this.#step(++this.#bar);
  }

  /** How far the weight that is furthest from the target would be moved by a trade, once all markets are open. */
  distanceTo(target: Float64Array): number {
    const { market } = this;
    const bar = this.#bar;
    const isTradable = (asset: number) => hasPrice(market, bar, asset) || isClosed(market, bar, asset);
    const changes = this.#changesFor(target, planTrade(target, this.#values, isTradable));
    return changes.reduce((most, change) => Math.max(most, Math.abs(change)), 0);
  }

  /** The assets without a price at the present close, each with the larger of its weight and its target. */
  unpriced(target: Float64Array): { asset: number; weight: number }[] {
    return this.#planTrade(target).untradable.map((asset) => {
      return { asset, weight: Math.max(Math.abs(this.#values[asset] / this.#wealth), Math.abs(target[asset])) };
    });
  }

  /** Trades to the target weights at the present close. */
  trade(target: Float64Array, decided: number): Trade {
    const { prices, returns } = this.market;
    const values = this.#values;
    const row = this.#bar * values.length;
    const plan = this.#planTrade(target);
    for (const asset of plan.untradable) this.events.push({ kind: "untradable", bar: this.#bar, asset });

    const changes = this.#changesFor(target, plan);
    let bought = 0;
    let sold = 0;
    for (let i = 0; i < changes.length; i++) {
      if (changes[i] > 0) bought += changes[i];
      else sold -= changes[i];
      if (returns[row + i] === 0 && changes[i] !== 0 && isFrozen(this.market, this.#bar, i))
        this.events.push({ kind: "frozen", bar: this.#bar, asset: i });
    }
    const cost = this.#costs.ofTrades({ assets: this.#columns, amounts: changes, unit: this.#wealth, decided });

    const rest = this.#wealth * (1 - cost);
    const investable = plan.scale * Math.max(0, rest - plan.reserved);
    this.#cash = rest - plan.stuck;
    this.#heldCount = 0;
    for (let i = 0; i < values.length; i++) {
      if (!Number.isNaN(prices[row + i])) {
        values[i] = target[i] * investable;
        this.#cash -= values[i];
      }
      if (values[i] !== 0) this.#held[this.#heldCount++] = i;
    }
    return { changes, traded: bought + sold, cost };
  }

  #planTrade(target: Float64Array): TradePlan {
    return planTrade(target, this.#values, (asset) => hasPrice(this.market, this.#bar, asset));
  }

  /** Target less drifted weight, for each asset that can be traded. */
  #changesFor(target: Float64Array, { untradable, scale, reserved }: TradePlan): Float64Array {
    const share = scale * Math.max(0, 1 - reserved / this.#wealth);
    const changes = new Float64Array(target.length);
    for (let i = 0; i < target.length; i++) changes[i] = target[i] * share - this.#values[i] / this.#wealth;
    for (const asset of untradable) changes[asset] = 0;
    return changes;
  }

  #step(bar: number): void {
    const { returns, prices } = this.market;
    const values = this.#values;
    const row = bar * values.length;
    this.#cash *= 1 + this.context.riskFree[bar - 1];
    if (this.#writeOffs.size > 0) this.#restoreWriteOffs(bar);

    let invested = 0;
    let short = 0;
    for (let k = 0; k < this.#heldCount; k++) {
      const asset = this.#held[k];
      const change = returns[row + asset];
      if (values[asset] < 0) short -= values[asset];
      if (change !== 0) values[asset] *= 1 + change;
      else if (Number.isNaN(prices[row + asset])) this.#passWithoutPrice(asset, bar);
      invested += values[asset];
    }
    const fee = this.#costs.ofShorts(short);
    this.#cash -= fee;
    this.borrowCosts += fee / this.#wealth;

    const growth = (this.#cash + invested) / this.#wealth;
    if (growth <= 0) this.bankruptcy = { bar, wealth: growth };
    this.#returns[bar - this.firstBar - 1] = Math.max(growth, 0) - 1;
    this.#wealth = this.#cash + invested;
  }

  #passWithoutPrice(asset: number, bar: number): void {
    this.#gapLengths[asset] = this.#lastGapBars[asset] === bar - 1 ? this.#gapLengths[asset] + 1 : 1;
    this.#lastGapBars[asset] = bar;
    if (this.#gapLengths[asset] < this.rules.delistAfter || this.#values[asset] === 0) return;
    const value = this.#values[asset];
    const credit = value * (1 + this.rules.delistingReturn);
    this.#writeOffs.set(asset, { value, credit });
    this.#cash += credit;
    this.#values[asset] = 0;
    this.events.push({ kind: "delisted", bar, asset });
  }

  /** Puts them back at their old value, which this bar's return then takes to the new price. */
  #restoreWriteOffs(bar: number): void {
    for (const [asset, { value, credit }] of this.#writeOffs) {
      if (!hasPrice(this.market, bar, asset)) continue;
      this.#writeOffs.delete(asset);
      this.#cash -= credit;
      this.#values[asset] = value;
      if (!this.#held.subarray(0, this.#heldCount).includes(asset)) this.#held[this.#heldCount++] = asset;
      this.events.splice(
        this.events.findLastIndex((event) => event.kind === "delisted" && event.asset === asset),
        1,
      );
      this.events.push({ kind: "relisted", bar, asset });
    }
  }
}
