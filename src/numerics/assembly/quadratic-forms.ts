// The parts of x'Mx, for a symmetric M and many rows x, that product.ts does not do.
import { bitBytes, listedOffset, listWord } from "./holdings";

/**
 * Packs, as `pack` would, the lower triangle L with x'Lx = x'Mx on the listed rows and columns of M. What lies above
 * a panel's first column is left unwritten, since `multiplyPacked` does not read it.
 */
export function packTriangle(matrix: usize, size: usize, list: usize, listed: usize, packed: usize): void {
  for (let first: usize = 0; first < listed; first += 4) {
    for (let j = first; j < first + 4; j++) {
      // M is symmetric, so its column is read as a row.
      const entries = matrix + listedOffset(list, min(j, listed - 1)) * size;
      const to = packed + ((first * listed + j - first) << 3);
      for (let i = first; i < listed; i++) {
        const times: f64 = i < j ? 0 : i === j ? 1 : 2;
        store<f64>(to + (i << 5), times * load<f64>(entries + listedOffset(list, i)));
      }
    }
  }
}

/** out (rows x listed) = the listed columns of the matrix */
export function gatherListed(matrix: usize, rows: usize, columns: usize, list: usize, listed: usize, out: usize): void {
  let to = out;
  for (let row: usize = 0; row < rows; row++) {
    const from = matrix + ((row * columns) << 3);
    for (let place: usize = 0; place < listed; place++, to += 8)
      store<f64>(to, load<f64>(from + listedOffset(list, place)));
  }
}

/**
 * `out` holds x'Mx over the `common` columns that begin the list, and whose bits are `commonBits`. Each other column j
 * that a row holds adds x_j (M_jj x_j + 2 sum of M_jk x_k over the columns k counted before it).
 */
export function addRareColumns(
  matrix: usize,
  size: usize,
  vectors: usize,
  held: usize,
  rows: usize,
  list: usize,
  common: usize,
  commonBits: usize,
  out: usize,
): void {
  const bytes = bitBytes(size);
  for (let row: usize = 0; row < rows; row++) {
    let listed = common;
    for (let at: usize = 0; at < bytes; at += 8)
      listed = listWord(load<u64>(held + row * bytes + at) & ~load<u64>(commonBits + at), at, list, listed);
    const vector = vectors + ((row * size) << 3);
    let total = load<f64>(out + (row << 3));
    for (let place = common; place < listed; place++) {
      const column = listedOffset(list, place);
      const entries = matrix + column * size;
      const value = load<f64>(vector + column);
      total += value * (load<f64>(entries + column) * value + 2 * dotListed(entries, vector, list, place));
    }
    store<f64>(out + (row << 3), total);
  }
}

/** The dot product of two rows, over the first `listed` columns of the list. */
function dotListed(a: usize, b: usize, list: usize, listed: usize): f64 {
  let even: f64 = 0;
  let odd: f64 = 0;
  let place: usize = 0;
  for (; place + 1 < listed; place += 2) {
    const first = listedOffset(list, place);
    const second = listedOffset(list, place + 1);
    even += load<f64>(a + first) * load<f64>(b + first);
    odd += load<f64>(a + second) * load<f64>(b + second);
  }
  if (place < listed) even += load<f64>(a + listedOffset(list, place)) * load<f64>(b + listedOffset(list, place));
  return even + odd;
}
