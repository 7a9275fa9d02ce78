// What can be said of an asset at a bar's close, from its prices up to there.
import { LONGEST_CLOSURE } from "./bars.js";
import type { Market } from "./market.js";

export function isListed({ firstBars }: Market, bar: number, asset: number): boolean {
  return firstBars[asset] <= bar;
}

export function hasPrice({ prices, symbols }: Market, bar: number, asset: number): boolean {
  return !Number.isNaN(prices[bar * symbols.length + asset]);
}

/** Without a price, but for no longer than a holiday lasts. After that it is suspended. */
export function isClosed(market: Market, bar: number, asset: number): boolean {
  if (hasPrice(market, bar, asset)) return false;
  const { days } = market;
  for (let before = bar - 1; before >= 0 && days[bar] - days[before] <= LONGEST_CLOSURE; before--) {
    if (hasPrice(market, before, asset)) return true;
  }
  return false;
}

/** A bill fund's moves average 2 to 8 basis points, and one cent on a price of 10 is 10. No stock's are so small. */
const CASH_LIKE_MOVE = 0.0015;
const MOVES_JUDGED = 20;
const FEWEST_MOVES = 3;

/** Its last moves were all but nothing, or it is a money-market fund that has always stood at 1. */
export function isCashLike({ returns, prices, symbols, firstBars }: Market, bar: number, asset: number): boolean {
  const width = symbols.length;
  let moves = 0;
  let size = 0;
  for (let at = bar * width + asset; at >= 0 && moves < MOVES_JUDGED; at -= width) {
    if (returns[at] === 0) continue;
    moves++;
    size += Math.abs(returns[at]);
  }
  if (moves === 0) return prices[firstBars[asset] * width + asset] === 1;
  return moves >= FEWEST_MOVES && size / moves <= CASH_LIKE_MOVE;
}

const FROZEN_DAYS = 30;
const FROZEN_BARS = 3;

/** Quoted at one price for a month or more, as a source may quote a suspended stock. */
export function isFrozen(market: Market, bar: number, asset: number): boolean {
  const { moves, days, symbols, firstBars } = market;
  const width = symbols.length;
  for (let since = bar - FROZEN_BARS; since >= firstBars[asset]; since--) {
    if (moves[since * width + asset] !== moves[bar * width + asset]) return false;
    if (days[bar] - days[since] >= FROZEN_DAYS) return !isCashLike(market, bar, asset);
  }
  return false;
}
