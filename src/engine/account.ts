import type { BacktestContext } from "./context.js";
import { Ledger, type LedgerRules, type Trade } from "./ledger.js";
import type { RebalancePeriod, Schedule } from "./schedule.js";

export interface AccountRules extends LedgerRules {
  /** Trade only when some weight is further than this from its target; 0 always trades. */
  band: number;
}

/** All that a backtest needs besides its strategies. Plain data, so that it can be sent to another thread. */
export interface BacktestPlan {
  context: BacktestContext;
  schedule: Schedule;
  rules: AccountRules;
}

export interface Rebalance extends Trade {
  decided: number;
  executed: number;
  target: Float64Array;
}

export interface TargetWeights {
  /** Missing when the policy holds on, or failed. */
  target?: Float64Array;
  /** The target is bought once, and never traded back to. */
  isFinal?: boolean;
}

/** Follows a strategy's targets through a ledger, on the schedule. Periods must be given in order. */
export class Account {
  readonly ledger: Ledger;
  readonly rebalances: Rebalance[] = [];
  #hasOrdered = false;

  constructor(private readonly plan: BacktestPlan) {
    this.ledger = new Ledger(plan.context, plan.rules, plan.schedule.firstTrade);
  }

  /** The weights at the period's decision; undefined once bankrupt. */
  holdingsAt(period: RebalancePeriod): Float64Array | undefined {
    this.ledger.advanceTo(period.last);
    return this.ledger.bankruptcy ? undefined : this.ledger.weights();
  }

  follow(period: RebalancePeriod, { target, isFinal }: TargetWeights): void {
    if (target === undefined) return;
    if (isFinal) this.#buyOnce(period.last, target);
    else for (const decided of period.rebalances) this.#rebalance(decided, target);
  }

  close(): void {
    this.ledger.advanceTo(this.plan.context.market.dates.length - 1);
  }

  #rebalance(decided: number, target: Float64Array): void {
    const { band } = this.plan.rules;
    this.ledger.advanceTo(decided);
    // The band is judged on the decision's close: the trade's close is not known yet.
    if (band > 0 && this.rebalances.length > 0 && this.ledger.distanceTo(target) <= band) return;
    this.#trade(decided, decided + this.plan.schedule.delay, target);
  }

  /** No later trade would make up for an asset that has no price, so the purchase waits for it as long as it may live. */
  #buyOnce(decided: number, target: Float64Array): void {
    if (this.#hasOrdered || target.every((weight) => weight === 0)) return;
    this.#hasOrdered = true;
    const first = decided + this.plan.schedule.delay;
    for (let bar = first; bar + 1 < this.plan.context.market.dates.length; bar++) {
      this.ledger.advanceTo(bar);
      if (!this.ledger.canTrade(target) && bar + 1 < first + this.plan.rules.delistAfter) continue;
      this.#trade(decided, bar, target);
      return;
    }
  }

  #trade(decided: number, executed: number, target: Float64Array): void {
    this.ledger.advanceTo(executed);
    if (this.ledger.bankruptcy) return;
    const { changes, traded, cost } = this.ledger.trade(target, decided);
    this.rebalances.push({ decided, executed, target, changes, traded, cost });
  }
}
