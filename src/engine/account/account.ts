// One account: it trades to targets, makes the flows in and out, and keeps a journal of all that happens.
//
// At each bar the positions move with prices and pay what holding them costs. At its close, a trade and a flow are
// then made as one order for each asset. At a year's last close, a sale for its taxes follows.
import { totalOf } from "../costs/cost-model.js";
import { tradeBarOf } from "../schedule.js";
import { ALL_TRADABLE, shareFlow, sizeOrders, type TradePlan } from "./execution.js";
import { type Flows, type Payment, paymentsOf } from "./flows.js";
import { Journal, type Rebalance } from "./journal.js";
import { payTaxes } from "./pay-taxes.js";
import type { BacktestPlan } from "./rules.js";
import { runOutOfMoney } from "./run-out.js";
import { AccountState, type Aim, ROUNDING } from "./state.js";

export interface AccountTerms {
  /** The closes on which it is opened and last valued. */
  first: number;
  last: number;
  flows: Flows;
  /** Whether the journal lists gains and fills by asset, which takes time and memory. */
  isItemised?: boolean;
  /** The closes after which the journal notes the weights. */
  snapshots?: readonly number[];
}

export class Account {
  readonly journal: Journal;
  readonly #plan: BacktestPlan;
  readonly #lastBar: number;
  readonly #state: AccountState;
  /** Those still to come, latest first, so that `pop` takes the next. */
  readonly #payments: Payment[];
  readonly #snapshots: number[];
  /** The bar of the next payment and of the next snapshot, or -1. They are checked at every close. */
  #paymentBar: number;
  #snapshotBar: number;
  /** The target that was known when this close's flow was ordered. */
  #targetOfFlow: Float64Array | undefined;
  #latestTarget: Float64Array | undefined;
  #hasTraded = false;
  /** Arrays for short-lived figures. Allocating them for each trade would take longer than the trade. */
  readonly #scratch: Record<"changes" | "orders" | "weights", Float64Array>;

  constructor(plan: BacktestPlan, { first, last, flows, isItemised = false, snapshots = [] }: AccountTerms) {
    this.journal = new Journal(first, last, flows.initial, isItemised);
    this.#plan = plan;
    this.#lastBar = last;
    this.#state = new AccountState(plan, this.journal);
    this.#payments = paymentsOf(flows, first, last).reverse();
    this.#snapshots = snapshots.toReversed();
    this.#paymentBar = this.#payments.at(-1)?.bar ?? -1;
    this.#snapshotBar = this.#snapshots.pop() ?? -1;
    const width = plan.context.market.symbols.length;
    this.#scratch = {
      changes: new Float64Array(width),
      orders: new Float64Array(width),
      weights: new Float64Array(width),
    };
  }

  get isBankrupt(): boolean {
    return this.#state.isBankrupt;
  }

  weights(): Float64Array {
    return this.#state.positions.weights();
  }

  /** The bar whose prices a trade would get now. */
  get tradeBar(): number {
    return this.#state.bar + Number(this.#plan.schedule.tradesAtOpen);
  }

  /** Lets the positions drift with prices up to the close of `bar`. That close's flow waits for any trade there. */
  advanceTo(bar: number): void {
    const state = this.#state;
    while (state.bar < bar && !state.isBankrupt) {
      if (!state.isAtOpen) this.#leaveClose();
      state.isAtOpen = false;
      if (!state.isBankrupt) state.step();
    }
  }

  close(): void {
    const state = this.#state;
    this.advanceTo(this.#lastBar);
    if (state.isBankrupt) return;
    this.#leaveClose();
    if (state.isBankrupt) return;
    state.writeAccrual();
    state.taxes?.close(state.bar, state.positions.values);
  }

  /** Notes the policy's latest target. With `flowsTo: underweight`, flows move the holdings towards it. */
  setTarget(target: Float64Array): void {
    const { schedule, rules } = this.#plan;
    const { bar } = this.#state;
    if (target !== this.#latestTarget && rules.flowsTo === "underweight")
      this.journal.add({ kind: "target", bar, target });
    // Under delayed execution the decision is made after its close, too late for that close's flow.
    if (!schedule.tradesAtOpen && tradeBarOf(schedule, bar) === bar) this.#targetOfFlow = target;
    this.#latestTarget = target;
  }

  /** The changes of weight that a trade would make after this close's flow, once all markets are open. */
  changesFor(target: Float64Array): Float64Array {
    const flow = this.#flowDue();
    const isMoved = flow !== 0 && this.#plan.rules.flowsTo === "underweight";
    const { values, wealth } = isMoved ? { values: this.#weightsAfter(flow), wealth: 1 } : this.#state.positions;
    return sizeOrders(target, values, wealth, this.#planOnceOpen(target, values), this.#scratch.changes);
  }

  /** The assets that a trade could not move now, each with the larger of its weight and its target. */
  untradable(target: Float64Array): { asset: number; weight: number; isClosed: boolean }[] {
    const { positions, broker } = this.#state;
    const { values, wealth } = positions;
    return broker.planAt(this.tradeBar, target, values).untradable.map((asset) => ({
      asset,
      weight: Math.max(Math.abs(values[asset] / wealth), Math.abs(target[asset])),
      isClosed: broker.isClosed(this.tradeBar, asset),
    }));
  }

  /** If trades are made at the next open, moves on to it. False if the wealth is gone by then. */
  prepareTrade(): boolean {
    if (!this.#plan.schedule.tradesAtOpen) return true;
    const state = this.#state;
    this.#leaveClose();
    state.positions.moveToOpen(state.bar + 1);
    state.isAtOpen = true;
    return state.positions.wealth > 0;
  }

  /** Trades to the target weights, together with this close's flow. */
  trade(target: Float64Array, decided: number): void {
    const { positions, broker } = this.#state;
    const bar = this.tradeBar;
    let plan = broker.planAt(bar, target, positions.values);
    // A flow is spread over untradable positions too, and a trade must leave those alone. So the flow then goes first.
    if (plan.stuck !== 0 && this.#flowDue() !== 0) {
      this.#settleFlow();
      plan = broker.planAt(bar, target, positions.values);
    }
    const { values, wealth } = positions;
    const row = this.journal.isItemised ? this.journal.newRow(values.length) : this.#scratch.changes;
    const changes = sizeOrders(target, values, wealth, plan, row);
    let traded = 0;
    for (let i = 0; i < changes.length; i++) traded += Math.abs(changes[i]);
    broker.noteRebalance(bar, changes, plan);
    this.#settle({ weights: target, plan }, { decided, target, changes, traded });
  }

  /** For a fresh account: buys these weights at its first close, whichever markets are open. */
  buy(weights: Float64Array): void {
    const traded = weights.reduce((total, weight) => total + Math.abs(weight), 0);
    if (traded === 0) return;
    const rebalance = { decided: this.#state.bar, target: weights, changes: weights, traded };
    this.#settle({ weights, plan: ALL_TRADABLE }, rebalance);
  }

  /** Finishes a close: makes any flow that no trade has made, pays any taxes, and records the value. */
  #leaveClose(): void {
    const { journal } = this;
    const state = this.#state;
    const { bar, taxes } = state;
    if (this.#paymentBar === bar) this.#settleFlow();
    if (taxes?.endsYear(bar)) payTaxes(state, taxes);
    this.#targetOfFlow = this.#latestTarget;
    if (state.isFunded) journal.values[bar - journal.firstBar] = state.positions.wealth;
    if (this.#snapshotBar !== bar) return;
    this.#snapshotBar = this.#snapshots.pop() ?? -1;
    journal.add({ kind: "holdings", bar, weights: this.weights() });
  }

  /** What is still to be paid in at this close. A withdrawal is negative. */
  #flowDue(): number {
    const state = this.#state;
    if (this.#paymentBar !== state.bar) return 0;
    const payment = this.#payments[this.#payments.length - 1];
    return payment.amount + (state.isFunded ? payment.ofBalance * state.positions.wealth : 0);
  }

  /** The weights that a flow would lead to without a trade. */
  #weightsAfter(flow: number): Float64Array {
    const { positions } = this.#state;
    const target = this.#hasTraded && this.#plan.rules.flowsTo === "underweight" ? this.#targetOfFlow : undefined;
    const { values, wealth } = this.#state.moneyHeld();
    const total = wealth + flow;
    if (target === undefined || total <= 0) return positions.weights(this.#scratch.weights);
    const plan = this.#planOnceOpen(target, values);
    // The tradable holdings do not cover the withdrawal. It comes out of all holdings, rather than being borrowed.
    if (total < plan.reserved) return positions.weights(this.#scratch.weights);
    const orders = sizeOrders(target, values, total, plan);
    return shareFlow(orders, flow / total).map((order, asset) => values[asset] / total + order);
  }

  #planOnceOpen(target: Float64Array, values: Float64Array): TradePlan {
    const { broker, bar, positions } = this.#state;
    return broker.planOnceOpen(bar, target, values, positions.writeOffs);
  }

  #settleFlow(): void {
    this.#settle({ weights: this.#weightsAfter(this.#flowDue()), plan: ALL_TRADABLE });
  }

  /** Takes this close's flow off the list, and returns it. An account without money cannot pay a withdrawal. */
  #takeFlow(): number {
    const { bar, isFunded } = this.#state;
    if (this.#paymentBar !== bar) return 0;
    const wanted = this.#flowDue();
    this.#payments.pop();
    this.#paymentBar = this.#payments.at(-1)?.bar ?? -1;
    if (isFunded || wanted >= 0) return wanted;
    this.journal.add({ kind: "flow", bar, wanted, paid: 0 });
    this.journal.add({ kind: "depleted", bar });
    return 0;
  }

  /**
   * Makes this close's flow F and any rebalance, as one order for each asset: weight x (wealth + F) - holding. Costs
   * are charged on those orders, and the weights apply to what is left.
   */
  #settle(aim: Aim, rebalance?: Rebalance): void {
    const flow = this.#takeFlow();
    if (flow === 0 && rebalance === undefined) return;

    const { journal } = this;
    const state = this.#state;
    const { positions, taxes, pricedBar: bar } = state;
    const isFunded = state.isFunded || flow > 0;
    const { values, wealth: before } = flow === 0 ? positions : state.moneyHeld();
    const wealth = before + flow;
    const decided = rebalance?.decided ?? state.bar;
    const orders =
      flow === 0 && rebalance
        ? rebalance.changes
        : sizeOrders(aim.weights, values, wealth, aim.plan, this.#scratch.orders);
    const costs = wealth > ROUNDING * before ? state.broker.costsOf(orders, isFunded ? wealth : 0, decided) : undefined;
    // The withdrawal or the costs would take all the money. The rebalance is then made with notional positions.
    if (costs === undefined || (isFunded && totalOf(costs) >= 1 - (ROUNDING * before) / wealth)) {
      runOutOfMoney(state, flow);
      if (rebalance) this.#settle(aim, rebalance);
      return;
    }

    const cost = totalOf(costs);
    let costOfFlow = 0;
    if (flow !== 0) {
      costOfFlow = rebalance ? Math.min(cost, this.#costOfFlowAlone(flow, decided)) : cost;
      state.writeAccrual();
      journal.add({ kind: "flow", bar, wanted: flow, paid: flow });
      positions.writeOffs.scale(wealth / positions.wealth);
      // Moving the owner's money is no cost of the policy, so the next return starts after it.
      state.opening = wealth * (1 - costOfFlow);
    }
    if (taxes && flow < 0) taxes.withdrawn -= flow;
    if (isFunded && !state.isFunded) taxes?.restart(true);
    state.isFunded = isFunded;
    this.#hasTraded ||= rebalance !== undefined;
    const fills = state.fill(aim, values, wealth * (1 - cost), { orders, wealth, decided });
    journal.add({ kind: "trade", bar, isFunded, wealth, costs, costInReturns: cost - costOfFlow, rebalance, fills });
  }

  /** What the flow would have cost without the rebalance, as a share of the wealth after it. */
  #costOfFlowAlone(flow: number, decided: number): number {
    const { broker } = this.#state;
    if (!broker.costs.chargesTrades) return 0;
    const { values, wealth } = this.#state.moneyHeld();
    const orders = sizeOrders(this.#weightsAfter(flow), values, wealth + flow, ALL_TRADABLE, this.#scratch.weights);
    return totalOf(broker.costsOf(orders, wealth + flow, decided));
  }
}
