// Brings sparse portfolios within the bounds by the assets that they hold, so that they stay sparse.
import { bitBytes, lowestOffset } from "./holdings";
import { budgetAbove, project, rescale } from "./projection";

/** An asset that a row must buy enters at this weight, so that a projection fills those that it holds first. */
const UNHELD: f64 = -1;

/**
 * A weight at or under its `dust` becomes zero, and the others are projected or rescaled. Where their caps add up to
 * less than 1, the assets of `fallback` (one row of bits) join them, and failing that all. An asset whose dust is below zero
 * stays marked, so it always takes part. `scratch` holds 4 x columns + 4 numbers.
 */
export function repairHoldings(
  matrix: usize,
  held: usize,
  rows: usize,
  columns: usize,
  lower: usize,
  upper: usize,
  dust: usize,
  fallback: usize,
  rescales: bool,
  scratch: usize,
): void {
  // The row's own assets, side by side: their weights, their bounds and their byte offsets in the row.
  const x = scratch;
  const ownLower = x + ((columns + 1) << 3);
  const ownUpper = ownLower + ((columns + 1) << 3);
  const offsets = ownUpper + ((columns + 1) << 3);
  const wordBytes = bitBytes(columns);
  for (let row: usize = 0; row < rows; row++) {
    const weights = matrix + ((row * columns) << 3);
    const bits = held + row * wordBytes;
    let bytes: usize = 0;
    for (let at: usize = 0; at < wordBytes; at += 8) {
      let kept: u64 = 0;
      for (let word = load<u64>(bits + at); word !== 0; word &= word - 1) {
        const column = lowestOffset(word, at);
        const weight = load<f64>(weights + column);
        const isKept = weight > load<f64>(dust + column);
        store<f64>(weights + column, 0);
        // Dust is written too, and then overwritten. That saves a branch.
        store<f64>(x + bytes, weight);
        store<usize>(offsets + bytes, column);
        bytes += usize(isKept) << 3;
        kept |= u64(isKept) << ctz(word);
      }
      store<u64>(bits + at, kept);
    }
    for (let tries = 0; gatherBounds(lower, upper, offsets, bytes, ownLower, ownUpper) < 1 && tries < 2; tries++)
      bytes = addUnheld(x, offsets, bytes, bits, columns, tries === 0 ? fallback : 0);

    if (rescales) rescale(x, bytes, ownLower, ownUpper, budgetAbove(ownLower, bytes));
    else project(x, bytes, ownLower, ownUpper);
    for (let at: usize = 0; at < bytes; at += 8) {
      const column = load<usize>(offsets + at);
      const weight = load<f64>(x + at);
      store<f64>(weights + column, weight);
      if (weight === 0 && load<f64>(dust + column) >= 0) flipBit(bits, column >> 3);
    }
  }
}

function flipBit(bits: usize, column: usize): void {
  const word = bits + ((column >> 6) << 3);
  store<u64>(word, load<u64>(word) ^ (u64(1) << u64(column & 63)));
}

/** Returns the sum of the upper bounds. */
function gatherBounds(lower: usize, upper: usize, offsets: usize, bytes: usize, ownLower: usize, ownUpper: usize): f64 {
  let total: f64 = 0;
  for (let at: usize = 0; at < bytes; at += 8) {
    const column = load<usize>(offsets + at);
    const cap = load<f64>(upper + column);
    store<f64>(ownLower + at, load<f64>(lower + column));
    store<f64>(ownUpper + at, cap);
    total += cap;
  }
  return total;
}

/** Appends and marks the assets of `wanted` (0 for all) that the row lacks. Returns the new bytes of x. */
function addUnheld(x: usize, offsets: usize, heldBytes: usize, bits: usize, columns: usize, wanted: usize): usize {
  let bytes = heldBytes;
  for (let at: usize = 0; at < bitBytes(columns); at += 8) {
    const word = wanted === 0 ? u64.MAX_VALUE : load<u64>(wanted + at);
    for (let lacking = word & ~load<u64>(bits + at); lacking !== 0; lacking &= lacking - 1) {
      const column = (at << 3) + usize(ctz(lacking));
      if (column >= columns) break;
      store<f64>(x + bytes, UNHELD);
      store<usize>(offsets + bytes, column << 3);
      flipBit(bits, column);
      bytes += 8;
    }
  }
  return bytes;
}
