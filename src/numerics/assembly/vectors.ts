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

/** out[i] = the sum over j of (w_j m_j / w.m - budget_j)^2, where w and m are row i of `weights` and of `marginals` */
export function parityErrors(
  weights: usize,
  marginals: usize,
  rows: usize,
  columns: usize,
  budgets: usize,
  out: usize,
): void {
  const bytes = columns << 3;
  for (let row: usize = 0; row < rows; row++) {
    const w = weights + row * bytes;
    const m = marginals + row * bytes;
    const perVariance = 1 / dot(w, m, bytes);
    let squares: f64 = 0;
    for (let at: usize = 0; at < bytes; at += 8) {
      const miss = load<f64>(w + at) * load<f64>(m + at) * perVariance - load<f64>(budgets + at);
      squares += miss * miss;
    }
    store<f64>(out + (row << 3), squares);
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

/** Four streams from memory arrive sooner than one after another. */
function dotFourRows(rows: usize, vector: usize, bytes: usize, out: usize): void {
  const r0 = load<usize>(rows);
  const r1 = load<usize>(rows, 4);
  const r2 = load<usize>(rows, 8);
  const r3 = load<usize>(rows, 12);
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) {
    const pair = v128.load(vector + at);
    s0 = multiplyAdd(s0, pair, v128.load(r0 + at));
    s1 = multiplyAdd(s1, pair, v128.load(r1 + at));
    s2 = multiplyAdd(s2, pair, v128.load(r2 + at));
    s3 = multiplyAdd(s3, pair, v128.load(r3 + at));
  }
  store<f64>(out, sumLanes(s0) + dot(r0 + at, vector + at, bytes - at));
  store<f64>(out, sumLanes(s1) + dot(r1 + at, vector + at, bytes - at), 8);
  store<f64>(out, sumLanes(s2) + dot(r2 + at, vector + at, bytes - at), 16);
  store<f64>(out, sumLanes(s3) + dot(r3 + at, vector + at, bytes - at), 24);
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

/** out[j] = the sum of squares of column j less `shift[j]`. It may write into the padding after `out`. */
export function columnSquares(matrix: usize, rows: usize, columns: usize, shift: usize, out: usize): void {
  const bytes = columns << 3;
  for (let at: usize = 0; at < bytes; at += 16) v128.store(out + at, f64x2.splat(0));
  for (let row = matrix; row < matrix + rows * bytes; row += bytes) {
    for (let at: usize = 0; at < bytes; at += 16) {
      const deviation = f64x2.sub(v128.load(row + at), v128.load(shift + at));
      v128.store(out + at, multiplyAdd(v128.load(out + at), deviation, deviation));
    }
  }
}

/**
 * out = scale x (X - mean)'(X - mean) vector, where `mean` is that of X's rows. Each row is used twice while it is in
 * the cache. It may write into the padding after `out`.
 */
export function scatterTimes(
  matrix: usize,
  rows: usize,
  columns: usize,
  mean: usize,
  scale: f64,
  vector: usize,
  out: usize,
): void {
  const bytes = columns << 3;
  const average = dot(mean, vector, bytes);
  let total: f64 = 0;
  for (let at: usize = 0; at < bytes; at += 16) v128.store(out + at, f64x2.splat(0));
  for (let first: usize = 0; first < rows; first += 4) {
    for (let k: usize = 0; k < 4; k++) store<usize>(PENDING_ROWS + (k << 2), matrix + min(first + k, rows - 1) * bytes);
    dotFourRows(PENDING_ROWS, vector, bytes, PENDING_WEIGHTS);
    for (let k: usize = 0; k < 4; k++) {
      const weight = first + k < rows ? scale * (load<f64>(PENDING_WEIGHTS + (k << 3)) - average) : 0;
      store<f64>(PENDING_WEIGHTS + (k << 3), weight);
      total += weight;
    }
    addFourRows(out, bytes, PENDING_ROWS, PENDING_WEIGHTS);
  }
  // The weights add up to 0 but for rounding, which a large mean would magnify.
  for (let at: usize = 0; at < bytes; at += 8) store<f64>(out + at, load<f64>(out + at) - total * load<f64>(mean + at));
}
