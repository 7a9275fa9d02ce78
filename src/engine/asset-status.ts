// What can be said of an asset at a bar's close, from its prices up to there.
import { movesLikeCash } from "../data/cash-like.js";
import { LONGEST_CLOSURE } from "./bars.js";
import type { Market } from "./market.js";

export function isListed({ firstBars }: Market, bar: number, asset: number): boolean {
  return firstBars[asset] <= bar;
}

export function hasPrice({ prices, symbols }: Market, bar: number, asset: number): boolean {
  return !Number.isNaN(prices[bar * symbols.length + asset]);
}

export type IsOpen = (market: Market, bar: number, asset: number) => boolean;

/** Not open, but for no longer than a holiday lasts. After that it is suspended. */
export function isClosed(market: Market, bar: number, asset: number, isOpen: IsOpen = hasPrice): boolean {
  if (isOpen(market, bar, asset)) return false;
  const { days } = market;
  for (let before = bar - 1; before >= 0 && days[bar] - days[before] <= LONGEST_CLOSURE; before--) {
    if (isOpen(market, before, asset)) return true;
  }
  return false;
}

/**
 * It has a price, and also volume if it had volume on most earlier bars. An index or a mutual fund never has any, and
 * can still be traded.
 */
export const hasMarket: IsOpen = (market, bar, asset) => {
  const { dollarVolumes, symbols, firstBars } = market;
  if (!hasPrice(market, bar, asset)) return false;
  if (dollarVolumes?.[bar * symbols.length + asset] !== 0) return true;
  let lead = 0;
  for (let before = firstBars[asset]; before < bar; before++) {
    const volume = dollarVolumes[before * symbols.length + asset];
    lead += volume > 0 ? 1 : volume === 0 ? -1 : 0;
  }
  return lead <= 0;
};

export const hasOpeningMarket: IsOpen = (market, bar, asset) =>
  Number(market.opens?.[bar * market.symbols.length + asset]) > 0 && hasMarket(market, bar, asset);

export function isCashLike({ symbols, prices, localPrices }: Market, bar: number, asset: number): boolean {
  return movesLikeCash(localPrices ?? prices, symbols.length, bar, asset);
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

const knownCompleteBars = new WeakMap<Market, Uint8Array>();

/** By bar, 1 if every asset has a price. Most bars do, and an account can then skip its checks. */
export function completeBarsOf(market: Market): Uint8Array {
  const { prices, symbols, dates } = market;
  let complete = knownCompleteBars.get(market);
  if (complete) return complete;
  complete = new Uint8Array(dates.length).fill(1);
  if (prices.includes(Number.NaN))
    for (let at = 0; at < prices.length; at++)
      if (Number.isNaN(prices[at])) complete[Math.floor(at / symbols.length)] = 0;
  knownCompleteBars.set(market, complete);
  return complete;
}
