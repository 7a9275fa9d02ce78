// From target weights to whole lots.
import { listSome } from "../../common/text.js";
import { type Warning, warnOfAssets } from "../../common/warning.js";
import type { OrdersConfig } from "../../config/schema.js";
import { planTrade } from "../../engine/trade-plan.js";
import { chooseLots, type LotProblem } from "../../engine/whole-lots.js";
import { sum } from "../../numerics/vectors.js";

interface Book extends Pick<LotProblem, "held" | "prices" | "costOf"> {
  symbols: readonly string[];
  values: Float64Array;
}

/** Lots that leave more than this share of the account uninvested, against the target, draw a warning. */
const MOST_IDLE = 0.05;

/** Shares to buy, or if negative to sell. */
export function tradesTowards(target: Float64Array, book: Book, { cash, lot }: OrdersConfig) {
  const { symbols, held, values, prices, costOf } = book;
  const { untradable, stuck, reserved, scale } = planTrade(target, values, (asset) => !Number.isNaN(prices[asset]));
  const scaled = target.map((weight, i) => (untradable.includes(i) ? 0 : weight * scale));
  const lots = chooseLots({ held, prices, target: scaled, cash, alsoCounted: stuck - reserved, lot, costOf });
  // Twelve digits undo the rounding of a fractional lot.
  const trades = lots.map((whole) => Number((whole * lot).toPrecision(12)));

  const tradable = [...held.keys()].filter((i) => !Number.isNaN(prices[i]));
  const after = (i: number) => held[i] + trades[i];
  const leftOver = tradable.filter((i) => target[i] === 0 && Math.abs(after(i)) > 1e-9 * lot);
  const warnings: Warning[] = warnOfAssets(
    "odd-lots",
    "Less than a lot is left of assets that the target does not hold",
    leftOver.map((i) => symbols[i]),
  );
  const wealth = cash + sum(values);
  const fees = tradable.reduce((total, i) => total + costOf(i, trades[i] * prices[i]), 0);
  const invested = tradable.reduce((total, i) => total + after(i) * prices[i], 0);
  const idle = (sum(scaled) * (wealth - reserved - fees) - invested) / wealth;
  if (idle > MOST_IDLE) {
    const missed = tradable.filter((i) => scaled[i] > 0 && after(i) === 0).map((i) => symbols[i]);
    const none = missed.length > 0 ? `, and buy none of ${listSome(missed)}` : "";
    const message = `Whole lots leave ${Math.round(100 * idle)}% of the account in cash that the target invests${none}. Use a smaller --lot, such as 0.01 for fractional shares, or fewer assets.`;
    warnings.push({ code: "idle-cash", message });
  }
  return { trades, warnings };
}
