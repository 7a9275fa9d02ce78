// What happens when an account cannot pay a withdrawal, the costs of a trade, or its taxes.
import { type CostSplit, noCosts, totalOf } from "../costs/cost-model.js";
import type { AccountState } from "./state.js";

/**
 * Sells everything. The proceeds after costs pay the taxes first and then the withdrawal, as far as they reach, and
 * anything left counts as costs. The positions stay on as notional ones, so that the returns continue.
 */
export function runOutOfMoney(state: AccountState, flow: number, taxOwed = 0): void {
  const { journal, broker, pricedBar: bar } = state;
  const { values, wealth: before } = state.moneyHeld();
  const wealth = before + Math.max(0, flow);
  const orders = values.map((value) => -value / wealth);
  const ofSale = broker.costsOf(orders, wealth, state.bar);
  const costsByAsset = broker.costsByAsset(orders, wealth, state.bar);
  const saleCost = totalOf(ofSale);
  const proceeds = wealth * Math.max(0, 1 - saleCost);

  const taxes = state.isFunded ? state.taxes : undefined;
  for (const [asset, value] of values.entries()) taxes?.trade(bar, asset, value, 0, costsByAsset[asset]);
  const taxPaid = Math.min(proceeds, taxOwed + (taxes?.closeYear(bar) ?? 0));
  taxes?.restart(false, bar, values);
  const withdrawn = Math.min(Math.max(0, -flow), proceeds - taxPaid);

  // The sale's costs are scaled to what remains, so that the money adds up.
  const cost = 1 - (withdrawn + taxPaid) / wealth;
  const impact = saleCost > 0 ? (cost * ofSale.impact) / saleCost : 0;
  const costs: CostSplit = { ...noCosts(), trading: cost - impact, impact };
  const scale = saleCost > 0 ? cost / saleCost : 0;
  const fills = journal.isItemised
    ? { amounts: values.map((value) => -value), costs: costsByAsset.map((one) => scale * one) }
    : undefined;
  const tax = taxPaid > 0 ? { paid: taxPaid, inReturns: 0, costsInReturns: 0 } : undefined;

  state.writeAccrual();
  // `0 - withdrawn` is never -0.
  if (flow !== 0) journal.add({ kind: "flow", bar, wanted: flow, paid: flow > 0 ? flow : 0 - withdrawn });
  journal.add({ kind: "trade", bar, isFunded: true, wealth, costs, costInReturns: 0, tax, fills });
  journal.add({ kind: "depleted", bar });
  state.isFunded = false;
}
