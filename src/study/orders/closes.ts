// The prices that orders are sized at: closes as they were traded, not adjusted ones.
import { dayNumber } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { listSome } from "../../common/text.js";
import { type Warning, warnOfAssets } from "../../common/warning.js";
import { readPriceFiles } from "../../data/files/read.js";
import type { Panel } from "../../data/panel.js";
import { hasPrice, isClosed, isFrozen } from "../../engine/asset-status.js";
import type { Market } from "../../engine/market.js";
import type { StudyData } from "../data/load-data.js";

/** Each asset's last unadjusted close up to the market's last bar, with its date; missing for one that never had any. */
export async function lastCloses(market: Panel, data: StudyData, isConverted: boolean) {
  const closes = await quotedCloses(market, data, isConverted);
  const { dates, symbols, prices, localPrices } = data.panel;
  if (localPrices === undefined) return closes;
  return closes.map((last, asset) => {
    const row = dates.findLastIndex((_, at) => prices[at * symbols.length + asset] > 0);
    const rate = prices[row * symbols.length + asset] / localPrices[row * symbols.length + asset];
    return last && { ...last, close: last.close * rate };
  });
}

async function quotedCloses(market: Panel, { latestCloses, source, quoted }: StudyData, isConverted: boolean) {
  const { dates } = market;
  if (latestCloses !== undefined) {
    const currencies = new Set([...latestCloses.values()].flatMap(({ currency }) => currency ?? []));
    if (currencies.size > 1 && !isConverted) {
      throw new InputError(
        `Orders need one currency, and these prices are in ${[...currencies].join(", ")}. Pass --currency, or choose symbols of one.`,
      );
    }
    return market.symbols.map((symbol) => latestCloses.get(symbol));
  }
  const { prices, files, from, to } = source;
  const symbols = market.symbols.filter((symbol) => quoted.symbols.includes(symbol));
  const { panel } = prices
    ? await readPriceFiles(prices, { ...files, from, to, symbols, unadjusted: true })
    : { panel: quoted };
  return market.symbols.map((symbol) => {
    const column = panel.symbols.indexOf(symbol);
    if (column < 0) return undefined;
    const priceAt = (row: number) => panel.prices[row * panel.symbols.length + column];
    const row = panel.dates.findLastIndex((date, at) => date <= dates[dates.length - 1] && priceAt(at) > 0);
    return row < 0 ? undefined : { date: panel.dates[row], close: priceAt(row) };
  });
}

/** What each asset is traded at: NaN for one that is to be left alone. The warnings name those that `matter`. */
export function orderPrices(
  market: Market,
  closes: readonly ({ close: number } | undefined)[],
  matters: (asset: number) => boolean,
) {
  const bar = market.dates.length - 1;
  const states = market.symbols.map((_, asset) => {
    if (closes[asset] === undefined || !(hasPrice(market, bar, asset) || isClosed(market, bar, asset)))
      return "suspended";
    return isFrozen(market, bar, asset) ? "frozen" : hasPrice(market, bar, asset) ? "open" : "closed";
  });
  const those = (state: (typeof states)[number]) =>
    market.symbols.filter((_, asset) => states[asset] === state && matters(asset));
  return {
    prices: Float64Array.from(closes, (last, asset) =>
      last && ["open", "closed"].includes(states[asset]) ? last.close : Number.NaN,
    ),
    warnings: [
      ...warnOfAssets("untradable", "Kept as they are for lack of a recent price", those("suspended")),
      ...warnOfAssets("frozen-price", "Kept as they are, since their price has not moved for a month", those("frozen")),
      ...warnOfAssets(
        "market-closed",
        `Wait with all the orders until these trade again. They have no price on ${market.dates[bar]}, and are sized at their last close`,
        those("closed"),
      ),
    ],
  };
}

/** A holiday cannot be told from a price that has yet to arrive. */
export function incompleteWarning(symbols: string[], date: string, isFollowed: boolean): Warning {
  const next = isFollowed ? " If those prices arrive and change the targets, the orders are announced again." : "";
  const message = `The decision lacks the prices of ${listSome(symbols)} on ${date}, and uses their last ones. Unless that was a holiday, refresh before you trade.${next}`;
  return { code: "prices-missing", message, symbols };
}

/** Prices may be as old as a long weekend. Orders are sized at the last close, however slow the bars are. */
export const FRESH_DAYS = 4;

export function oldPricesWarning(date: string, today: string): Warning[] {
  const age = dayNumber(today) - dayNumber(date);
  const message = `The last prices are from ${date}, ${age} days ago. Refresh them before you trade on these orders.`;
  return age > FRESH_DAYS ? [{ code: "old-prices", message }] : [];
}
