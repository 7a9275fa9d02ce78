// Rounds orders to whole lots.
import { InputError } from "../../common/errors.js";
import { sum } from "../../numerics/vectors.js";

export interface LotProblem {
  /** Shares held. */
  held: Float64Array;
  /** NaN for an asset that cannot be traded. */
  prices: Float64Array;
  /** Shares in a lot, by asset. */
  lots: Float64Array;
  cash: number;
  /** The orders in money, before rounding, if they cost `costs` in all. */
  ordersAfter(costs: number): Float64Array;
  /** Whether an asset may be sold short, and whether the orders may borrow. */
  mayShort(asset: number): boolean;
  mayBorrow: boolean;
  /** Of buying this value of an asset, or of selling if it is negative. */
  costOf(asset: number, amount: number): number;
}

/** Keeps a quotient such as 2.9999999999 from being rounded down. */
const SLACK = 1e-9;
const PASSES = 50;

/**
 * Lots to buy (positive) or sell. Sales round to the nearest lot and purchases down. If the cash does not suffice,
 * purchases are cut; if some is left, it buys one more lot of the assets that are furthest below their orders.
 */
export function chooseLots({
  held,
  prices,
  lots,
  cash,
  ordersAfter,
  mayShort,
  mayBorrow,
  costOf,
}: LotProblem): Float64Array {
  const assets = [...held.keys()].filter((i) => !Number.isNaN(prices[i]));
  const total = (of: (asset: number) => number) => assets.reduce((all, i) => all + of(i), 0);

  // The costs depend on the orders, and the orders on what the costs leave.
  let wanted = ordersAfter(0);
  for (let pass = 0; pass < PASSES; pass++) wanted = ordersAfter(total((i) => costOf(i, wanted[i])));

  const lotValue = (i: number) => lots[i] * prices[i];
  const mostSold = (i: number) =>
    mayShort(i) ? Number.POSITIVE_INFINITY : Math.floor(Math.max(0, held[i]) / lots[i] + SLACK);
  const counts = new Float64Array(held.length);
  for (const i of assets) {
    const exact = wanted[i] / lotValue(i);
    counts[i] = exact > 0 ? Math.floor(exact + SLACK) : 0 - Math.min(Math.round(-exact), mostSold(i));
  }
  const outlay = (i: number, count = counts[i]) => count * lotValue(i) + costOf(i, count * lotValue(i));
  const missing = (i: number) => wanted[i] - counts[i] * lotValue(i);
  const loan = mayBorrow ? Math.max(0, sum(wanted) + total((i) => costOf(i, wanted[i])) - cash) : 0;
  const rounding = 1e-13 * (Math.abs(cash) + total((i) => Math.abs(held[i]) * prices[i]));
  const spare = () => cash + loan + rounding - total(outlay);

  for (let left = spare(); left < 0; left = spare()) {
    // More is sold only to pay off a debt, once there are no purchases left to cut.
    const purchases = assets.filter((i) => counts[i] > 0);
    const candidates = purchases.length > 0 ? purchases : assets.filter((i) => counts[i] > -mostSold(i));
    const [fullest] = candidates.sort((a, b) => missing(a) - missing(b));
    if (fullest === undefined)
      throw new InputError("Selling every whole lot would not pay off the negative cash. Check --cash.");
    // Many lots at once when lots are tiny.
    const needed = Math.max(1, Math.floor(-left / assets.length / lotValue(fullest)));
    counts[fullest] = Math.max(counts[fullest] - needed, purchases.length > 0 ? 0 : -mostSold(fullest));
  }
  let left = spare();
  for (const i of assets.toSorted((a, b) => missing(b) - missing(a))) {
    const price = outlay(i, counts[i] + 1) - outlay(i);
    if (missing(i) <= lotValue(i) / 2 || price > left) continue;
    counts[i]++;
    left -= price;
  }
  // An order that is worth no more than it costs is dropped, and its cash stays unspent.
  for (const i of assets) {
    const amount = counts[i] * lotValue(i);
    if (Math.abs(amount) <= costOf(i, amount)) counts[i] = 0;
  }
  return counts;
}
