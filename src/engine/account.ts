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

/** Follows a strategy's targets through a ledger, on the schedule. Rounds must be given in order. */
export class Account {
  readonly ledger: Ledger;
  readonly rebalances: Rebalance[] = [];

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

  follow(round: Round, target: Float64Array): void {
    const { ledger } = this;
    for (const decided of round.rebalances) {
      ledger.advanceTo(decided);
      // The band is judged on the decision's close: the trade's close is not known yet.
      if (this.rebalances.length > 0 && this.#isWithinBand(target)) continue;
      const executed = decided + this.schedule.delay;
      ledger.advanceTo(executed);
      if (ledger.bankruptcy) return;
      const { changes, traded, cost } = ledger.trade(target);
      this.rebalances.push({ decided, executed, target, changes, traded, cost });
    }
  }

  close(): void {
    this.ledger.advanceTo(this.market.dates.length - 1);
  }

  #isWithinBand(target: Float64Array): boolean {
    const { band } = this.rules;
    return band > 0 && this.ledger.weights().every((weight, i) => Math.abs(weight - target[i]) <= band);
  }
}
