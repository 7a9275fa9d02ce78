// Matrix products in 16-bit integers, which take a quarter of the time of f64. Each row on the left and each column
// on the right is scaled to a Euclidean length of 32,767 and rounded. So no number and no sum can overflow, and a
// product is typically off by 1e-5 of the two lengths multiplied. Integer sums are the same on every machine.
import { multiplyAdd, storeWithin, sumLanes } from "./vectors";

const LENGTH: f64 = 32767;
const TILE = memory.data(128);

/** Two numbers of a row, less `center` and times `scales`. The second is zero beyond the row's end. */
function scaledPair(row: usize, center: usize, scales: usize, at: usize, bytes: usize): v128 {
  const pair = f64x2.mul(f64x2.sub(v128.load(row + at), v128.load(center + at)), v128.load(scales + at));
  return at + 8 < bytes ? pair : f64x2.replace_lane(pair, 1, 0);
}

/**
 * Rounds (row - center) x scales, for each row, to `out`. `units` gets what 1 stands for in each row. Pair k of row r
 * goes to place ((r / group) x pairs + k) x group + r % group, so that the rows of a group lie side by side.
 */
export function roundRows(
  matrix: usize,
  rows: usize,
  columns: usize,
  center: usize,
  scales: usize,
  group: usize,
  out: usize,
  units: usize,
): void {
  const bytes = columns << 3;
  const pairs = (columns + 1) >> 1;
  // Adding 1.5 x 2^52 rounds a number, and leaves it in the lowest bits.
  const rounder = f64x2.splat(6755399441055744);
  for (let row: usize = 0; row < rows; row++) {
    const from = matrix + row * bytes;
    let squares = f64x2.splat(0);
    for (let at: usize = 0; at < bytes; at += 16) {
      const pair = scaledPair(from, center, scales, at, bytes);
      squares = multiplyAdd(squares, pair, pair);
    }
    const unit = sqrt(sumLanes(squares)) / LENGTH;
    store<f64>(units + (row << 3), unit);
    const perUnit = f64x2.splat(unit > 1e-140 ? 1 / unit : 0);
    let to = out + (((row / group) * pairs * group + (row % group)) << 2);
    for (let at: usize = 0; at < bytes; at += 16, to += group << 2) {
      const rounded = multiplyAdd(rounder, perUnit, scaledPair(from, center, scales, at, bytes));
      v128.store16_lane(to, rounded, 0);
      v128.store16_lane(to, rounded, 4, 2);
    }
  }
}

/** Four rows times eight columns, into TILE. */
function tile(left: usize, right: usize, pairs: usize): void {
  let c00 = i32x4.splat(0);
  let c01 = c00;
  let c10 = c00;
  let c11 = c00;
  let c20 = c00;
  let c21 = c00;
  let c30 = c00;
  let c31 = c00;
  const end = right + (pairs << 5);
  for (let a = left, b = right; b < end; a += 16, b += 32) {
    const b0 = v128.load(b);
    const b1 = v128.load(b, 16);
    let factor = v128.load32_splat(a);
    c00 = i32x4.add(c00, i32x4.dot_i16x8_s(factor, b0));
    c01 = i32x4.add(c01, i32x4.dot_i16x8_s(factor, b1));
    factor = v128.load32_splat(a, 4);
    c10 = i32x4.add(c10, i32x4.dot_i16x8_s(factor, b0));
    c11 = i32x4.add(c11, i32x4.dot_i16x8_s(factor, b1));
    factor = v128.load32_splat(a, 8);
    c20 = i32x4.add(c20, i32x4.dot_i16x8_s(factor, b0));
    c21 = i32x4.add(c21, i32x4.dot_i16x8_s(factor, b1));
    factor = v128.load32_splat(a, 12);
    c30 = i32x4.add(c30, i32x4.dot_i16x8_s(factor, b0));
    c31 = i32x4.add(c31, i32x4.dot_i16x8_s(factor, b1));
  }
  v128.store(TILE, c00);
  v128.store(TILE, c01, 16);
  v128.store(TILE, c10, 32);
  v128.store(TILE, c11, 48);
  v128.store(TILE, c20, 64);
  v128.store(TILE, c21, 80);
  v128.store(TILE, c30, 96);
  v128.store(TILE, c31, 112);
}

/**
 * Each row of `out` (rows x size) = base + that row of the left matrix x the right one (size x size). The left was
 * rounded in groups of 4 rows, and the right in groups of 8 columns.
 */
export function multiplyRounded(
  left: usize,
  leftUnits: usize,
  rows: usize,
  right: usize,
  rightUnits: usize,
  size: usize,
  base: usize,
  out: usize,
): void {
  const pairs = (size + 1) >> 1;
  const bytes = size << 3;
  for (let top: usize = 0; top < rows; top += 4) {
    const height = min<usize>(4, rows - top);
    for (let side: usize = 0; side < size; side += 8) {
      tile(left + ((top * pairs) << 2), right + ((side * pairs) << 2), pairs);
      const end = min(side + 8, size) << 3;
      for (let i: usize = 0; i < height; i++) {
        const unit = v128.load64_splat(leftUnits + ((top + i) << 3));
        const to = out + (top + i) * bytes;
        for (let at = side << 3, from = TILE + (i << 5); at < end; at += 16, from += 8) {
          const sums = f64x2.convert_low_i32x4_s(v128.load64_zero(from));
          const value = multiplyAdd(v128.load(base + at), sums, f64x2.mul(unit, v128.load(rightUnits + at)));
          storeWithin(to + at, value, end - at);
        }
      }
    }
  }
}
