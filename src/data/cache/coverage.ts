import { addDays, utcDate } from "../../common/dates.js";
import type { DateRange } from "../store/snapshot.js";
import { hasOlderFormat, isImported, type SymbolInfo } from "../store/symbols.js";

/** A request up to the present is not repeated within this time. */
const FRESH_MS = 3_600_000;

interface Shortfall {
  /** Symbols that are not cached, or not for dates that the request names. There is no result without them. */
  missing: string[];
  /** Symbols to fetch: the missing ones, and those whose prices can be used but may be incomplete. */
  wanted: string[];
  /** Cached symbols that would give a misleading result as they stand. */
  partial: SymbolInfo[];
}

/**
 * Compares a request with the cache. A request without `to` is met by any earlier fetch without one, however old, so a
 * repeat needs no network. But all the symbols are brought up to the same date, or one fetched a month earlier would
 * seem delisted.
 */
export function findShortfall(
  symbols: readonly string[],
  cached: ReadonlyMap<string, SymbolInfo>,
  { from, to, presentFormat }: DateRange & { presentFormat?: boolean },
  now: Date,
): Shortfall {
  const infos = symbols.flatMap((symbol) => cached.get(symbol) ?? []).filter((info) => !isImported(info));
  const yesterday = addDays(utcDate(now), -1);
  const { startsLate, endsEarly } = compareWithOthers(infos);
  const isFresh = ({ askedTo, refreshedAt }: SymbolInfo) =>
    askedTo === null && now.getTime() - Date.parse(refreshedAt) < FRESH_MS;

  const lacksDates = ({ askedFrom, askedTo, completeTo }: SymbolInfo) =>
    (from !== undefined && ((askedFrom !== null && askedFrom > from) || (askedTo !== null && askedTo < from))) ||
    (to !== undefined && completeTo < to && (askedTo !== null || to < yesterday));
  const isUnusable = (info: SymbolInfo) => lacksDates(info) || (presentFormat === true && hasOlderFormat(info));
  const isPending = ({ pendingDate }: SymbolInfo) => pendingDate !== null && pendingDate <= (to ?? pendingDate);
  const isCutShort = ({ askedFrom, askedTo }: SymbolInfo) =>
    (from === undefined && askedFrom !== null) || (to === undefined && askedTo !== null);
  const isBehind = (info: SymbolInfo) => (to === undefined ? endsEarly(info) : info.completeTo < to && !isFresh(info));
  // After a failure, catching up waits for a refresh, or a delisted symbol would be asked for on every run.
  const canCatchUp = ({ lastError }: SymbolInfo) => lastError === null;

  const absentOr = (test: (info: SymbolInfo) => boolean) =>
    symbols.filter((symbol) => {
      const info = cached.get(symbol);
      return info === undefined || (!isImported(info) && test(info));
    });
  const needsFetch = (info: SymbolInfo) =>
    isUnusable(info) || isCutShort(info) || ((isBehind(info) || isPending(info)) && canCatchUp(info));
  const movesEnd = to === undefined && absentOr(needsFetch).length > 0;
  return {
    missing: absentOr(isUnusable),
    wanted: absentOr((info) => needsFetch(info) || (movesEnd && !isFresh(info) && canCatchUp(info))),
    partial: infos.filter(
      (info) =>
        lacksDates(info) ||
        isBehind(info) ||
        (from === undefined && startsLate(info)) ||
        (isCutShort(info) && info.lastError !== null),
    ),
  };
}

/** Whether a symbol was never fetched for dates on which another has prices. */
function compareWithOthers(infos: readonly SymbolInfo[]) {
  const [earliest] = infos.map(({ firstDate }) => firstDate).sort();
  const latestByZone = new Map<string | null, string>();
  for (const { timeZone, lastDate } of infos) {
    if (lastDate > (latestByZone.get(timeZone) ?? "")) latestByZone.set(timeZone, lastDate);
  }
  return {
    startsLate: ({ askedFrom }: SymbolInfo) => askedFrom !== null && askedFrom > earliest,
    // An exchange in another zone may rightly be a day ahead.
    endsEarly: ({ timeZone, completeTo }: SymbolInfo) =>
      [...latestByZone].some(([zone, date]) => completeTo < (zone === timeZone ? date : addDays(date, -1))),
  };
}
