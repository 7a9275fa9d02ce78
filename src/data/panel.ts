import { createHash } from "node:crypto";
import { oncePer } from "../common/reuse.js";
import { UnknownSymbol } from "../common/symbols.js";
import { didYouMean, listSome } from "../common/text.js";

/** Prices by date and asset. */
export interface Panel {
  /** YYYY-MM-DD, ascending, without repeats. */
  readonly dates: readonly string[];
  readonly symbols: readonly string[];
  /** One row a date: `prices[row * symbols.length + column]`. Positive, or NaN where there is no price. */
  readonly prices: Float64Array;
  /** Adjusted like `prices`, and laid out like them. This field and the next two are loaded only for a study that uses them. */
  readonly opens?: Float64Array;
  /** The value traded on each date: close x volume, in the currency of the prices. */
  readonly dollarVolumes?: Float64Array;
  /**
   * On an ex-date, the cash paid a share over that day's plain close; 0 on other dates. NaN where the source has no
   * distributions. It is a ratio, so it has no currency.
   */
  readonly yields?: Float64Array;
  /** Prices before they were converted to another currency: whether an asset stands still is judged on these. */
  readonly localPrices?: Float64Array;
  /** By column, where the source knows them. */
  readonly currencies?: readonly (string | null)[];
}

const PANEL_FIELDS = ["prices", "opens", "dollarVolumes", "yields", "localPrices"] as const;
export type PanelField = (typeof PANEL_FIELDS)[number];

/** Each field that the panel has, made anew. */
export function mapFields(
  panel: Pick<Panel, PanelField>,
  map: (values: Float64Array, field: PanelField) => Float64Array,
): Pick<Panel, PanelField> {
  const entries = PANEL_FIELDS.flatMap((field) => (panel[field] ? [[field, map(panel[field], field)]] : []));
  return Object.fromEntries(entries);
}

/** Zeros in memory that threads read without copying. */
export function sharedArray(length: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * length));
}

/** The given rows and columns, in the given order. */
export function subPanel(panel: Panel, rows: readonly number[], columns: readonly number[]): Panel {
  const width = panel.symbols.length;
  const allColumns = columns.length === width && columns.every((column, i) => column === i);
  if (allColumns && rows.length === panel.dates.length) return panel;
  const pick = (values: Float64Array) => {
    const picked = new Float64Array(rows.length * columns.length);
    let at = 0;
    for (const row of rows) for (const column of columns) picked[at++] = values[row * width + column];
    return picked;
  };
  const { currencies } = panel;
  return {
    dates: rows.map((row) => panel.dates[row]),
    symbols: columns.map((column) => panel.symbols[column]),
    ...mapFields(panel, pick),
    ...(currencies && { currencies: columns.map((column) => currencies[column]) }),
  };
}

/** The part of an adjusted price that its own bar's distribution makes up. */
export function paidOut(ownYield: number, price: number): number {
  return (price * ownYield) / (1 + ownYield);
}

/**
 * The inverse of `paidOut`. After a collapse in price, earlier distributions count for at most half of what is left.
 */
export function yieldOf(paid: number, price: number): number {
  return paid / Math.max(paid, price - paid);
}

/**
 * The yields of the given rows, which ascend. One that falls on another row, or on a row without the asset's price,
 * moves to the next of them that has a price: that is where the return shows it. It stays the same sum of money.
 */
export function yieldsOnRows({ symbols, prices }: Panel, yields: Float64Array, rows: readonly number[]): Float64Array {
  const width = symbols.length;
  const moved = sharedArray(rows.length * width);
  const [waiting, counts, lastPrices] = [0, 0, 0].map(() => new Float64Array(width));
  for (let row = 0, bar = 0; bar < rows.length; row++) {
    const isKept = row === rows[bar];
    for (let column = 0, at = row * width; column < width; column++, at++) {
      if (yields[at] > 0) {
        waiting[column] += paidOut(yields[at], prices[at] || lastPrices[column]);
        counts[column]++;
      }
      lastPrices[column] = prices[at] || lastPrices[column];
      if (!isKept) continue;
      const isPriced = !Number.isNaN(prices[at]);
      const isOwn = counts[column] === 1 && yields[at] > 0;
      const isMoved = isPriced && !isOwn && waiting[column] > 0;
      moved[bar * width + column] = isMoved
        ? yieldOf(waiting[column], prices[at])
        : isPriced
          ? yields[at]
          : 0 * yields[at];
      if (isPriced) waiting[column] = counts[column] = 0;
    }
    if (isKept) bar++;
  }
  return moved;
}

/** The dates from `from` to `to`, both included. */
export function sliceDates(panel: Panel, from?: string, to?: string): Panel {
  const start = from === undefined ? 0 : panel.dates.findLastIndex((date) => date < from) + 1;
  const end = Math.max(start, panel.dates.findLastIndex((date) => to === undefined || date <= to) + 1);
  const width = panel.symbols.length;
  const fields = mapFields(panel, (values) => values.subarray(start * width, end * width));
  return { ...panel, dates: panel.dates.slice(start, end), ...fields };
}

/** The named assets, in the order given. `source` names the data in the error for a symbol that it lacks. */
export function pickSymbols(panel: Panel, symbols: readonly string[], source: string): Panel {
  const columnOf = new Map(panel.symbols.map((symbol, column) => [symbol, column]));
  const missing = symbols.filter((symbol) => !columnOf.has(symbol));
  if (missing.length > 0) {
    const hint = didYouMean(missing[0], panel.symbols) || ` It has ${listSome(panel.symbols)}.`;
    throw new UnknownSymbol(`There is no ${listSome(missing)} in ${source}.${hint}`, panel.symbols);
  }
  const columns = symbols.map((symbol) => columnOf.get(symbol) as number);
  return subPanel(panel, [...panel.dates.keys()], columns);
}

/** Identifies the data: equal dates, symbols and prices give an equal fingerprint, wherever they came from. */
export const fingerprint = oncePer((panel: Panel): string => {
  const hash = createHash("sha256").update(JSON.stringify([panel.dates, panel.symbols]));
  const chunk = new Float64Array(1 << 13);
  for (const values of PANEL_FIELDS.flatMap((field) => panel[field] ?? [])) {
    for (let start = 0; start < values.length; start += chunk.length) {
      const part = values.subarray(start, start + chunk.length);
      chunk.set(part);
      // NaN has many bit patterns, so a missing value is hashed as one that the field cannot have.
      if (part.includes(Number.NaN))
        replaceNaN(chunk, values === panel.dollarVolumes || values === panel.yields ? -1 : 0);
      hash.update(chunk.subarray(0, part.length));
    }
  }
  return hash.digest("hex").slice(0, 32);
});

function replaceNaN(values: Float64Array, replacement: number): void {
  for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) values[i] = replacement;
}

/** Each column's last value, for those that have one. */
export function lastValues({ dates, symbols, prices }: Panel): Record<string, number> {
  const entries = symbols.flatMap((symbol, column) => {
    const row = dates.findLastIndex((_, at) => !Number.isNaN(prices[at * symbols.length + column]));
    return row < 0 ? [] : [[symbol, prices[row * symbols.length + column]]];
  });
  return Object.fromEntries(entries);
}

/** One column, without its gaps. */
export function valuesOf({ dates, symbols, prices }: Panel, column = 0): { dates: string[]; values: number[] } {
  const rows = [...dates.keys()].filter((row) => !Number.isNaN(prices[row * symbols.length + column]));
  return { dates: rows.map((row) => dates[row]), values: rows.map((row) => prices[row * symbols.length + column]) };
}
