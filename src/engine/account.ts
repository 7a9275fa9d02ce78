import { Ledger, type LedgerRules, type Trade } from "./ledger.js";
import type { Market } from "./market.js";
import type { Round, Schedule } from "./schedule.js";

export interface AccountRules extends LedgerRules {
  /** Trade only when some weight is further than this from its target; 0 always trades. */
  band: number;
}

export interface Rebalance extends Trade {
  decided: number;
  executed: number;
  target: Float64Array;
}

export interface Order {
  /** Missing when the policy holds on, or failed. */
  target?: Float64Array;
  /** The target is bought once, and never traded back to. */
  isFinal?: boolean;
}

/** Follows a strategy's targets through a ledger, on the schedule. Rounds must be given in order. */
export class Account {
  readonly ledger: Ledger;
  readonly rebalances: Rebalance[] = [];
  #hasOrdered = false;

  constructor(
    private readonly market: Market,
    private readonly schedule: Schedule,
    private readonly rules: AccountRules,
  ) {
    this.ledger = new Ledger(market, rules, schedule.firstTrade);
  }

  /** The weights at the round's decision; undefined once bankrupt. */
  holdingsAt(round: Round): Float64Array | undefined {
    this.ledger.advanceTo(round.last);
    return this.ledger.bankruptcy ? undefined : this.ledger.weights();
  }

  follow(round: Round, { target, isFinal }: Order): void {
    if (target === undefined) return;
    if (isFinal) this.#buyOnce(round.last, target);
    else for (const decided of round.rebalances) this.#rebalance(decided, target);
  }

  close(): void {
    this.ledger.advanceTo(this.market.dates.length - 1);
  }

  #rebalance(decided: number, target: Float64Array): void {
    const { band } = this.rules;
    this.ledger.advanceTo(decided);
    // The band is judged on the decision's close: the trade's close is not known yet.
    if (band > 0 && this.rebalances.length > 0 && this.ledger.distanceTo(target) <= band) return;
    this.#trade(decided, decided + this.schedule.delay, target);
  }

  /** No later trade would make up for an asset that has no price, so the purchase waits for it as long as it may live. */
  #buyOnce(decided: number, target: Float64Array): void {
    if (this.#hasOrdered || target.every((weight) => weight === 0)) return;
    this.#hasOrdered = true;
    const first = decided + this.schedule.delay;
    for (let bar = first; bar + 1 < this.market.dates.length; bar++) {
      this.ledger.advanceTo(bar);
      if (!this.ledger.canTrade(target) && bar + 1 < first + this.rules.delistAfter) continue;
      this.#trade(decided, bar, target);
      return;
    }
  }

  #trade(decided: number, executed: number, target: Float64Array): void {
    this.ledger.advanceTo(executed);
    if (this.ledger.bankruptcy) return;
    const { changes, traded, cost } = this.ledger.trade(target);
    this.rebalances.push({ decided, executed, target, changes, traded, cost });
  }
}
