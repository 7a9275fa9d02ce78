import { hasMarket, hasOpeningMarket, hasPrice, type IsOpen, isClosed, isFrozen } from "./asset-status.js";
import { Capital } from "./capital.js";
import type { BacktestContext } from "./context.js";
import { type CostKind, type CostSplit, noCosts } from "./costs/cost-model.js";
import { type CostKeys, Costs } from "./costs/index.js";
import { type Flows, flowsFrom, flowsOf, type MoneyKeys } from "./flows.js";
import type { Market } from "./market.js";
import type { Schedule } from "./schedule.js";
import { ALL_TRADABLE, planTrade, type TradePlan } from "./trade-plan.js";
import { type WriteOffRules, WriteOffs } from "./write-offs.js";

export interface LedgerRules extends CostKeys, MoneyKeys, WriteOffRules {}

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

const NUMBERS_AT_ONCE = 1024;

/** The accounts of one portfolio, which starts as 1 in cash at `firstBar`. */
export class Ledger {
  readonly events: LedgerEvent[] = [];
  /** Each as a share of the wealth of its day, added up. */
  readonly costShares: CostSplit = noCosts();
  readonly flows: Flows;
  /** Only for a study with money. */
  readonly capital: Capital | undefined;
  /** The largest share of a bar's volume that one trade took, where volumes are used. */
  largestTrade: { share: number; bar: number; asset: number } | undefined;
  /** Set at the bar where wealth reached zero or less; `wealth` is as a share of the bar before. */
  bankruptcy: { bar: number; wealth: number } | undefined;

  private readonly market: Market;
  readonly #costs: Costs;
  readonly #columns: number[];
  readonly #returns: Float64Array;
  readonly #values: Float64Array;
  readonly #held: Int32Array;
  #heldCount = 0;
  #rows = new ArrayBuffer(0);
  #rowsLeft = 0;
  readonly #writeOffs: WriteOffs;
  #cash = 1;
  #wealth = 1;
  /** The wealth at the last close, before the costs paid there, so that they show in the next return. */
  #base = 1;
  #bar: number;
  /** The holdings are valued at the open after `#bar`. */
  #isAtOpen = false;
  readonly #flowAt: ReadonlyMap<number, number>;
  readonly #isOpen: IsOpen;
  private readonly firstBar: number;

  constructor(
    private readonly context: BacktestContext,
    rules: LedgerRules,
    private readonly schedule: Schedule,
  ) {
    const firstBar = schedule.firstTrade;
    this.firstBar = firstBar;
    const { market } = context;
    const width = market.symbols.length;
    this.market = market;
    this.#costs = new Costs(rules, context);
    this.#columns = [...market.symbols.keys()];
    this.#bar = firstBar;
    this.#returns = new Float64Array(market.dates.length - 1 - firstBar);
    this.#values = new Float64Array(width);
    this.#held = new Int32Array(width);
    this.#writeOffs = new WriteOffs(market, rules);
    this.#isOpen = schedule.tradesAtOpen ? hasOpeningMarket : rules.impact ? hasMarket : hasPrice;
    this.flows = flowsOf(context, rules, firstBar);
    this.#flowAt = flowsFrom(this.flows, firstBar, this.flows.periodEnds);
    this.capital = this.flows.hasMoney
      ? new Capital(this.flows.initial, firstBar, this.#returns.length + 1)
      : undefined;
    if (this.capital) this.#settleFlow(this.capital);
  }

  /** One for each bar after the first, as far as the ledger has come. */
  returns(): Float64Array {
    return this.#returns.slice(0, this.#bar - this.firstBar);
  }

  weights(): Float64Array {
    return this.#values.map((value) => value / this.#wealth);
  }

  /** Lets the holdings drift with prices up to the close of `bar`. */
  advanceTo(bar: number): void {
    while (this.#bar < bar && this.bankruptcy === undefined) this.#step(++this.#bar);
  }

  /** The changes of weight that a trade would make at the present close, once all markets are open. */
  changesFor(target: Float64Array): Float64Array {
    const { market } = this;
    const bar = this.#bar;
    const isTradable = (asset: number) => hasPrice(market, bar, asset) || isClosed(market, bar, asset);
    return this.#changesFor(target, planTrade(target, this.#values, isTradable));
  }

  /** The bar whose prices a trade would get now. */
  get tradeBar(): number {
    return this.#bar + Number(this.schedule.tradesAtOpen);
  }

  /** The assets that a trade could not move now, each with the larger of its weight and its target. */
  untradable(target: Float64Array): { asset: number; weight: number; isClosed: boolean }[] {
    if (this.#areAllTradable()) return [];
    return this.#planTrade(target).untradable.map((asset) => ({
      asset,
      weight: Math.max(Math.abs(this.#values[asset] / this.#wealth), Math.abs(target[asset])),
      isClosed: isClosed(this.market, this.tradeBar, asset, this.#isOpen),
    }));
  }

  /** Moves on to the prices that a trade gets. False if nothing is left there to trade with. */
  prepareTrade(): boolean {
    if (!this.schedule.tradesAtOpen) return true;
    const { returns, prices, opens = prices } = this.market;
    const row = this.tradeBar * this.#values.length;
    const before = this.#wealth;
    this.#restoreWriteOffs(this.tradeBar);
    this.#wealth = this.#cash;
    for (const asset of this.#held.subarray(0, this.#heldCount)) {
      this.#values[asset] *= (1 + returns[row + asset]) * (opens[row + asset] / prices[row + asset] || 1);
      this.#wealth += this.#values[asset];
    }
    if (this.capital) this.capital.gains += (this.#wealth - before) * this.capital.perUnit;
    this.#isAtOpen = true;
    return this.#wealth > 0;
  }

  /** Trades to the target weights. */
  trade(target: Float64Array, decided: number): Trade {
    const { returns, localPrices } = this.market;
    const isConverted = localPrices !== undefined;
    const values = this.#values;
    const bar = this.tradeBar;
    const row = bar * values.length;
    const plan = this.#planTrade(target);
    for (const asset of plan.untradable) this.events.push({ kind: "untradable", bar, asset });

    const changes = this.#changesFor(target, plan);
    let bought = 0;
    let sold = 0;
    for (let i = 0; i < changes.length; i++) {
      // Halving |x| + x and |x| - x avoids a branch that the processor would guess wrong.
      const size = Math.abs(changes[i]);
      bought += (size + changes[i]) / 2;
      sold += (size - changes[i]) / 2;
      const mayStandStill = isConverted || returns[row + i] === 0;
      if (mayStandStill && size !== 0 && isFrozen(this.market, bar, i))
        this.events.push({ kind: "frozen", bar, asset: i });
    }
    const cost = this.#payForTrades(changes, decided, bar);

    this.#wealth *= 1 - cost;
    const investable = plan.scale * Math.max(0, this.#wealth - plan.reserved);
    const { untradable } = plan;
    for (let i = 0, next = 0; i < values.length; i++) {
      if (next < untradable.length && untradable[next] === i) next++;
      else values[i] = target[i] * investable;
    }
    const held = this.#held;
    let cash = this.#wealth;
    let count = 0;
    for (let i = 0; i < values.length; i++) {
      cash -= values[i];
      if (values[i] !== 0) held[count++] = i;
    }
    this.#cash = cash;
    this.#heldCount = count;
    return { changes, traded: bought + sold, cost };
  }

  /** Books the cost of trading these shares of the wealth, and returns it as a share too. */
  #payForTrades(amounts: Float64Array, decided: number, bar: number): number {
    const { capital } = this;
    const unit = (capital?.perUnit ?? 0) * this.#wealth;
    const trades = { assets: this.#columns, amounts, unit, decided };
    const total = unit > 0 ? this.#costs.ofTrades(trades) : 0;
    // Commissions that would take all that is left do, and the returns go on without them.
    if (capital && total >= 1) {
      this.#costs.ofTrades(trades, (kind, share) => capital.charge(kind, (share / total) * this.#wealth));
      capital.runOut(bar);
      trades.unit = 0;
    }
    if (trades.unit > 0 && this.#isOpen !== hasPrice) this.#noteVolumeShares(amounts, unit, bar);
    return this.#costs.ofTrades(trades, (kind, share) => this.#book(kind, share * this.#wealth, share));
  }

  #book(kind: CostKind, amount: number, share: number): void {
    this.costShares[kind] += share;
    this.capital?.charge(kind, amount);
  }

  #noteVolumeShares(amounts: Float64Array, unit: number, bar: number): void {
    for (let asset = 0; asset < amounts.length; asset++) {
      const share =
        (Math.abs(amounts[asset]) * unit) / Number(this.market.dollarVolumes?.[bar * amounts.length + asset]);
      if (share > (this.largestTrade?.share ?? 0) && Number.isFinite(share)) this.largestTrade = { share, bar, asset };
    }
  }

  #planTrade(target: Float64Array): TradePlan {
    const bar = this.tradeBar;
    if (this.#areAllTradable()) return ALL_TRADABLE;
    return planTrade(target, this.#values, (asset) => this.#isOpen(this.market, bar, asset));
  }

  /** The usual case, which needs no plan. */
  #areAllTradable(): boolean {
    if (this.#isOpen !== hasPrice) return false;
    const { prices, symbols } = this.market;
    const row = this.tradeBar * symbols.length;
    for (let at = row, end = row + symbols.length; at < end; at++) if (!(prices[at] > 0)) return false;
    return true;
  }

  /** Target less drifted weight, for each asset that can be traded. */
  #changesFor(target: Float64Array, { untradable, scale, reserved }: TradePlan): Float64Array {
    const values = this.#values;
    const wealth = this.#wealth;
    const share = scale * Math.max(0, 1 - reserved / wealth);
    const changes = this.#newRow();
    for (let i = 0; i < target.length; i++) changes[i] = target[i] * share - values[i] / wealth;
    for (const asset of untradable) changes[asset] = 0;
    return changes;
  }

  /** Cut from a larger array, since making one for each trade takes longer than the trade. */
  #newRow(): Float64Array {
    const { length } = this.#values;
    if (this.#rowsLeft === 0) {
      this.#rowsLeft = Math.ceil(NUMBERS_AT_ONCE / length);
      this.#rows = new ArrayBuffer(8 * length * this.#rowsLeft);
    }
    return new Float64Array(this.#rows, 8 * length * --this.#rowsLeft, length);
  }

  #step(bar: number): void {
    const { returns, prices, opens = prices } = this.market;
    const values = this.#values;
    const row = bar * values.length;
    const isAtOpen = this.#isAtOpen;
    this.#isAtOpen = false;
    this.#cash *= 1 + this.context.riskFree[bar - 1];
    if (!this.#writeOffs.isEmpty) this.#restoreWriteOffs(bar);

    let invested = 0;
    let short = 0;
    const held = this.#held;
    for (let k = 0, count = this.#heldCount; k < count; k++) {
      const asset = held[k];
      const change = isAtOpen ? prices[row + asset] / opens[row + asset] - 1 || 0 : returns[row + asset];
      if (values[asset] < 0) short -= values[asset];
      if (change !== 0) values[asset] *= 1 + change;
      else if (Number.isNaN(prices[row + asset])) this.#passWithoutPrice(asset, bar);
      invested += values[asset];
    }
    const { capital } = this;
    if (capital) capital.gains += (this.#cash + invested - this.#wealth) * capital.perUnit;
    this.#wealth = this.#cash + invested;
    if (this.#costs.accrues) this.#payForHolding(short);

    const growth = this.#wealth / this.#base;
    if (growth <= 0) this.bankruptcy = { bar, wealth: growth };
    this.#returns[bar - this.firstBar - 1] = Math.max(growth, 0) - 1;
    this.#base = this.#wealth;
    if (capital) this.#settleFlow(capital);
  }

  #payForHolding(short: number): void {
    const borrowing = this.#costs.ofShorts(short, (kind, amount) => this.#book(kind, amount, amount / this.#base));
    this.#cash -= borrowing;
    this.#wealth -= borrowing;
    const wealth = this.#wealth;
    if (wealth > 0)
      this.#shrink(this.#costs.ofWealth(wealth, (kind, amount) => this.#book(kind, amount, amount / wealth)) / wealth);
  }

  /** Takes a share of all holdings alike. */
  #shrink(share: number): void {
    if (share === 0) return;
    for (let k = 0; k < this.#heldCount; k++) this.#values[this.#held[k]] *= 1 - share;
    this.#cash *= 1 - share;
    this.#wealth *= 1 - share;
  }

  /** Spreads this close's flow over the holdings as they stand. Only its costs touch the returns. */
  #settleFlow(capital: Capital): void {
    const bar = this.#bar;
    const wanted = this.#flowAt.get(bar) ?? 0;
    if (this.bankruptcy) {
      // No more can be lost than there was.
      capital.gains -= this.#wealth * capital.perUnit;
      capital.runOut(bar);
    } else if (wanted !== 0) {
      const before = this.#wealth * capital.perUnit;
      const flow = Math.max(wanted, -before);
      // Costs are a share of the money that is there while the flow is traded.
      const most = Math.max(before, before + flow);
      capital.perUnit = most / this.#wealth;
      if (most > 0)
        this.#shrink(
          this.#payForTrades(
            this.weights().map((weight) => (weight * flow) / most),
            bar,
            bar,
          ),
        );
      const left = this.#wealth * capital.perUnit;
      const paid = Math.max(flow, -left);
      capital.pay(bar, paid);
      if (flow < 0) capital.perUnit = (left + paid) / this.#wealth;
      if (wanted < 0 && left + paid <= 1e-12 * before) capital.runOut(bar);
    }
    capital.record(bar, this.#wealth);
  }

  #passWithoutPrice(asset: number, bar: number): void {
    const writeOff = this.#writeOffs.countGap(asset, bar, this.#values[asset]);
    if (writeOff === undefined) return;
    this.#cash += writeOff.credit;
    this.#values[asset] = 0;
    this.events.push({ kind: "delisted", bar, asset });
  }

  /** Puts them back at their old value, which this bar's return then takes to the new price. */
  #restoreWriteOffs(bar: number): void {
    for (const { asset, value, credit } of this.#writeOffs.takeRelisted(bar)) {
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
