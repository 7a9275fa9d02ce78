// The sale that pays a year's taxes.
import { totalOf } from "../costs/cost-model.js";
import { ALL_TRADABLE } from "./execution.js";
import { runOutOfMoney } from "./run-out.js";
import type { AccountState } from "./state.js";
import type { TaxAccount } from "./taxes.js";

/**
 * Closes the tax year, and sells all holdings in proportion to raise the tax and the costs of that sale. Both lower the
 * return of the bar that has just ended. The sale's own gains count in the next year.
 */
export function payTaxes(state: AccountState, taxes: TaxAccount): void {
  const { bar, positions, isFunded, journal } = state;
  // Closing the year resets this.
  const { withdrawn } = taxes;
  const owed = taxes.closeYear(bar);
  if (owed === 0) return;

  const { values, wealth } = positions;
  const weights = positions.weights();
  const orders = weights.map((weight) => -weight * Math.min(1, owed / wealth));
  const costs = state.broker.costsOf(orders, isFunded ? wealth : 0, bar);
  const taken = Math.min(wealth, owed + totalOf(costs) * wealth);
  const takesAll = taken === wealth;
  // If withdrawals left too little for the tax, the owner has run out of money. The policy is not bankrupt.
  if (takesAll && withdrawn > 0) {
    runOutOfMoney(state, 0, owed);
    return;
  }

  state.writeAccrual();
  const paid = Math.max(0, taken - totalOf(costs) * wealth);
  const inReturns = journal.takeFromLastBar(takesAll ? Number.POSITIVE_INFINITY : taken, withdrawn);
  const tax = { paid, inReturns: (inReturns * paid) / taken, costsInReturns: inReturns * (1 - paid / taken) };
  const fills = state.fill({ weights, plan: ALL_TRADABLE }, values, wealth - taken, { orders, wealth, decided: bar });
  journal.add({ kind: "trade", bar, isFunded, wealth, costs, costInReturns: 0, tax, fills });
  state.opening -= taken;
  if (takesAll) state.goBankrupt();
}
