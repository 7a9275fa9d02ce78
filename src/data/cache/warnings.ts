import { dayNumber, utcDate } from "../../common/dates.js";
import { count, listSome } from "../../common/text.js";
import { type Warning, warnOfAssets } from "../../common/warning.js";
import { unitOf } from "../currency-units.js";
import { providersOf } from "../providers/names.js";
import type { DateRange } from "../store/snapshot.js";
import { isImported, type SymbolInfo } from "../store/symbols.js";
import { findShortfall } from "./coverage.js";
import type { Update } from "./update.js";

/** Longer than a weekend with a holiday on either side. */
const OLD_AFTER_DAYS = 5;

export function describeCached({ symbol, askedFrom, firstDate, completeTo }: SymbolInfo): string {
  return `${symbol} (cached ${askedFrom ?? firstDate} to ${completeTo})`;
}

export function mixedCurrencies(infos: readonly SymbolInfo[]): Warning[] {
  const groups = new Map<string, string[]>();
  for (const { symbol, currency } of infos) {
    if (currency === null) continue;
    const major = unitOf(currency).currency;
    groups.set(major, [...(groups.get(major) ?? []), symbol]);
  }
  if (groups.size < 2) return [];
  const named = [...groups].map(([currency, symbols]) => `${currency} (${listSome(symbols, 3)})`).join(", ");
  const message = `The prices are in different currencies: ${named}. Returns leave out exchange rates, unless a study converts them with --currency.`;
  return [{ code: "mixed-currencies", message }];
}

/** How many days of prices the provider may have that the cache has not, if that is enough to matter. */
export function daysOutOfDate(info: SymbolInfo, now: Date): number | undefined {
  const days = dayNumber(utcDate(now)) - dayNumber(info.completeTo);
  return !isImported(info) && days > OLD_AFTER_DAYS ? days : undefined;
}

/** Where the cache falls short of the range. `levelledTo` is the day on which the reader ended it for a pending close. */
export function coverageWarnings(
  infos: readonly SymbolInfo[],
  { from, to, levelledTo }: DateRange & { levelledTo?: string },
): Warning[] {
  const now = new Date();
  const cached = new Map(infos.map((info) => [info.symbol, info]));
  const { partial } = findShortfall([...cached.keys()], cached, { from, to: levelledTo ?? to }, now);
  const open = infos.filter(({ completeTo }) => to === undefined || completeTo < to);
  return [...partlyCached(partial), ...oldPrices(open, now)];
}

/** For imports without closes or distributions to rebuild from. */
export function notRebuilt(infos: readonly SymbolInfo[]): Warning[] {
  const symbols = infos.map(({ symbol }) => symbol);
  const text =
    'Imported prices are used as they are; to rebuild them, give "walkfolio data import" files with Close, Adj Close and Dividends';
  return warnOfAssets("not-rebuilt", text, symbols);
}

/** For symbols that all wait for the close of one day. */
export function pendingCloses(infos: readonly SymbolInfo[]): Warning[] {
  if (infos.length === 0) return [];
  const symbols = infos.map(({ symbol }) => symbol);
  const message =
    `Yahoo has no close yet for ${listSome(symbols)} on ${infos[0].pendingDate}, so that day is left out for every ` +
    "symbol. It can take some hours; the next run that is not --offline asks again.";
  return [{ code: "pending-close", message, symbols }];
}

/** For a request that runs up to the present. */
function oldPrices(infos: readonly SymbolInfo[], now: Date): Warning[] {
  const old = infos.filter((info) => daysOutOfDate(info, now) !== undefined);
  if (old.length === 0) return [];
  const oldest = old.reduce((a, b) => (b.completeTo < a.completeTo ? b : a));
  const age = count(daysOutOfDate(oldest, now) as number, "day");
  const message =
    `The cached prices of ${listSome(old.map(({ symbol }) => symbol))} stop as early as ${oldest.lastDate} and are ` +
    `up to ${age} out of date. Run "walkfolio data refresh", or give --to.`;
  return [{ code: "old-prices", message }];
}

/**
 * After a refresh: warns of each provider that sent nothing new although all its prices are old. One old symbol among
 * fresh ones is likely delisted, and series such as inflation are published late, so neither draws a warning.
 */
export function stalledProviders(
  outcomes: readonly { symbol: string; status: Update["status"] | "failed" }[],
  cached: ReadonlyMap<string, SymbolInfo>,
  now: Date,
): Warning[] {
  const answered = outcomes.filter(({ status }) => status !== "failed");
  return providersOf(answered.map(({ symbol }) => symbol)).flatMap(({ name, title, gives }) => {
    const own = answered.filter(({ symbol }) => cached.get(symbol)?.source === name);
    const symbols = own.map(({ symbol }) => symbol);
    const latest = symbols
      .flatMap((symbol) => cached.get(symbol)?.lastDate ?? [])
      .sort()
      .at(-1);
    if (gives !== "prices" || latest === undefined || own.some(({ status }) => status !== "unchanged")) return [];
    const days = dayNumber(utcDate(now)) - dayNumber(latest);
    const message = `${title} sent nothing new, and its latest price for ${listSome(symbols)} is from ${latest}, ${count(days, "day")} ago. Unless the market is closed, try another --source.`;
    return days > OLD_AFTER_DAYS ? [{ code: "old-prices", message, symbols }] : [];
  });
}

function partlyCached(infos: readonly SymbolInfo[]): Warning[] {
  if (infos.length === 0) return [];
  const cause = infos.find(({ lastError }) => lastError !== null);
  const message =
    `The cache holds only part of the period for ${listSome(infos.map(describeCached), 3)}, which can look like a ` +
    `late listing or a delisting. ${cause ? `The last fetch of ${cause.symbol} failed: ${cause.lastError}. ` : ""}` +
    'Run "walkfolio data fetch" for the rest, or narrow --from and --to.';
  return [{ code: "partly-cached", message }];
}
