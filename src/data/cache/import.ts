import { dateOfDay, dayNumber } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { Panel } from "../panel.js";
import type { Store } from "../store/database.js";
import { priceReader, type Series, writeSeries } from "../store/history.js";
import { readSymbols, type SymbolInfo, writeSymbol } from "../store/symbols.js";

/** What to do with a series that is already cached. Without either, it is only extended by a file that agrees with it. */
interface ImportMode {
  replace?: boolean;
  splice?: boolean;
}

export interface Imported {
  symbol: string;
  status: "new" | "extended" | "unchanged" | "replaced" | "spliced";
  /** How many prices the file has for the symbol. */
  bars: number;
}

/** Prices this close are one price, saved with more or fewer digits. */
const ROUNDING = 1e-6;

/** Stores every column of the panel, or none of them. */
export function importPanel(
  store: Store,
  panel: Panel,
  mode: ImportMode,
): { imported: Imported[]; warnings: Warning[] } {
  const days = panel.dates.map(dayNumber);
  const now = new Date().toISOString();
  return store.write((db) => {
    const cached = readSymbols(db);
    const doubts: string[] = [];
    const imported = panel.symbols.map((symbol, column): Imported => {
      const incoming = columnOf(panel, days, column);
      const info = cached.get(symbol);
      let series = incoming;
      let status: Imported["status"] = info ? "replaced" : "new";
      if (info && !mode.replace) {
        const old = priceReader(db).series(symbol);
        const doubt = doubtAboutJoin(info, old, incoming);
        if (doubt) doubts.push(`${symbol} (${doubt})`);
        series = doubt ? overlay(old, incoming) : overlay(incoming, old);
        status = doubt ? "spliced" : series.days.length > old.days.length ? "extended" : "unchanged";
      }
      if (status !== "unchanged") {
        writeSymbol(db, describeSeries(symbol, series, now, mode.replace ? undefined : info));
        writeSeries(db, symbol, series);
      }
      return { symbol, status, bars: incoming.days.length };
    });
    if (doubts.length === 0) return { imported, warnings: [] };
    if (!mode.splice) {
      throw new InputError(
        `Nothing was imported, because the cache already holds ${listSome(doubts, 3)}. ` +
          "Give --replace to drop the cached prices, or --splice to join the two as they are.",
      );
    }
    const message = `Spliced onto ${listSome(doubts, 3)}. Prices adjusted differently leave a false return at the join.`;
    return { imported, warnings: [{ code: "spliced-prices", message }] };
  });
}

function columnOf({ symbols, prices: table }: Panel, allDays: readonly number[], column: number): Series {
  const days = new Int32Array(allDays.length);
  const prices = new Float64Array(allDays.length);
  let length = 0;
  for (let row = 0; row < allDays.length; row++) {
    const price = table[row * symbols.length + column];
    if (Number.isNaN(price)) continue;
    days[length] = allDays[row];
    prices[length++] = price;
  }
  return { days: days.subarray(0, length), prices: prices.subarray(0, length) };
}

/** Why the two may not be one series. Only equal prices on shared dates show that they are. */
function doubtAboutJoin({ source }: SymbolInfo, old: Series, incoming: Series): string | undefined {
  if (source === "yahoo") return "from Yahoo";
  let shared = false;
  for (let i = 0, j = 0; i < incoming.days.length; i++) {
    while (old.days[j] < incoming.days[i]) j++;
    if (old.days[j] !== incoming.days[i]) continue;
    if (Math.abs(incoming.prices[i] / old.prices[j] - 1) > ROUNDING) {
      return `${old.prices[j]} on ${dateOfDay(old.days[j])}, where the file has ${incoming.prices[i]}`;
    }
    shared = true;
  }
  return shared ? undefined : "with no date in common with the file";
}

/** All days of both, with the price of `over` where both have one. */
function overlay(under: Series, over: Series): Series {
  const days = new Int32Array(under.days.length + over.days.length);
  const prices = new Float64Array(days.length);
  let length = 0;
  for (let u = 0, o = 0; u < under.days.length || o < over.days.length; length++) {
    const takesUnder = o === over.days.length || under.days[u] < over.days[o];
    days[length] = takesUnder ? under.days[u] : over.days[o];
    prices[length] = takesUnder ? under.prices[u] : over.prices[o++];
    if (under.days[u] === days[length]) u++;
  }
  return { days: days.subarray(0, length), prices: prices.subarray(0, length) };
}

function describeSeries(symbol: string, { days }: Series, now: string, joined: SymbolInfo | undefined): SymbolInfo {
  const lastDate = dateOfDay(days[days.length - 1]);
  return {
    symbol,
    source: "file",
    currency: joined?.currency ?? null,
    timeZone: joined?.timeZone ?? null,
    askedFrom: null,
    askedTo: null,
    completeTo: lastDate,
    firstDate: dateOfDay(days[0]),
    lastDate,
    bars: days.length,
    downloadedAt: joined?.downloadedAt ?? now,
    refreshedAt: now,
    lastError: null,
  };
}
