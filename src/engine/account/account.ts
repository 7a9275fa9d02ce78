// One account: positions and cash, the flows in and out, and a journal of all that happens to them.
//
// At each bar the positions move with prices and pay what holding them costs. At its close, a trade and a flow are
// then made as one order for each asset. At a year's last close, a sale for its taxes follows.
import { shareOfLastPeriod } from "../calendar.js";
import { type CostSplit, noCosts, totalOf } from "../costs/cost-model.js";
import { tradeBarOf } from "../schedule.js";
import { Broker } from "./broker.js";
import { ALL_TRADABLE, shareFlow, sizeOrders, type TradePlan } from "./execution.js";
import { type Flows, type Payment, paymentsOf } from "./flows.js";
import { Journal, type Rebalance } from "./journal.js";
import { Positions } from "./positions.js";
import type { BacktestPlan } from "./rules.js";
import { isTaxed, TaxAccount } from "./taxes.js";

export interface AccountTerms {
  /** The closes on which it is opened and last valued. */
  first: number;
  last: number;
  flows: Flows;
  /** Whether the journal lists gains and fills by asset, which takes time and room. */
  isItemised?: boolean;
  /** The closes after which the journal notes the weights. */
  snapshots?: readonly number[];
}

/** Weights to be reached, and the assets that cannot be moved on the way. */
interface Aim {
  weights: Float64Array;
  plan: TradePlan;
}

interface Orders {
  orders: Float64Array;
  wealth: number;
  decided: number;
}

/** What is left below this share of the wealth is rounding. */
const NOTHING = 1e-12;

export class Account {
  readonly journal: Journal;
  isBankrupt = false;
  readonly #positions: Positions;
  readonly #broker: Broker;
  readonly #taxes: TaxAccount | undefined;
  /** These two are in reverse, so that the next is the last. The bar of each next is kept at hand, or -1. */
  readonly #payments: Payment[];
  readonly #snapshots: number[];
  #paymentBar: number;
  #snapshotBar: number;
  #bar: number;
  /** The close of `#bar` is settled, and the positions are valued at the next open. */
  #isAtOpen = false;
  /** Without money, before the first is paid in or after the last is gone, the positions only keep the returns going. */
  #isFunded: boolean;
  /** What the next return is earned on: the wealth at the last close, before the costs that are to show in it. */
  #opening: number;
  /** The target that this close's flow can know of, and the policy's latest. */
  #target: Float64Array | undefined;
  #latestTarget: Float64Array | undefined;
  #hasTraded = false;
  /** Since the last accrual was written. */
  #interest = 0;
  #accrued = { costs: noCosts(), costShares: noCosts() };
  readonly #lastShare: number;
  /** For figures that are used at once: making an array for each trade takes longer than the trade. */
  readonly #scratch: Record<"changes" | "orders" | "weights", Float64Array>;
  readonly #plan: BacktestPlan;
  readonly #terms: AccountTerms;

  constructor(plan: BacktestPlan, terms: AccountTerms) {
    this.#plan = plan;
    this.#terms = terms;
    const { market, periodsPerYear } = plan.context;
    const { first, last, flows, isItemised = false } = terms;
    this.journal = new Journal(first, last, flows.initial, isItemised);
    this.#bar = first;
    this.#isFunded = Boolean(flows.initial);
    this.#opening = flows.initial || 1;
    if (isTaxed(plan.rules)) this.#taxes = new TaxAccount(plan.context, plan.rules, this.journal, flows.initial !== 0);
    this.#positions = new Positions(market, plan.rules, this.journal, this.#opening, this.#taxes);
    this.#broker = new Broker(plan, this.journal);
    this.#payments = paymentsOf(flows, first, last).reverse();
    this.#snapshots = terms.snapshots?.toReversed() ?? [];
    this.#paymentBar = this.#payments.at(-1)?.bar ?? -1;
    this.#snapshotBar = this.#snapshots.pop() ?? -1;
    const width = market.symbols.length;
    this.#scratch = {
      changes: new Float64Array(width),
      orders: new Float64Array(width),
      weights: new Float64Array(width),
    };
    this.#lastShare = shareOfLastPeriod(market.dates, periodsPerYear);
  }

  weights(): Float64Array {
    return this.#positions.weights();
  }

  /** The bar whose prices a trade would get now. */
  get tradeBar(): number {
    return this.#bar + Number(this.#plan.schedule.tradesAtOpen);
  }

  /** The bar whose prices the positions are valued at. */
  get #pricedBar(): number {
    return this.#bar + Number(this.#isAtOpen);
  }

  /** Lets the positions drift with prices up to the close of `bar`. That close's flow waits for any trade there. */
  advanceTo(bar: number): void {
    while (this.#bar < bar && !this.isBankrupt) {
      if (!this.#isAtOpen) this.#leaveClose();
      this.#isAtOpen = false;
      if (!this.isBankrupt) this.#step(++this.#bar);
    }
  }

  close(): void {
    this.advanceTo(this.#terms.last);
    if (this.isBankrupt) return;
    this.#leaveClose();
    if (this.isBankrupt) return;
    this.#writeAccrual();
    this.#taxes?.close(this.#bar, this.#positions.values);
  }

  /** The policy's latest target, which flows may be used to approach. */
  setTarget(target: Float64Array): void {
    if (target !== this.#latestTarget && this.#plan.rules.flowsTo === "underweight")
      this.journal.add({ kind: "target", bar: this.#bar, target });
    // Under delayed execution a decision comes after its close, and so after that close's flow.
    const { schedule } = this.#plan;
    if (!schedule.tradesAtOpen && tradeBarOf(schedule, this.#bar) === this.#bar) this.#target = target;
    this.#latestTarget = target;
  }

  /** The changes of weight that a trade would make after this close's flow, once all markets are open. */
  changesFor(target: Float64Array): Float64Array {
    const flow = this.#flowDue();
    const isMoved = flow !== 0 && this.#plan.rules.flowsTo === "underweight";
    const { values, wealth } = isMoved ? { values: this.#weightsAfter(flow), wealth: 1 } : this.#positions;
    return sizeOrders(target, values, wealth, this.#planOnceOpen(target, values), this.#scratch.changes);
  }

  /** The assets that a trade could not move now, each with the larger of its weight and its target. */
  untradable(target: Float64Array): { asset: number; weight: number; isClosed: boolean }[] {
    const { values, wealth } = this.#positions;
    return this.#broker.planAt(this.tradeBar, target, values).untradable.map((asset) => ({
      asset,
      weight: Math.max(Math.abs(values[asset] / wealth), Math.abs(target[asset])),
      isClosed: this.#broker.isClosed(this.tradeBar, asset),
    }));
  }

  /** Moves on to the prices that a trade gets. False if nothing is left there to trade with. */
  prepareTrade(): boolean {
    if (!this.#plan.schedule.tradesAtOpen) return true;
    this.#leaveClose();
    this.#positions.moveToOpen(this.#bar + 1);
    this.#isAtOpen = true;
    return this.#positions.wealth > 0;
  }

  /** Trades to the target weights, together with this close's flow. */
  trade(target: Float64Array, decided: number): void {
    const bar = this.tradeBar;
    let plan = this.#broker.planAt(bar, target, this.#positions.values);
    // Positions that cannot be moved would keep a flow from its share of them, so it is then made first.
    if (plan.stuck !== 0 && this.#flowDue() !== 0) {
      this.#settleFlow();
      plan = this.#broker.planAt(bar, target, this.#positions.values);
    }
    const { values, wealth } = this.#positions;
    const changes = sizeOrders(
      target,
      values,
      wealth,
      plan,
      this.journal.isItemised ? this.journal.newRow(values.length) : this.#scratch.changes,
    );
    let traded = 0;
    for (let i = 0; i < changes.length; i++) traded += Math.abs(changes[i]);
    this.#broker.noteRebalance(bar, changes, plan);
    this.#settle({ weights: target, plan }, { decided, target, changes, traded });
  }

  /** For a fresh account: buys these weights at its first close, whichever markets are open. */
  buy(weights: Float64Array): void {
    const traded = weights.reduce((total, weight) => total + Math.abs(weight), 0);
    if (traded === 0) return;
    this.#settle({ weights, plan: ALL_TRADABLE }, { decided: this.#bar, target: weights, changes: weights, traded });
  }

  #step(bar: number): void {
    const { riskFree, market } = this.#plan.context;
    const positions = this.#positions;
    const share = bar === market.dates.length - 1 ? this.#lastShare : 1;
    const { costs } = this.#broker;
    const borrowing = costs.accrues ? share * costs.ofDebts(positions.short(), Math.max(0, -positions.cash)) : 0;
    this.#interest += positions.moveToClose(bar, share * riskFree[bar - 1]);
    if (costs.accrues) this.#payForHolding(borrowing, share * costs.onWealth);

    this.journal.addBar(this.#opening, positions.wealth);
    this.#opening = positions.wealth;
    if (positions.wealth <= 0) this.#goBankrupt(bar);
  }

  #goBankrupt(bar: number): void {
    const positions = this.#positions;
    this.isBankrupt = true;
    this.#writeAccrual();
    this.journal.add({ kind: "bankrupt", bar, debt: this.#isFunded ? -positions.wealth : 0 });
    if (this.#terms.flows.initial !== undefined) this.journal.add({ kind: "depleted", bar });
  }

  /** Borrowing is paid from cash, and then the fee, a share of the wealth, from all holdings alike. */
  #payForHolding(borrowing: number, fee: number): void {
    const positions = this.#positions;
    const { costs, costShares } = this.#accrued;
    positions.payFromCash(borrowing);
    costs.borrowing += borrowing;
    costShares.borrowing += borrowing / this.#opening;
    if (fee === 0 || positions.wealth <= 0) return;
    costs.fees += fee * positions.wealth;
    costShares.fees += fee;
    positions.shrink(fee);
  }

  #leaveClose(): void {
    const { journal } = this;
    const terms = this.#terms;
    if (this.#paymentBar === this.#bar) this.#settleFlow();
    if (this.#taxes?.endsYear(this.#bar)) this.#payTaxes(this.#taxes);
    this.#target = this.#latestTarget;
    if (this.#isFunded) journal.values[this.#bar - terms.first] = this.#positions.wealth;
    if (this.#snapshotBar !== this.#bar) return;
    this.#snapshotBar = this.#snapshots.pop() ?? -1;
    journal.add({ kind: "holdings", bar: this.#bar, weights: this.weights() });
  }

  /** What is still to be paid in, or if negative out, at this close. */
  #flowDue(): number {
    if (this.#paymentBar !== this.#bar) return 0;
    const payment = this.#payments[this.#payments.length - 1];
    return payment.amount + (this.#isFunded ? payment.ofBalance * this.#positions.wealth : 0);
  }

  /** The weights that a flow would lead to without a trade. */
  #weightsAfter(flow: number): Float64Array {
    const target = this.#hasTraded && this.#plan.rules.flowsTo === "underweight" ? this.#target : undefined;
    const { values, wealth } = this.#moneyHeld();
    const total = wealth + flow;
    if (target === undefined || total <= 0) return this.#positions.weights(this.#scratch.weights);
    const plan = this.#planOnceOpen(target, values);
    // What can be traded does not cover the withdrawal, and the rest would have to be borrowed.
    if (total < plan.reserved) return this.#positions.weights(this.#scratch.weights);
    const orders = sizeOrders(target, values, total, plan);
    return shareFlow(orders, flow / total).map((order, asset) => values[asset] / total + order);
  }

  #planOnceOpen(target: Float64Array, values: Float64Array): TradePlan {
    return this.#broker.planOnceOpen(this.#bar, target, values, this.#positions.writeOffs);
  }

  /** The positions that a flow is added to: none, if they stand for no money. */
  #moneyHeld(): { values: Float64Array; wealth: number } {
    return this.#isFunded ? this.#positions : { values: new Float64Array(this.#positions.values.length), wealth: 0 };
  }

  #settleFlow(): void {
    this.#settle({ weights: this.#weightsAfter(this.#flowDue()), plan: ALL_TRADABLE });
  }

  /**
   * With a flow F, each order is weight x (wealth + F) - holding. Costs are charged on those orders, and the weights
   * apply to what is left.
   */
  #settle(aim: Aim, rebalance?: Rebalance): void {
    const positions = this.#positions;
    const wanted = this.#flowDue();
    if (this.#paymentBar === this.#bar) {
      this.#payments.pop();
      this.#paymentBar = this.#payments.at(-1)?.bar ?? -1;
    }
    const flow = this.#isFunded ? wanted : Math.max(0, wanted);
    if (flow !== wanted) {
      this.journal.add({ kind: "flow", bar: this.#bar, wanted, paid: 0 });
      this.journal.add({ kind: "depleted", bar: this.#bar });
    }
    if (flow === 0 && rebalance === undefined) return;

    const isFunded = this.#isFunded || flow > 0;
    const { values, wealth: before } = flow === 0 ? positions : this.#moneyHeld();
    const wealth = before + flow;
    const money = isFunded ? wealth : 0;
    const decided = rebalance?.decided ?? this.#bar;
    const orders =
      flow === 0 && rebalance
        ? rebalance.changes
        : sizeOrders(aim.weights, values, wealth, aim.plan, this.#scratch.orders);
    const costs = wealth > NOTHING * before ? this.#broker.costsOf(orders, money, decided) : undefined;
    if (costs === undefined || (isFunded && totalOf(costs) >= 1 - (NOTHING * before) / wealth)) {
      this.#runOut(flow);
      if (rebalance) this.#settle(aim, rebalance);
      return;
    }

    const cost = totalOf(costs);
    const costOfFlow = flow === 0 ? 0 : rebalance ? Math.min(cost, this.#costOfFlowAlone(flow, decided)) : cost;
    const bar = this.#pricedBar;
    if (flow !== 0) {
      this.#writeAccrual();
      this.journal.add({ kind: "flow", bar, wanted, paid: flow });
      positions.writeOffs.scale(wealth / positions.wealth);
      this.#opening = wealth * (1 - costOfFlow);
    }
    if (this.#taxes && flow < 0) this.#taxes.withdrawn -= flow;
    if (isFunded && !this.#isFunded) this.#taxes?.restart(true);
    this.#isFunded = isFunded;
    this.#hasTraded ||= rebalance !== undefined;
    const fills = this.#fill(aim, values, wealth * (1 - cost), { orders, wealth, decided });
    this.journal.add({
      kind: "trade",
      bar,
      isFunded,
      wealth,
      costs,
      costInReturns: cost - costOfFlow,
      rebalance,
      fills,
    });
  }

  /** Takes the holdings from `values` to the aim, with `left` in all. The orders are shares of their `wealth`. */
  #fill({ weights, plan }: Aim, values: Float64Array, left: number, { orders, wealth, decided }: Orders) {
    const positions = this.#positions;
    const bar = this.#pricedBar;
    const money = this.#isFunded ? wealth : 0;
    const isListed = this.#isFunded && this.journal.isItemised;
    const held = isListed || this.#taxes ? values.slice() : undefined;
    positions.reallocate(weights, plan.scale * Math.max(0, left - plan.reserved), plan.untradable, left);
    if (this.#isFunded) this.#broker.noteVolumes(bar, orders, money);
    if (held === undefined) return undefined;

    const costs = this.#broker.costsByAsset(orders, money, decided, wealth);
    for (let asset = 0; asset < held.length; asset++) {
      const change = positions.values[asset] - held[asset];
      const isTraded = Math.abs(change) > NOTHING * wealth || (positions.values[asset] === 0 && change !== 0);
      if (isTraded) this.#taxes?.trade(bar, asset, held[asset], positions.values[asset], costs[asset]);
      held[asset] = isTraded ? change : 0;
    }
    return isListed ? { amounts: held, costs } : undefined;
  }

  /** By a sale of all holdings in proportion, whose own gains count in the next year. */
  #payTaxes(taxes: TaxAccount): void {
    const [bar, positions, isFunded, { withdrawn }] = [this.#bar, this.#positions, this.#isFunded, taxes];
    const owed = taxes.closeYear(bar);
    if (owed === 0) return;
    const { values, wealth } = positions;
    const weights = positions.weights();
    const orders = weights.map((weight) => -weight * Math.min(1, owed / wealth));
    const costs = this.#broker.costsOf(orders, isFunded ? wealth : 0, bar);
    const taken = Math.min(wealth, owed + totalOf(costs) * wealth);
    if (taken === wealth && withdrawn > 0) {
      this.#runOut(0, owed);
      return;
    }
    this.#writeAccrual();
    const paid = Math.max(0, taken - totalOf(costs) * wealth);
    const inReturns = this.journal.takeFromLastBar(taken === wealth ? Number.POSITIVE_INFINITY : taken, withdrawn);
    const tax = { paid, inReturns: (inReturns * paid) / taken, costsInReturns: inReturns * (1 - paid / taken) };
    const fills = this.#fill({ weights, plan: ALL_TRADABLE }, values, wealth - taken, { orders, wealth, decided: bar });
    this.journal.add({ kind: "trade", bar, isFunded, wealth, costs, costInReturns: 0, tax, fills });
    this.#opening -= taken;
    if (taken === wealth) this.#goBankrupt(bar);
  }

  /** As a share of the wealth after it. Moving the owner's money is no cost of the policy, so returns do not bear it. */
  #costOfFlowAlone(flow: number, decided: number): number {
    if (!this.#broker.costs.chargesTrades) return 0;
    const { values, wealth } = this.#moneyHeld();
    const orders = sizeOrders(this.#weightsAfter(flow), values, wealth + flow, ALL_TRADABLE, this.#scratch.weights);
    return totalOf(this.#broker.costsOf(orders, wealth + flow, decided));
  }

  /** Everything is sold. A withdrawal gets what the costs and the taxes leave, and the costs get the rest. */
  #runOut(flow: number, taxOwed = 0): void {
    const { journal } = this;
    const bar = this.#pricedBar;
    const { values, wealth: before } = this.#moneyHeld();
    const wealth = before + Math.max(0, flow);
    const orders = values.map((value) => -value / wealth);
    const ofSale = this.#broker.costsOf(orders, wealth, this.#bar);
    const costsByAsset = this.#broker.costsByAsset(orders, wealth, this.#bar);
    const saleCost = totalOf(ofSale);
    const proceeds = wealth * Math.max(0, 1 - saleCost);
    const taxes = this.#isFunded ? this.#taxes : undefined;
    for (const [asset, value] of values.entries()) taxes?.trade(bar, asset, value, 0, costsByAsset[asset]);
    const paid = Math.min(proceeds, taxOwed + (taxes?.closeYear(bar) ?? 0));
    taxes?.restart(false, bar, values);
    const withdrawn = Math.min(Math.max(0, -flow), proceeds - paid);
    const cost = 1 - (withdrawn + paid) / wealth;
    const impact = saleCost > 0 ? (cost * ofSale.impact) / saleCost : 0;
    const costs: CostSplit = { ...noCosts(), trading: cost - impact, impact };
    const scale = saleCost > 0 ? cost / saleCost : 0;
    const fills = journal.isItemised
      ? { amounts: values.map((value) => -value), costs: costsByAsset.map((one) => scale * one) }
      : undefined;
    const tax = paid > 0 ? { paid, inReturns: 0, costsInReturns: 0 } : undefined;
    this.#writeAccrual();
    if (flow !== 0) journal.add({ kind: "flow", bar, wanted: flow, paid: flow > 0 ? flow : 0 - withdrawn });
    journal.add({ kind: "trade", bar, isFunded: true, wealth, costs, costInReturns: 0, tax, fills });
    journal.add({ kind: "depleted", bar });
    this.#isFunded = false;
  }

  #writeAccrual(): void {
    const gainsByAsset = this.journal.isItemised ? this.journal.newRow(this.#positions.values.length) : undefined;
    const gains = this.#positions.takeGains(gainsByAsset);
    const bar = this.#pricedBar;
    const { costs, costShares } = this.#accrued;
    const isFunded = this.#isFunded;
    this.journal.add({
      kind: "accrual",
      bar,
      isFunded,
      gains,
      gainsByAsset,
      interest: this.#interest,
      costs,
      costShares,
    });
    this.#interest = 0;
    if (this.#broker.costs.accrues) this.#accrued = { costs: noCosts(), costShares: noCosts() };
  }
}
