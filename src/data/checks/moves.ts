import type { Panel } from "../panel.js";
import type { Finding, FindingCode } from "./finding.js";
import { pricedRows, type Span } from "./scan.js";

const UNIT_FACTORS = [100, 1000];
const SPLIT_FACTORS = [2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50];
/** Prices on each side of a move from which the asset's usual move is taken. */
const NEIGHBOURS = 20;
/** A suspect move is at least this many usual ones. */
const LEAST_SURPRISE = 10;
const EXTREME_FACTOR = 3;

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
  const [before, price] = [priceAt(from), priceAt(to)];
  // A stock quoted at 1 or 2 cannot move by less than a half.
  if (Number.isInteger(before) && Math.abs(price - before) === 1) return undefined;
  const size = Math.abs(Math.log(price / before));
  const isNear = (factor: number, tolerance: number) => Math.abs(size - Math.log(factor)) <= tolerance;
  const change = `${short(before)} to ${short(price)}`;
  const unit = UNIT_FACTORS.find((factor) => isNear(factor, 0.25));
  if (unit) return ["unit-flip", `${change}, ${unit}-fold`];

  const earlier = [from, ...pricedRows(panel, column, from, -1, NEIGHBOURS)].map(priceAt);
  const later = [to, ...pricedRows(panel, column, to, 1, NEIGHBOURS)].map(priceAt);
  const reverts = later.length > 1 && Math.abs(Math.log(later[1] / before)) <= size / 4;
  const usual = usualMove(earlier, reverts ? later.slice(1) : later);
  if (size < LEAST_SURPRISE * usual && size < Math.log(10)) return undefined;
  if (reverts) return ["price-spike", `${change} to ${short(later[1])}`];

  // The day of a split has its own ordinary move on top.
  const tolerance = Math.min(Math.max(3 * usual, 0.04), 0.08);
  const split = SPLIT_FACTORS.find((factor) => isNear(factor, tolerance));
  if (split) return ["likely-split", `${change}, near ${price < before ? `${split}-for-1` : `1-for-${split}`}`];
  // Bad news often takes a third off a price, so 3-for-2 must fit closely.
  if (price < before && isNear(1.5, 0.015)) return ["likely-split", `${change}, near 3-for-2`];
  return size >= Math.log(EXTREME_FACTOR) ? ["price-jump", change] : undefined;
}

/** The mean size of the moves within each series, without the largest tenth, which may be other faults. */
function usualMove(...series: number[][]): number {
  const sizes: number[] = [];
  for (const prices of series) {
    for (let i = 1; i < prices.length; i++) sizes.push(Math.abs(Math.log(prices[i] / prices[i - 1])));
  }
  const kept = Float64Array.from(sizes)
    .sort()
    .subarray(0, Math.floor(0.9 * sizes.length));
  return kept.reduce((sum, size) => sum + size, 0) / Math.max(kept.length, 1);
}

function short(price: number): number {
  return Number(price.toPrecision(price < 1000 ? 4 : 6));
}
