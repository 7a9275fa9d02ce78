// Holdings are a bit for each weight of a population, in 64-bit words, and a weight whose bit is clear is zero.
// The address 0 stands for holdings with every bit set. A list is a run of u32 column numbers.
import { storeWithin } from "./vectors";

/** The bytes that one row's bits take. */
export function bitBytes(columns: usize): usize {
  return ((columns + 63) >> 6) << 3;
}

/** The byte offset within a row of the weight for the lowest set bit of the word that lies `at` bytes into its bits. */
export function lowestOffset(word: u64, at: usize): usize {
  return ((at << 3) + usize(ctz(word))) << 3;
}

/** Sets to zero a row's numbers for the set bits of the word that lies `at` bytes into its bits. */
export function clearWeights(row: usize, word: u64, at: usize): void {
  for (let bits = word; bits !== 0; bits &= bits - 1) store<f64>(row + lowestOffset(bits, at), 0);
}

/** The byte offset within a row of the column at this place of the list. */
export function listedOffset(list: usize, place: usize): usize {
  return load<usize>(list + (place << 2)) << 3;
}

/** Appends the columns of the word that lies `at` bytes into a row's bits. Returns the list's new length. */
export function listWord(word: u64, at: usize, list: usize, listed: usize): usize {
  let length = listed;
  for (let bits = word; bits !== 0; bits &= bits - 1)
    store<usize>(list + (length++ << 2), (at << 3) + usize(ctz(bits)));
  return length;
}

/** Lists what a row holds, and returns how many that is. Without holdings, `list` must name every column already. */
export function listRow(held: usize, row: usize, columns: usize, list: usize): usize {
  if (held === 0) return columns;
  const bytes = bitBytes(columns);
  let listed: usize = 0;
  for (let at: usize = 0; at < bytes; at += 8) listed = listWord(load<u64>(held + row * bytes + at), at, list, listed);
  return listed;
}

export function listAll(columns: usize, list: usize): void {
  for (let column: usize = 0; column < columns; column++) store<usize>(list + (column << 2), column);
}

/** Sets the bits of the weights that are not zero, and clears the others. */
export function markNonZero(matrix: usize, rows: usize, columns: usize, held: usize): void {
  const zeros = f64x2.splat(0);
  let to = held;
  for (let row: usize = 0; row < rows; row++) {
    for (let first: usize = 0; first < columns; first += 64, to += 8) {
      const from = matrix + ((row * columns + first) << 3);
      const width = min<usize>(64, columns - first);
      let word: u64 = 0;
      for (let i: usize = 0; i < width; i += 2)
        word |= u64(i64x2.bitmask(f64x2.ne(v128.load(from + (i << 3)), zeros))) << u64(i);
      store<u64>(to, word & (u64.MAX_VALUE >> u64(64 - width)));
    }
  }
}

/** counts[j] (u32) = the number of rows that hold column j. */
export function countHolders(held: usize, rows: usize, columns: usize, counts: usize): void {
  const bytes = bitBytes(columns);
  for (let column: usize = 0; column < columns; column++) store<u32>(counts + (column << 2), 0);
  for (let row = held; row < held + rows * bytes; row += bytes) {
    for (let at: usize = 0; at < bytes; at += 8) {
      for (let bits = load<u64>(row + at); bits !== 0; bits &= bits - 1) {
        const count = counts + (((at << 3) + usize(ctz(bits))) << 2);
        store<u32>(count, load<u32>(count) + 1);
      }
    }
  }
}

/** The number of columns that any row holds. */
export function countHeldByAny(held: usize, rows: usize, columns: usize): usize {
  const bytes = bitBytes(columns);
  let count: usize = 0;
  for (let at: usize = 0; at < bytes; at += 8) {
    let word: u64 = 0;
    for (let row: usize = 0; row < rows; row++) word |= load<u64>(held + row * bytes + at);
    count += usize(popcnt(word));
  }
  return count;
}

/** Copies one row of weights over another, with its bits. Either both have holdings, or neither. */
export function copyPortfolio(from: usize, fromBits: usize, to: usize, toBits: usize, columns: usize): void {
  if (toBits === 0) {
    const bytes = columns << 3;
    for (let at: usize = 0; at < bytes; at += 16) storeWithin(to + at, v128.load(from + at), bytes - at);
    return;
  }
  for (let at: usize = 0; at < bitBytes(columns); at += 8) {
    const word = load<u64>(fromBits + at);
    for (let bits = word | load<u64>(toBits + at); bits !== 0; bits &= bits - 1) {
      const column = lowestOffset(bits, at);
      store<f64>(to + column, load<f64>(from + column));
    }
    store<u64>(toBits + at, word);
  }
}

/** The address of a row's bits; 0 without holdings. */
export function bitsOf(held: usize, row: usize, columns: usize): usize {
  return held === 0 ? 0 : held + row * bitBytes(columns);
}

/** out = matrix x vector */
export function dotHeldRows(matrix: usize, held: usize, rows: usize, columns: usize, vector: usize, out: usize): void {
  const bytes = bitBytes(columns);
  for (let row: usize = 0; row < rows; row++) {
    const weights = matrix + ((row * columns) << 3);
    let sum: f64 = 0;
    for (let at: usize = 0; at < bytes; at += 8) {
      for (let bits = load<u64>(held + row * bytes + at); bits !== 0; bits &= bits - 1) {
        const column = lowestOffset(bits, at);
        sum += load<f64>(weights + column) * load<f64>(vector + column);
      }
    }
    store<f64>(out + (row << 3), sum);
  }
}

/** out = the mean of the rows */
export function averageHeldRows(matrix: usize, held: usize, rows: usize, columns: usize, out: usize): void {
  const bytes = bitBytes(columns);
  for (let at: usize = 0; at < columns << 3; at += 8) store<f64>(out + at, 0);
  const share = 1 / f64(rows);
  for (let row: usize = 0; row < rows; row++) {
    const weights = matrix + ((row * columns) << 3);
    for (let at: usize = 0; at < bytes; at += 8) {
      for (let bits = load<u64>(held + row * bytes + at); bits !== 0; bits &= bits - 1) {
        const column = lowestOffset(bits, at);
        store<f64>(out + column, load<f64>(out + column) + share * load<f64>(weights + column));
      }
    }
  }
}
