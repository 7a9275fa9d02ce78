// Decides whether and when a policy's targets are traded to.
import { sum } from "../../numerics/vectors.js";
import { LONGEST_CLOSURE } from "../bars.js";
import { type RebalancePeriod, tradeBarOf } from "../schedule.js";
import { Account } from "./account.js";
import { isTooWide, isWithinBand, limitsOfBand } from "./band.js";
import { type Flows, flowsOf } from "./flows.js";
import type { BacktestPlan } from "./rules.js";

export interface TargetWeights {
  /** Missing when the policy holds on, or failed. */
  target?: Float64Array;
  /** The target is bought once, and never traded back to. */
  isFinal?: boolean;
  /** It is traded to whatever the band. */
  isForced?: boolean;
}

/** A trade waits while the assets whose markets are closed make up more than this share of wealth. */
const MOST_CLOSED = 0.02;

interface PendingTrade {
  decided: number;
  /**
   * `due` is the next bar on which it is tried. `since` is the first on which it, or a trade that it replaced, was
   * tried.
   */
  due: number;
  since: number;
  target: Float64Array;
  /** Only for a policy that buys once: the targets that it has already bought. */
  bought?: Float64Array;
}

/** Follows a policy's targets in an account, on the schedule. Periods must be given in order. */
export class Trader {
  readonly account: Account;
  readonly flows: Flows;
  /** The rebalances that the band skipped, and whether it was too wide for any of them. */
  readonly skipped = { count: 0, isTooWide: false };
  /** The bar of the last decision that ordered a trade. */
  lastOrder = -1;
  #pending: PendingTrade | undefined;
  /** Only for a policy that buys once: all the targets that it has ordered. */
  #ordered: Float64Array | undefined;
  #hasTraded = false;
  readonly #band: ReturnType<typeof limitsOfBand>;

  constructor(
    readonly plan: BacktestPlan,
    isItemised = false,
  ) {
    const { context, schedule, rules } = plan;
    const [first, last] = [schedule.firstTrade, context.market.dates.length - 1];
    this.flows = flowsOf(context, rules, first);
    const snapshots = rules.horizon ? [first, ...this.flows.periodEnds] : undefined;
    this.account = new Account(plan, { first, last, flows: this.flows, isItemised, snapshots });
    this.#band = limitsOfBand(plan.rules.band);
  }

  get hasFinalTarget(): boolean {
    return this.#ordered !== undefined;
  }

  /**
   * Brings the account to a decision's close. A pending trade that would fall on the same bar as this decision's is not
   * made, so that the decision can replace it.
   */
  advanceTo(decided: number): void {
    this.#tradeBefore(tradeBarOf(this.plan.schedule, decided));
    this.account.advanceTo(decided);
  }

  /** The weights at the period's decision; undefined once bankrupt. */
  holdingsAt(period: RebalancePeriod): Float64Array | undefined {
    this.advanceTo(period.last);
    return this.account.isBankrupt ? undefined : this.account.weights();
  }

  /** What it holds, or will once the trade that it has ordered is made. */
  intendedWeights(): Float64Array {
    return this.#pending ? this.#targetNow(this.#pending) : this.account.weights();
  }

  follow(period: RebalancePeriod, { target, isFinal, isForced }: TargetWeights): void {
    if (target === undefined) return;
    if (isFinal) this.#buyOnce(period.last, target);
    else for (const decided of period.rebalances) this.#rebalance(decided, target, isForced);
  }

  /** No trade is made on the last bar, since no return would show its cost. */
  close(): void {
    const last = this.plan.context.market.dates.length - 1;
    this.#tradeBefore(last);
    this.account.close();
  }

  #rebalance(decided: number, target: Float64Array, isForced = false): void {
    this.advanceTo(decided);
    // The band is judged on the decision's close: the trade's close is not known yet.
    this.account.setTarget(target);
    const band = this.#hasTraded && !isForced ? this.#band : undefined;
    const changes = band && this.account.changesFor(target);
    if (band && changes && isWithinBand(band, changes, target)) {
      this.#pending = undefined;
      this.skipped.count++;
      this.skipped.isTooWide ||= isTooWide(band, changes, target);
    } else this.#order(decided, target);
  }

  /** Each asset is bought once. A named holding that lists later is bought then. */
  #buyOnce(decided: number, target: Float64Array): void {
    const before = this.#ordered ?? new Float64Array(target.length);
    if (target.every((weight, asset) => weight === 0 || before[asset] !== 0)) return;
    this.advanceTo(decided);
    this.#ordered = target.map((weight, asset) => before[asset] || weight);
    this.account.setTarget(this.#ordered);
    this.#order(decided, this.#ordered, this.#pending?.bought ?? before);
  }

  #order(decided: number, target: Float64Array, bought?: Float64Array): void {
    const due = tradeBarOf(this.plan.schedule, decided);
    this.lastOrder = decided;
    this.#pending = { decided, due, since: this.#pending?.since ?? due, target, bought };
  }

  #tradeBefore(end: number): void {
    const { account } = this;
    for (let pending = this.#pending; pending !== undefined && pending.due < end; pending = this.#pending) {
      const { decided, due } = pending;
      account.advanceTo(due);
      if (account.isBankrupt) return;
      if (this.#mustWait(pending, this.#targetNow(pending))) {
        pending.due++;
        continue;
      }
      this.#pending = undefined;
      if (!account.prepareTrade()) return;
      account.trade(this.#targetNow(pending), decided);
      this.#hasTraded = true;
    }
  }

  #targetNow({ target, bought }: PendingTrade): Float64Array {
    return bought?.some(Boolean) ? addPurchases(this.account.weights(), target, bought) : target;
  }

  #mustWait({ due, since, bought }: PendingTrade, target: Float64Array): boolean {
    const untradable = this.account.untradable(target);
    if (untradable.length === 0) return false;
    const { market } = this.plan.context;
    const closed = untradable.filter(({ isClosed }) => isClosed);
    // A policy that buys once gets no second chance at an asset, so it waits until that would count as delisted.
    if (bought && due + 1 < since + this.plan.rules.delistAfter) return true;
    if (closed.reduce((total, { weight }) => total + weight, 0) <= MOST_CLOSED) return false;
    if (market.days[due] - market.days[since] > LONGEST_CLOSURE)
      for (const { asset } of closed) this.account.journal.add({ kind: "long-wait", bar: due, asset });
    return true;
  }
}

/**
 * The present weights, plus the assets not yet bought. Their targets are scaled by how the cash that was set aside for
 * them has changed as a share of wealth.
 */
function addPurchases(weights: Float64Array, target: Float64Array, bought: Float64Array): Float64Array {
  const kept = 1 - sum(bought);
  const growth = kept > 1e-9 ? (1 - sum(weights)) / kept : 1;
  return weights.map((weight, asset) => (bought[asset] === 0 ? growth * target[asset] : weight));
}
