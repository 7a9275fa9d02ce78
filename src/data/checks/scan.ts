import type { Panel } from "../panel.js";

/** Two successive prices of one asset, or the ends of a run of equal ones, by row. */
export interface Span {
  column: number;
  from: number;
  to: number;
}

/** The few places in a panel that deserve a closer look. */
export interface Suspects {
  moves: Span[];
  runs: (Span & { length: number })[];
  /** Spans with rows between them. */
  absences: Span[];
  /** The row of each asset's last price, or -1. */
  lastRows: Int32Array;
}

const LEAST_MOVE = 1.25;
const LEAST_REPEATS = 3;

/** One pass in memory order, since every backtest runs it. Only the absences for which `isLong` is true are kept. */
export function scan(panel: Panel, isLong: (absence: Span) => boolean): Suspects {
  const { dates, symbols, prices } = panel;
  const width = symbols.length;
  const found: Suspects = { moves: [], runs: [], absences: [], lastRows: new Int32Array(width).fill(-1) };
  const { lastRows } = found;
  const repeats = new Int32Array(width);
  const unusual = new Int32Array(width);

  const endRun = (column: number) => {
    const to = lastRows[column];
    const from =
      repeats[column] < LEAST_REPEATS ? undefined : pricedRows(panel, column, to, -1, repeats[column]).at(-1);
    if (from !== undefined) found.runs.push({ column, from, to, length: repeats[column] + 1 });
    repeats[column] = 0;
  };
  const look = (row: number, column: number) => {
    const price = prices[row * width + column];
    if (prices[(row - 1) * width + column] > 0) lastRows[column] = row - 1;
    const from = lastRows[column];
    if (from < 0 || Number.isNaN(price)) return;
    const last = prices[from * width + column];
    if (from < row - 1 && isLong({ column, from, to: row })) found.absences.push({ column, from, to: row });
    if (price >= last * LEAST_MOVE || last >= price * LEAST_MOVE) found.moves.push({ column, from, to: row });
    if (price === last) repeats[column]++;
    else endRun(column);
  };
  for (let row = 1; row < dates.length; row++) {
    const count = findUnusual(prices, row * width, repeats, unusual);
    for (let i = 0; i < count; i++) look(row, unusual[i]);
  }
  for (let column = 0; column < width; column++) {
    if (prices[(dates.length - 1) * width + column] > 0) lastRows[column] = dates.length - 1;
    endRun(column);
  }
  return found;
}

/** Counts repeated prices in one row, and lists the columns where a run ends, a price leaps, or one comes or goes. */
function findUnusual(prices: Float64Array, start: number, repeats: Int32Array, columns: Int32Array): number {
  const width = repeats.length;
  let count = 0;
  for (let column = 0; column < width; column++) {
    const price = prices[start + column];
    const last = prices[start + column - width];
    // Arithmetic in place of branches: whether a thinly traded price repeats cannot be predicted.
    const same = +(price === last);
    const isCalm =
      +(price < last * LEAST_MOVE) & +(last < price * LEAST_MOVE) & (same | +(repeats[column] < LEAST_REPEATS));
    if (isCalm) repeats[column] = (repeats[column] + 1) * same;
    else if (+(price > 0) | +(last > 0)) columns[count++] = column;
  }
  return count;
}

/** The rows of up to `most` prices of an asset, going from `row` (not included) by `step`, 1 or -1. */
export function pricedRows(panel: Panel, column: number, row: number, step: number, most: number): number[] {
  const rows: number[] = [];
  for (let at = row + step; at >= 0 && at < panel.dates.length && rows.length < most; at += step) {
    if (panel.prices[at * panel.symbols.length + column] > 0) rows.push(at);
  }
  return rows;
}
