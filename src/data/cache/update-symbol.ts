import { isDeepStrictEqual } from "node:util";
import { dateOfDay, MS_PER_DAY } from "../../common/dates.js";
import { count } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { checkAdjustedCloses } from "../checks/distributions.js";
import type { Store } from "../store/database.js";
import { type History, readHistory, writeHistory } from "../store/history.js";
import type { DateRange } from "../store/snapshot.js";
import { HISTORY_FORMAT, hasOlderFormat, readSymbol, type SymbolInfo, writeSymbol } from "../store/symbols.js";
import type { Chart } from "../yahoo/chart-reply.js";
import type { Yahoo } from "../yahoo/client.js";
import { DROPPED_CLOSE } from "../yahoo/dropped-closes.js";
import { FetchFailure, NO_PRICES } from "../yahoo/reply.js";
import { appendTail, isRestated, redate, restate } from "./merge.js";

export interface UpdateRequest extends DateRange {
  /** Keeps the start of the cached range, and passes over a symbol that is no longer cached from Yahoo. */
  refresh?: boolean;
  /** Downloads the whole history even if its end is unchanged. */
  full?: boolean;
  /** Accepts a history in which no close is positive. */
  isRate?: boolean;
}

export interface Update {
  status: "new" | "extended" | "restated" | "unchanged";
  newBars: number;
  warnings: Warning[];
}

const OVERLAP_BARS = 20;

/** An overlap cannot show a correction further back, so a history this old is downloaded whole again. */
const WHOLE_DOWNLOAD_AFTER_MS = 30 * MS_PER_DAY;

interface Cached {
  info: SymbolInfo;
  history: History;
}

/** Widens the cached range of one symbol to take in the request. It is stored in one transaction, or not at all. */
export async function updateSymbol(
  store: Store,
  yahoo: Yahoo,
  symbol: string,
  request: UpdateRequest,
): Promise<Update> {
  for (;;) {
    const { info, cached } = store.read((db) => {
      const info = readSymbol(db, symbol);
      return { info, cached: info?.source === "yahoo" ? { info, history: readHistory(db, symbol) } : undefined };
    });
    if (request.refresh && !cached) return { status: "unchanged", newBars: 0, warnings: [] };
    if (info && !cached) throw new FetchFailure('imported from a file; run "walkfolio data remove" on it first');

    const range = widen(info, request);
    const { chart, history, whole } = await download(yahoo, symbol, range, cached, request.full);
    if (history.bars.length === 0 && !cached && !request.isRate) throw new FetchFailure(NO_PRICES);
    const { firstDate, lastDate } = endsOf(history);
    // The cache may already hold the close that Yahoo has blanked.
    const pendingDate = chart.pendingDate !== null && chart.pendingDate > lastDate ? chart.pendingDate : null;
    const completeTo = [chart.completeTo, lastDate].sort()[1];
    const wrongAdjustments = countWrongAdjustments(symbol, history);
    const stored = store.write((db) => {
      // No lock is held during a download, so another process may have stored this symbol meanwhile.
      if (!isDeepStrictEqual(readSymbol(db, symbol), info)) return false;
      const now = new Date().toISOString();
      writeSymbol(db, {
        symbol,
        source: "yahoo",
        currency: chart.currency ?? info?.currency ?? null,
        timeZone: chart.timeZone ?? info?.timeZone ?? null,
        askedFrom: range.from ?? null,
        askedTo: range.to === completeTo ? range.to : null,
        completeTo,
        firstDate,
        lastDate,
        bars: history.bars.length,
        downloadedAt: whole || !info ? now : info.downloadedAt,
        refreshedAt: now,
        lastError: null,
        format: HISTORY_FORMAT,
        pendingDate,
        wrongAdjustments,
      });
      const hasGrown = history.bars.length !== info?.bars;
      if (whole || hasGrown || !isDeepStrictEqual(history.nonPositive, cached?.history.nonPositive))
        writeHistory(db, symbol, history);
      return true;
    });
    if (!stored) continue;

    const newBars = Math.max(history.bars.length - (info?.bars ?? 0), 0);
    // A scheduled refresh would otherwise warn every night of a rate below zero.
    const isKnown = request.refresh && cached !== undefined && cached.history.nonPositive.length > 0;
    const warnings = chart.warnings.filter(({ code }) => code !== DROPPED_CLOSE || !isKnown);
    if (whole && history.bars.length > chart.bars.length) {
      const days = count(history.bars.length - chart.bars.length, "cached day");
      warnings.push({
        code: "kept-prices",
        message: `Yahoo no longer sends ${days} of ${symbol}; the cache keeps them.`,
      });
    }
    if (!cached) return { status: "new", newBars, warnings };
    if (whole && isRestated(cached.history, history)) return { status: "restated", newBars, warnings };
    return { status: newBars > 0 ? "extended" : "unchanged", newBars, warnings };
  }
}

function countWrongAdjustments(symbol: string, { bars, actions }: History): number {
  const [days, closes, adjustedCloses] = (["day", "close", "adjustedClose"] as const).map((field) =>
    bars.map((bar) => bar[field]),
  );
  return checkAdjustedCloses({ symbol, days, closes, adjustedCloses, actions }).findings.length;
}

/** The dates of the first and the last close of any sign. */
function endsOf({ bars, nonPositive }: History): { firstDate: string; lastDate: string } {
  const priced = [...bars.slice(0, 1), ...bars.slice(-1)].map(({ day }) => dateOfDay(day));
  const dates = [...priced, ...nonPositive.map(({ date }) => date)].sort();
  return { firstDate: dates[0], lastDate: dates[dates.length - 1] };
}

/** One unbroken range that holds both what is cached and what is asked for. */
function widen(info: SymbolInfo | undefined, { from, to, refresh }: UpdateRequest): DateRange {
  if (info === undefined) return { from, to };
  const start = info.askedFrom ?? undefined;
  const keepsStart = refresh || start === undefined || (from !== undefined && start < from);
  return {
    from: keepsStart ? start : from,
    to: to === undefined || to > info.completeTo ? to : (info.askedTo ?? undefined),
  };
}

async function download(
  yahoo: Yahoo,
  symbol: string,
  range: DateRange,
  cached: Cached | undefined,
  full = false,
): Promise<{ chart: Chart; history: History; whole: boolean }> {
  if (cached === undefined) {
    const chart = await yahoo.chart(symbol, range);
    return { chart, history: chart, whole: true };
  }
  const { bars } = cached.history;
  const reachesBack = (range.from ?? null) !== cached.info.askedFrom;
  const isOld = Date.now() - Date.parse(cached.info.downloadedAt) > WHOLE_DOWNLOAD_AFTER_MS;
  const isOlderFormat = hasOlderFormat(cached.info);
  if (!full && !reachesBack && !isOld && !isOlderFormat && bars.length > 0) {
    const from = dateOfDay(bars[Math.max(0, bars.length - OVERLAP_BARS)].day);
    const tail = await yahoo.chart(symbol, { from, to: range.to });
    const history = appendTail(cached.history, tail);
    if (history !== undefined) return { chart: tail, history, whole: false };
  }
  const chart = await yahoo.chart(symbol, range);
  const known = isOlderFormat ? redate(cached.history, chart) : cached.history;
  const start = endsOf(chart).firstDate;
  if (reachesBack && start > endsOf(known).firstDate) {
    throw new FetchFailure(`Yahoo's reply starts late, on ${start}; the cached prices are kept`);
  }
  return { chart, history: restate(known, chart), whole: true };
}
