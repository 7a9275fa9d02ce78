import { dayNumber, utcDate } from "../../common/dates.js";
import { count, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { SymbolInfo } from "../store/symbols.js";

/** Longer than a weekend with a holiday on either side. */
const OLD_AFTER_DAYS = 5;

/** Exchanges that quote in hundredths. Returns are the same in either unit. */
const MAJOR_UNITS = new Map([
  ["GBp", "GBP"],
  ["GBX", "GBP"],
  ["ZAc", "ZAR"],
  ["ILA", "ILS"],
]);

export function describeCached({ symbol, askedFrom, firstDate, completeTo }: SymbolInfo): string {
  return `${symbol} (cached ${askedFrom ?? firstDate} to ${completeTo})`;
}

export function mixedCurrencies(infos: readonly SymbolInfo[]): Warning[] {
  const groups = new Map<string, string[]>();
  for (const { symbol, currency } of infos) {
    if (currency === null) continue;
    const major = MAJOR_UNITS.get(currency) ?? currency;
    groups.set(major, [...(groups.get(major) ?? []), symbol]);
  }
  if (groups.size < 2) return [];
  const named = [...groups].map(([currency, symbols]) => `${currency} (${listSome(symbols, 3)})`).join(", ");
  const message = `The prices are in different currencies: ${named}. Returns leave out exchange rates.`;
  return [{ code: "mixed-currencies", message }];
}

/** How many days of prices Yahoo may have that the cache has not, if that is enough to matter. */
export function daysOutOfDate({ source, completeTo }: SymbolInfo, now: Date): number | undefined {
  const days = dayNumber(utcDate(now)) - dayNumber(completeTo);
  return source === "yahoo" && days > OLD_AFTER_DAYS ? days : undefined;
}

/** For a request that runs up to the present. */
export function oldPrices(infos: readonly SymbolInfo[], now: Date): Warning[] {
  const old = infos.filter((info) => daysOutOfDate(info, now) !== undefined);
  if (old.length === 0) return [];
  const oldest = old.reduce((a, b) => (b.completeTo < a.completeTo ? b : a));
  const age = count(daysOutOfDate(oldest, now) as number, "day");
  const message =
    `The cached prices of ${listSome(old.map(({ symbol }) => symbol))} stop as early as ${oldest.lastDate} and are ` +
    `up to ${age} out of date. Run "walkfolio data refresh", or give --to.`;
  return [{ code: "old-prices", message }];
}

export function partlyCached(infos: readonly SymbolInfo[]): Warning[] {
  if (infos.length === 0) return [];
  const cause = infos.find(({ lastError }) => lastError !== null);
  const message =
    `The cache holds only part of the period for ${listSome(infos.map(describeCached), 3)}, which can look like a ` +
    `late listing or a delisting. ${cause ? `The last fetch of ${cause.symbol} failed: ${cause.lastError}. ` : ""}` +
    'Run "walkfolio data fetch" for the rest, or narrow --from and --to.';
  return [{ code: "partly-cached", message }];
}
