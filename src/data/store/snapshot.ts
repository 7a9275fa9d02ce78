import type { Database } from "better-sqlite3";
import { dateOfDay, dayNumber } from "../../common/dates.js";
import type { Panel } from "../panel.js";
import { priceReader, readActions, type Series } from "./history.js";
import type { SymbolInfo } from "./symbols.js";

/** Both ends are included, and either may be open. */
export interface DateRange {
  from?: string;
  to?: string;
}

export interface LatestClose {
  date: string;
  close: number;
  /** As the exchange quotes it, so GBp is pence. */
  currency: string | null;
}

interface Snapshot {
  panel: Panel;
  /** Each symbol's last close in the range, as it was traded. A symbol without one is absent. */
  latestCloses: Map<string, LatestClose>;
  /** The symbols that have no price in the range. */
  empty: string[];
}

/** The symbols' adjusted closes on every date on which one of them has a price. */
export function readSnapshot(db: Database, infos: readonly SymbolInfo[], { from, to }: DateRange): Snapshot {
  const first = from === undefined ? Number.NEGATIVE_INFINITY : dayNumber(from);
  const last = to === undefined ? Number.POSITIVE_INFINITY : dayNumber(to);
  const latestCloses = new Map<string, LatestClose>();
  const read = priceReader(db);
  const columns = infos.map((info): Series => {
    const { days, prices } = read.series(info.symbol);
    const end = days.findLastIndex((day) => day <= last) + 1;
    let start = 0;
    while (start < end && days[start] < first) start++;
    const closes = info.source === "yahoo" ? read.quotes(info.symbol, "close") : prices;
    const at = closes.subarray(0, end).findLastIndex((close) => close > 0);
    if (at >= start) latestCloses.set(info.symbol, asTraded(db, info, dateOfDay(days[at]), closes[at]));
    return { days: days.subarray(start, end), prices: prices.subarray(start, end) };
  });
  const symbols = infos.map(({ symbol }) => symbol);
  const empty = symbols.filter((_, column) => columns[column].days.length === 0);
  return { panel: alignColumns(symbols, columns), latestCloses, empty };
}

/** Undoes the later splits, by which Yahoo has divided the close. */
function asTraded(db: Database, info: SymbolInfo, date: string, splitAdjusted: number): LatestClose {
  const actions = date < info.lastDate ? readActions(db, info.symbol) : [];
  const splits = actions.filter((action) => action.kind === "split" && action.date > date);
  return { date, close: splits.reduce((close, { value }) => close * value, splitAdjusted), currency: info.currency };
}

function alignColumns(symbols: string[], columns: readonly Series[]): Panel {
  const filled = columns.filter(({ days }) => days.length > 0);
  if (filled.length === 0) return { dates: [], symbols, prices: new Float64Array(0) };
  const first = filled.reduce((least, { days }) => Math.min(least, days[0]), Number.POSITIVE_INFINITY);
  const last = filled.reduce((most, { days }) => Math.max(most, days[days.length - 1]), first);

  const traded = new Uint8Array(last - first + 1);
  for (const { days } of filled) for (let i = 0; i < days.length; i++) traded[days[i] - first] = 1;
  const dates: string[] = [];
  const rowOf = new Int32Array(traded.length);
  for (let offset = 0; offset < traded.length; offset++) {
    if (traded[offset]) rowOf[offset] = dates.push(dateOfDay(first + offset)) - 1;
  }

  const width = symbols.length;
  const table = new Float64Array(dates.length * width).fill(Number.NaN);
  columns.forEach(({ days, prices }, column) => {
    for (let i = 0; i < days.length; i++) table[rowOf[days[i] - first] * width + column] = prices[i];
  });
  return { dates, symbols, prices: table };
}
