// A lower triangular factor L of `size` rows, which lie `stride` numbers apart.
import { dot } from "./vectors";

/** Replaces x by the solution of L y = x. */
export function solveLower(factor: usize, stride: usize, size: usize, x: usize): void {
  for (let i: usize = 0, row = factor; i < size << 3; i += 8, row += stride << 3) {
    store<f64>(x + i, (load<f64>(x + i) - dot(row, x, i)) / load<f64>(row + i));
  }
}

/** Replaces x by the solution of L' y = x. */
export function solveUpper(factor: usize, stride: usize, size: usize, x: usize): void {
  for (let i = size << 3; i > 0; ) {
    i -= 8;
    const row = factor + i * stride;
    const value = load<f64>(x + i) / load<f64>(row + i);
    store<f64>(x + i, value);
    for (let j: usize = 0; j < i; j += 8) store<f64>(x + j, load<f64>(x + j) - load<f64>(row + j) * value);
  }
}

/** Fills row `size` from a new variable's entries, and returns the square of its diagonal, which it leaves unset. */
export function extendFactor(factor: usize, stride: usize, size: usize, entries: usize): f64 {
  const row = factor + ((size * stride) << 3);
  for (let i: usize = 0; i < size << 3; i += 8) store<f64>(row + i, load<f64>(entries + i));
  solveLower(factor, stride, size, row);
  return load<f64>(entries + (size << 3)) - dot(row, row, size << 3);
}
