// An account's state, and the steps that its trades, flows, taxes and liquidation have in common.
import { shareOfLastPeriod } from "../calendar.js";
import { noCosts } from "../costs/cost-model.js";
import { Broker } from "./broker.js";
import type { TradePlan } from "./execution.js";
import type { Journal, TradeEntry } from "./journal.js";
import { Positions } from "./positions.js";
import type { BacktestPlan } from "./rules.js";
import { isTaxed, TaxAccount } from "./taxes.js";

/** Weights to be reached, and the assets that cannot be traded on the way. */
export interface Aim {
  weights: Float64Array;
  plan: TradePlan;
}

interface Orders {
  /** By asset, as shares of `wealth`. */
  orders: Float64Array;
  wealth: number;
  decided: number;
}

/** An amount below this share of the wealth is a rounding error. */
export const ROUNDING = 1e-12;

export class AccountState {
  readonly positions: Positions;
  readonly broker: Broker;
  readonly taxes: TaxAccount | undefined;
  /** The last close that the account has reached. */
  bar: number;
  /** That close is settled, and the positions are valued at the next open. */
  isAtOpen = false;
  /**
   * False in a study without money, before the first payment, and once the money has run out. The positions are then
   * notional: they are kept so that the policy still has returns.
   */
  isFunded: boolean;
  isBankrupt = false;
  /** The next return is closing wealth / `opening` - 1. It includes this close's flow, but not the policy's costs. */
  opening: number;
  /** Interest and holding costs since the last accrual was written. */
  #interest = 0;
  #accrued = { costs: noCosts(), costShares: noCosts() };
  readonly #context: BacktestPlan["context"];
  readonly #shareOfLastPeriod: number;

  constructor(
    plan: BacktestPlan,
    readonly journal: Journal,
  ) {
    const { context, rules } = plan;
    const { firstBar, initial } = journal;
    this.bar = firstBar;
    this.isFunded = Boolean(initial);
    this.opening = initial || 1;
    if (isTaxed(rules)) this.taxes = new TaxAccount(context, rules, journal, initial !== 0);
    this.positions = new Positions(context.market, rules, journal, this.opening, this.taxes);
    this.broker = new Broker(plan, journal);
    this.#context = context;
    this.#shareOfLastPeriod = shareOfLastPeriod(context.market.dates, context.periodsPerYear);
  }

  /** The bar whose prices the positions are valued at. */
  get pricedBar(): number {
    return this.bar + Number(this.isAtOpen);
  }

  /** The positions that a flow is added to. Notional ones count as none. */
  moneyHeld(): { values: Float64Array; wealth: number } {
    return this.isFunded ? this.positions : { values: new Float64Array(this.positions.values.length), wealth: 0 };
  }

  /** Moves on to the next close: prices move, cash earns interest, and holding costs are paid. */
  step(): void {
    const bar = ++this.bar;
    const { riskFree, market } = this.#context;
    const { positions } = this;
    const { costs } = this.broker;
    const length = bar === market.dates.length - 1 ? this.#shareOfLastPeriod : 1;
    const borrowing = costs.accrues ? length * costs.ofDebts(positions.short(), Math.max(0, -positions.cash)) : 0;
    this.#interest += positions.moveToClose(bar, length * riskFree[bar - 1]);
    if (costs.accrues) this.#payForHolding(borrowing, length * costs.onWealth);

    this.journal.addBar(this.opening, positions.wealth);
    this.opening = positions.wealth;
    if (positions.wealth <= 0) this.goBankrupt();
  }

  /** Borrowing is paid from cash. Then the fee, a share of the wealth, is taken from all holdings in proportion. */
  #payForHolding(borrowing: number, fee: number): void {
    const { positions } = this;
    const { costs, costShares } = this.#accrued;
    positions.payFromCash(borrowing);
    costs.borrowing += borrowing;
    costShares.borrowing += borrowing / this.opening;
    if (fee === 0 || positions.wealth <= 0) return;
    costs.fees += fee * positions.wealth;
    costShares.fees += fee;
    positions.shrink(fee);
  }

  goBankrupt(): void {
    const { bar, journal } = this;
    this.isBankrupt = true;
    this.writeAccrual();
    journal.add({ kind: "bankrupt", bar, debt: this.isFunded ? -this.positions.wealth : 0 });
    if (journal.initial !== undefined) journal.add({ kind: "depleted", bar });
  }

  /**
   * Trades the holdings from `values` to the aim, and tells the tax account. `left` is the wealth after costs. Returns
   * the fills if the journal lists them.
   */
  fill(
    { weights, plan }: Aim,
    values: Float64Array,
    left: number,
    { orders, wealth, decided }: Orders,
  ): TradeEntry["fills"] {
    const { positions, taxes, pricedBar: bar } = this;
    const money = this.isFunded ? wealth : 0;
    const isListed = this.isFunded && this.journal.isItemised;
    const held = isListed || taxes ? values.slice() : undefined;
    positions.reallocate(weights, plan.scale * Math.max(0, left - plan.reserved), plan.untradable, left);
    if (this.isFunded) this.broker.noteVolumes(bar, orders, money);
    if (held === undefined) return undefined;

    const costs = this.broker.costsByAsset(orders, money, decided, wealth);
    // Each holding is overwritten by the amount traded, which saves an array for every trade.
    const amounts = held;
    for (let asset = 0; asset < held.length; asset++) {
      const change = positions.values[asset] - held[asset];
      const isTraded = Math.abs(change) > ROUNDING * wealth || (positions.values[asset] === 0 && change !== 0);
      if (isTraded) taxes?.trade(bar, asset, held[asset], positions.values[asset], costs[asset]);
      amounts[asset] = isTraded ? change : 0;
    }
    return isListed ? { amounts, costs } : undefined;
  }

  /** Writes what the positions have earned and cost since the last time. */
  writeAccrual(): void {
    const { journal, positions, isFunded, pricedBar: bar } = this;
    const gainsByAsset = journal.isItemised ? journal.newRow(positions.values.length) : undefined;
    const gains = positions.takeGains(gainsByAsset);
    const { costs, costShares } = this.#accrued;
    journal.add({ kind: "accrual", bar, isFunded, gains, gainsByAsset, interest: this.#interest, costs, costShares });
    this.#interest = 0;
    if (this.broker.costs.accrues) this.#accrued = { costs: noCosts(), costShares: noCosts() };
  }
}
