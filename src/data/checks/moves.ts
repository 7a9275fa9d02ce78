import type { Panel } from "../panel.js";
import type { Finding, FindingCode } from "./finding.js";
import { pricedRows, type Span } from "./scan.js";

const UNIT_FACTORS = [100, 1000];
const SPLIT_FACTORS = [2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50];
/** Prices on each side of a move from which the asset's usual move is taken. */
const NEIGHBOURS = 20;
/** A suspect move is at least this many usual ones. */
const LEAST_SURPRISE = 10;
const EXTREME_FACTOR = 1.8;

/** Tells faults from the large moves that markets do make. `moves` is in order of date. */
export function judgeMoves(panel: Panel, moves: readonly Span[]): Finding[] {
  const findings: Finding[] = [];
  const spikeRows = new Map<number, number>();
  for (const move of moves) {
    if (spikeRows.get(move.column) === move.from) continue;
    const verdict = judge(panel, move);
    if (verdict === undefined) continue;
    const [code, detail] = verdict;
    if (code === "price-spike") spikeRows.set(move.column, move.to);
    findings.push({ code, symbol: panel.symbols[move.column], date: panel.dates[move.to], until: null, detail });
  }
  return findings;
}

function judge(panel: Panel, { column, from, to }: Span): [FindingCode, string] | undefined {
  const priceAt = (row: number) => panel.prices[row * panel.symbols.length + column];
  const before = priceAt(from);
  const price = priceAt(to);
  // A stock quoted at 1 or 2 cannot move by less than a half.
  if (Number.isInteger(before) && Math.abs(price - before) === 1) return undefined;
  const size = Math.abs(Math.log(price / before));
  const next = pricedRows(panel, column, to, 1, 1)[0];
  const reverts = next !== undefined && Math.abs(Math.log(priceAt(next) / before)) <= size / 4;
  const isNear = (factor: number, tolerance: number) => Math.abs(size - Math.log(factor)) <= tolerance;
  const fitsThreeForTwo = price < before && isNear(1.5, 0.015);
  if (!reverts && !fitsThreeForTwo && size < Math.log(EXTREME_FACTOR)) return undefined;

  const change = () => `${short(before)} to ${short(price)}`;
  const unit = UNIT_FACTORS.find((factor) => isNear(factor, 0.25));
  if (unit) return ["unit-flip", `${change()}, ${unit}-fold`];
  const usual = usualMove(panel, column, from, reverts ? next : to);
  if (size < LEAST_SURPRISE * usual && size < Math.log(10)) return undefined;
  if (reverts) return ["price-spike", `${change()} to ${short(priceAt(next))}`];
  // Bad news often takes a third off a price, so 3-for-2 must fit closely and stand out more.
  if (fitsThreeForTwo)
    return size < 2 * LEAST_SURPRISE * usual ? undefined : ["likely-split", `${change()}, near 3-for-2`];

  // The day of a split has its own ordinary move on top.
  const tolerance = Math.min(Math.max(3 * usual, 0.04), 0.08);
  const split = SPLIT_FACTORS.find((factor) => isNear(factor, tolerance));
  if (split === undefined) return ["price-jump", change()];
  return ["likely-split", `${change()}, near ${price < before ? `${split}-for-1` : `1-for-${split}`}`];
}

/** The mean size of the moves up to `from` and on from `to`, without the largest tenth, which may be other faults. */
function usualMove(panel: Panel, column: number, from: number, to: number): number {
  const { prices, symbols } = panel;
  const sizes = new Float64Array(2 * NEIGHBOURS);
  let count = 0;
  for (const step of [-1, 1]) {
    let last = step < 0 ? from : to;
    for (const row of pricedRows(panel, column, last, step, NEIGHBOURS)) {
      sizes[count++] = Math.abs(
        Math.log(prices[row * symbols.length + column] / prices[last * symbols.length + column]),
      );
      last = row;
    }
  }
  const kept = Math.floor(0.9 * count);
  sizes.subarray(0, count).sort();
  let sum = 0;
  for (let i = 0; i < kept; i++) sum += sizes[i];
  return sum / Math.max(kept, 1);
}

function short(price: number): number {
  return Number(price.toPrecision(price < 1000 ? 4 : 6));
}
