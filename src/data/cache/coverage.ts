import { addDays } from "../../common/dates.js";
import type { DateRange } from "../store/snapshot.js";
import type { SymbolInfo } from "../store/symbols.js";

/** A request up to the present is not repeated within this time. */
const FRESH_MS = 3_600_000;

export interface Shortfall {
  /** Symbols that are not cached, or not for dates that the request names. There is no result without them. */
  missing: string[];
  /** Symbols that are cached, but not as far as the others are or as late as they could be. */
  behind: SymbolInfo[];
  /** The range that settles both. */
  range: DateRange;
}

/**
 * Compares a request with the cache. An end that the request leaves open means as far as the cache goes for any of
 * these symbols, so a repeat needs no network and no symbol seems to list late or delist only because it was fetched
 * on another day. With a symbol that is not cached at all, it means as far as Yahoo goes.
 */
export function findShortfall(
  symbols: readonly string[],
  cached: ReadonlyMap<string, SymbolInfo>,
  { from, to }: DateRange,
  now: Date,
): Shortfall {
  const infos = symbols.flatMap((symbol) => cached.get(symbol) ?? []).filter(({ source }) => source === "yahoo");
  const anyNew = symbols.some((symbol) => !cached.has(symbol));
  const widest = (ends: (string | null)[], at: 0 | -1) =>
    anyNew || ends.includes(null) ? undefined : (ends.sort().at(at) ?? undefined);
  const range = {
    from:
      from ??
      widest(
        infos.map(({ askedFrom }) => askedFrom),
        0,
      ),
    to:
      to ??
      widest(
        infos.map(({ askedTo }) => askedTo),
        -1,
      ),
  };
  const yesterday = addDays(now.toISOString().slice(0, 10), -1);
  const latestByZone = new Map<string | null, string>();
  for (const { timeZone, lastDate } of infos) {
    if (lastDate > (latestByZone.get(timeZone) ?? "")) latestByZone.set(timeZone, lastDate);
  }
  // An exchange further east may rightly be a day ahead.
  const mustReach = ({ timeZone }: SymbolInfo) =>
    [...latestByZone].map(([zone, date]) => (zone === timeZone ? date : addDays(date, -1)));

  const isFresh = (info: SymbolInfo) =>
    info.askedTo === null && now.getTime() - Date.parse(info.refreshedAt) < FRESH_MS;
  const lacksDates = ({ askedFrom, askedTo, completeTo }: SymbolInfo) =>
    (from !== undefined && ((askedFrom !== null && askedFrom > from) || (askedTo !== null && askedTo < from))) ||
    (to !== undefined && completeTo < to && (askedTo !== null || to < yesterday));
  const startsLate = ({ askedFrom }: SymbolInfo) => askedFrom !== null && askedFrom > (range.from ?? "");
  const endsEarly = (info: SymbolInfo) => {
    if (to !== undefined) return info.completeTo < to && !isFresh(info);
    return (anyNew && !isFresh(info)) || mustReach(info).some((date) => info.completeTo < date);
  };

  const lacking = new Set(infos.filter(lacksDates).map(({ symbol }) => symbol));
  return {
    missing: symbols.filter((symbol) => !cached.has(symbol) || lacking.has(symbol)),
    behind: infos.filter((info) => !lacking.has(info.symbol) && (startsLate(info) || endsEarly(info))),
    range,
  };
}
