import { isDeepStrictEqual } from "node:util";
import { dateOfDay, MS_PER_DAY } from "../../common/dates.js";
import { count } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { Store } from "../store/database.js";
import { type History, readHistory, writeHistory } from "../store/history.js";
import type { DateRange } from "../store/snapshot.js";
import { readSymbol, type SymbolInfo, writeSymbol } from "../store/symbols.js";
import type { Chart } from "../yahoo/chart-reply.js";
import type { Yahoo } from "../yahoo/client.js";
import { FetchFailure } from "../yahoo/reply.js";
import { appendTail, isRestated, restate } from "./merge.js";

export interface UpdateRequest extends DateRange {
  /** Keeps the start of the cached range, and passes over a symbol that is no longer cached from Yahoo. */
  refresh?: boolean;
  /** Downloads the whole history even if its end is unchanged. */
  full?: boolean;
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
        askedTo: range.to === chart.completeTo ? range.to : null,
        completeTo: chart.completeTo,
        firstDate: dateOfDay(history.bars[0].day),
        lastDate: dateOfDay(history.bars[history.bars.length - 1].day),
        bars: history.bars.length,
        downloadedAt: whole || !info ? now : info.downloadedAt,
        refreshedAt: now,
        lastError: null,
      });
      if (whole || history.bars.length !== info?.bars) writeHistory(db, symbol, history);
      return true;
    });
    if (!stored) continue;

    const newBars = history.bars.length - (info?.bars ?? 0);
    const warnings = [...chart.warnings];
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
  if (!full && !reachesBack && !isOld) {
    const from = dateOfDay(bars[Math.max(0, bars.length - OVERLAP_BARS)].day);
    const tail = await yahoo.chart(symbol, { from, to: range.to });
    const history = appendTail(cached.history, tail);
    if (history !== undefined) return { chart: tail, history, whole: false };
  }
  const chart = await yahoo.chart(symbol, range);
  if (reachesBack && chart.bars[0].day > bars[0].day) {
    const start = dateOfDay(chart.bars[0].day);
    throw new FetchFailure(`Yahoo's reply starts late, on ${start}; the cached prices are kept`);
  }
  return { chart, history: restate(cached.history, chart), whole: true };
}
