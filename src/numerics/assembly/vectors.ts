export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** sum + a x b */
export function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Stores a pair, or only its first number at the end of a row of odd length. */
export function storeWithin(address: usize, pair: v128, bytesLeft: usize): void {
  if (bytesLeft >= 16) v128.store(address, pair);
  else v128.store64_lane(address, pair, 0);
}

export function dot(a: usize, b: usize, bytes: usize): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let at: usize = 0;
  for (; at + 64 <= bytes; at += 64) {
    s0 = multiplyAdd(s0, v128.load(a + at), v128.load(b + at));
    s1 = multiplyAdd(s1, v128.load(a + at, 16), v128.load(b + at, 16));
    s2 = multiplyAdd(s2, v128.load(a + at, 32), v128.load(b + at, 32));
    s3 = multiplyAdd(s3, v128.load(a + at, 48), v128.load(b + at, 48));
  }
  for (; at + 16 <= bytes; at += 16) s0 = multiplyAdd(s0, v128.load(a + at), v128.load(b + at));
  const sum = sumLanes(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  return at < bytes ? sum + load<f64>(a + at) * load<f64>(b + at) : sum;
}

/** out = matrix x vector */
export function dotRows(matrix: usize, rows: usize, columns: usize, vector: usize, out: usize): void {
  const bytes = columns << 3;
  for (let row: usize = 0; row < rows; row++) store<f64>(out + (row << 3), dot(matrix + row * bytes, vector, bytes));
}

/** out[i] = row i of a, dotted with row i of b */
export function pairRows(a: usize, b: usize, rows: usize, columns: usize, out: usize): void {
  const bytes = columns << 3;
  for (let row: usize = 0; row < rows; row++) {
    store<f64>(out + (row << 3), dot(a + row * bytes, b + row * bytes, bytes));
  }
}

/** out += the weighted sum of four rows */
function addFourRows(out: usize, bytes: usize, rows: usize, weights: usize): void {
  const r0 = load<usize>(rows);
  const r1 = load<usize>(rows, 4);
  const r2 = load<usize>(rows, 8);
  const r3 = load<usize>(rows, 12);
  const w0 = v128.load64_splat(weights);
  const w1 = v128.load64_splat(weights, 8);
  const w2 = v128.load64_splat(weights, 16);
  const w3 = v128.load64_splat(weights, 24);
  for (let at: usize = 0; at < bytes; at += 16) {
    const first = multiplyAdd(f64x2.mul(w0, v128.load(r0 + at)), w1, v128.load(r1 + at));
    const second = multiplyAdd(f64x2.mul(w2, v128.load(r2 + at)), w3, v128.load(r3 + at));
    v128.store(out + at, f64x2.add(v128.load(out + at), f64x2.add(first, second)));
  }
}

const PENDING_ROWS = memory.data(16);
const PENDING_WEIGHTS = memory.data(32);

/**
 * out = weights x matrix, passing over rows whose weight is zero, as most of an optimised portfolio's are.
 * With an odd number of columns it writes one number past `out`, into the padding that every allocation has.
 */
export function combineRows(matrix: usize, rows: usize, columns: usize, weights: usize, out: usize): void {
  const bytes = columns << 3;
  for (let at: usize = 0; at < bytes; at += 16) v128.store(out + at, f64x2.splat(0));
  let pending: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const weight = load<f64>(weights + (row << 3));
    if (weight === 0) continue;
    store<usize>(PENDING_ROWS + (pending << 2), matrix + row * bytes);
    store<f64>(PENDING_WEIGHTS + (pending << 3), weight);
    pending = (pending + 1) & 3;
    if (pending === 0) addFourRows(out, bytes, PENDING_ROWS, PENDING_WEIGHTS);
  }
  if (pending === 0) return;
  for (; pending < 4; pending++) {
    store<usize>(PENDING_ROWS + (pending << 2), load<usize>(PENDING_ROWS));
    store<f64>(PENDING_WEIGHTS + (pending << 3), 0);
  }
  addFourRows(out, bytes, PENDING_ROWS, PENDING_WEIGHTS);
}

/** Takes the mean off the values, and returns it. */
export function center(values: usize, count: usize): f64 {
  const end = values + (count << 3);
  let sum: f64 = 0;
  for (let at = values; at < end; at += 8) sum += load<f64>(at);
  const mean = sum / f64(count);
  for (let at = values; at < end; at += 8) store<f64>(at, load<f64>(at) - mean);
  return mean;
}
