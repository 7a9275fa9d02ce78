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
const LEAST_RUN = 4;

/** One pass in memory order, with only comparisons in it: this is what every backtest pays. */
export function scan({ dates, symbols, prices }: Panel, onAbsence: (span: Span) => boolean): Suspects {
  const width = symbols.length;
  const found: Suspects = { moves: [], runs: [], absences: [], lastRows: new Int32Array(width).fill(-1) };
  const { lastRows } = found;
  const lastPrices = new Float64Array(width).fill(Number.NaN);
  const repeats = new Int32Array(width);
  const runStarts = new Int32Array(width);

  const endRun = (column: number) => {
    const length = repeats[column] + 1;
    if (length >= LEAST_RUN) found.runs.push({ column, from: runStarts[column], to: lastRows[column], length });
    repeats[column] = 0;
  };
  const look = (row: number, column: number, price: number) => {
    const last = lastPrices[column];
    const from = lastRows[column];
    if (from < 0) return;
    if (from < row - 1 && onAbsence({ column, from, to: row })) found.absences.push({ column, from, to: row });
    if (price !== last) endRun(column);
    else if (repeats[column]++ === 0) runStarts[column] = from;
    if (price >= last * LEAST_MOVE || last >= price * LEAST_MOVE) found.moves.push({ column, from, to: row });
  };
  for (let row = 0; row < dates.length; row++) {
    scanRow(prices.subarray(row * width, (row + 1) * width), row, lastPrices, lastRows, repeats, look);
  }
  for (let column = 0; column < width; column++) endRun(column);
  return found;
}

function scanRow(
  prices: Float64Array,
  row: number,
  lastPrices: Float64Array,
  lastRows: Int32Array,
  repeats: Int32Array,
  look: (row: number, column: number, price: number) => void,
): void {
  for (let column = 0; column < prices.length; column++) {
    const price = prices[column];
    if (!(price > 0)) continue;
    const last = lastPrices[column];
    const isOrdinary = price < last * LEAST_MOVE && last < price * LEAST_MOVE && price !== last;
    if (!isOrdinary || repeats[column] > 0 || lastRows[column] !== row - 1) look(row, column, price);
    lastPrices[column] = price;
    lastRows[column] = row;
  }
}

/** The rows of up to `most` prices of an asset, going from `row` (not included) by `step`, 1 or -1. */
export function pricedRows(panel: Panel, column: number, row: number, step: number, most: number): number[] {
  const rows: number[] = [];
  for (let at = row + step; at >= 0 && at < panel.dates.length && rows.length < most; at += step) {
    if (panel.prices[at * panel.symbols.length + column] > 0) rows.push(at);
  }
  return rows;
}
