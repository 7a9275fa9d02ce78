import { InputError } from "../common/errors.js";
import { sum } from "../numerics/vectors.js";

export interface LotProblem {
  /** Shares held. */
  held: Float64Array;
  /** NaN for an asset that cannot be traded. */
  prices: Float64Array;
  /** The value wanted in each tradable asset, as a share of what is left after costs. */
  target: Float64Array;
  cash: number;
  /** The worth of untradable holdings, where the targets are shares of that too. */
  alsoCounted: number;
  lot: number;
  /** Of buying this value of an asset, or of selling if it is negative. */
  costOf(asset: number, amount: number): number;
}

/** Forgives the rounding in a quotient that is really a whole number. */
const SLACK = 1e-9;

/**
 * Lots to buy (positive) or sell that come near the target and leave no less cash than zero, or than the target
 * itself borrows. Sales round to the nearest lot and purchases down; spare cash then buys where most is missing.
 */
export function chooseLots(problem: LotProblem): Float64Array {
  const { held, prices, target, cash, alsoCounted, lot, costOf } = problem;
  const assets = [...held.keys()].filter((i) => !Number.isNaN(prices[i]));
  const outlay = (i: number, amount: number) => amount + costOf(i, amount);
  const wealth = assets.reduce((total, i) => total + held[i] * prices[i], cash + alsoCounted);

  // The costs depend on the trades and the trades on what the costs leave.
  let investable = wealth;
  const wantedAmount = (i: number) => target[i] * Math.max(0, investable) - held[i] * prices[i];
  for (let pass = 0; pass < 50; pass++) {
    investable = assets.reduce((left, i) => left - (outlay(i, wantedAmount(i)) - wantedAmount(i)), wealth);
  }

  const lots = new Float64Array(held.length);
  const mostSold = (i: number) =>
    target[i] < 0 ? Number.POSITIVE_INFINITY : Math.floor(Math.max(0, held[i]) / lot + SLACK);
  for (const i of assets) {
    const wanted = wantedAmount(i) / (lot * prices[i]);
    lots[i] = wanted > 0 ? Math.floor(wanted + SLACK) : 0 - Math.min(Math.round(-wanted), mostSold(i));
  }
  const amount = (i: number, count = lots[i]) => count * lot * prices[i];
  const missing = (i: number) => wantedAmount(i) - amount(i);
  const plannedCash = (1 - sum(target)) * Math.max(0, investable) - alsoCounted;
  const borrowed = plannedCash < -1e-6 * wealth ? -plannedCash : 0;
  const spare = () =>
    assets.reduce((left, i) => left - outlay(i, amount(i)), cash) + borrowed + 1e-13 * Math.abs(wealth);

  for (let left = spare(); left < 0; left = spare()) {
    const [fullest] = assets.filter((i) => lots[i] > -mostSold(i)).sort((a, b) => missing(a) - missing(b));
    if (fullest === undefined)
      throw new InputError("Selling every whole lot would not pay off the negative cash. Check --cash.");
    // Many lots at once when lots are tiny, without passing from buying to selling in one step.
    const needed = Math.max(1, Math.floor(-left / assets.length / amount(fullest, 1)));
    lots[fullest] = Math.max(lots[fullest] - needed, lots[fullest] > 0 ? 0 : -mostSold(fullest));
  }
  let left = spare();
  for (const i of assets.toSorted((a, b) => missing(b) - missing(a))) {
    const price = outlay(i, amount(i, lots[i] + 1)) - outlay(i, amount(i));
    if (missing(i) <= amount(i, 0.5) || price > left) continue;
    lots[i]++;
    left -= price;
  }
  return lots;
}
