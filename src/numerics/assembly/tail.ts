import { combineRows } from "./vectors";

/** The value of the given rank (from 0) among `count` values, which are reordered. Partitions without branching. */
function selectRank(values: usize, count: usize, rank: usize): f64 {
  const wanted = values + (rank << 3);
  let start = values;
  let end = values + (count << 3);
  while (true) {
    const pivot = load<f64>(wanted);
    let below = start;
    for (let at = start; at < end; at += 8) {
      const value = load<f64>(at);
      store<f64>(at, load<f64>(below));
      store<f64>(below, value);
      below += usize(value < pivot) << 3;
    }
    if (wanted < below) {
      end = below;
      continue;
    }
    let equal = below;
    for (let at = below; at < end; at += 8) {
      const value = load<f64>(at);
      store<f64>(at, load<f64>(equal));
      store<f64>(equal, value);
      equal += usize(!(value > pivot)) << 3;
    }
    if (wanted < equal) return pivot;
    start = equal;
  }
}

/** Lists the addresses of the path's values that are at most `limit`, and returns how many there are. */
function listAtMost(path: usize, length: usize, limit: f64, list: usize): usize {
  const limits = f64x2.splat(limit);
  const end = path + (length << 3);
  let next = list;
  let at = path;
  for (; at + 64 <= end; at += 64) {
    const first = i16x8.narrow_i32x4_s(f64x2.gt(v128.load(at), limits), f64x2.gt(v128.load(at, 16), limits));
    const second = i16x8.narrow_i32x4_s(f64x2.gt(v128.load(at, 32), limits), f64x2.gt(v128.load(at, 48), limits));
    // Two bits a value; one of each pair is kept.
    let hits = ~i8x16.bitmask(i8x16.narrow_i16x8_s(first, second)) & 0x5555;
    for (; hits !== 0; hits &= hits - 1, next += 4) store<usize>(next, at + (usize(ctz(hits)) << 2));
  }
  for (; at < end; at += 8) {
    store<usize>(next, at);
    next += usize(!(load<f64>(at) > limit)) << 2;
  }
  return (next - list) >> 2;
}

/** Cuts the list down to the addresses of its `keep` lowest values. */
function keepLowest(list: usize, count: usize, keep: usize, values: usize): void {
  for (let i: usize = 0; i < count; i++) store<f64>(values + (i << 3), load<f64>(load<usize>(list + (i << 2))));
  const edge = selectRank(values, count, keep - 1);
  let tiesWanted = keep;
  for (let i: usize = 0; i < keep; i++) tiesWanted -= usize(load<f64>(values + (i << 3)) < edge);
  let next = list;
  for (let i: usize = 0; i < count; i++) {
    const address = load<usize>(list + (i << 2));
    const value = load<f64>(address);
    const takesTie = usize(value === edge) & usize(tiesWanted > 0);
    tiesWanted -= takesTie;
    store<usize>(next, address);
    next += (usize(value < edge) | takesTie) << 2;
  }
}

/**
 * For each row of weights, finds the `keep` lowest values of weights x series (assets x length) and writes three
 * numbers to `out`: their sum, their highest and their second highest. `scratch` holds 3 x length + 8 numbers.
 *
 * Nothing is sorted. Where the last candidate was lowest this one has `keep` values, so the highest of those is a
 * threshold that lets through all that is wanted and little else.
 */
export function tailRisks(
  weights: usize,
  rows: usize,
  assets: usize,
  series: usize,
  length: usize,
  keep: usize,
  scratch: usize,
  out: usize,
): void {
  const path = scratch;
  const values = path + ((length + 2) << 3);
  const list = values + ((length + 2) << 3);
  for (let i: usize = 0; i < keep; i++) store<usize>(list + (i << 2), path + (i << 3));
  for (let row: usize = 0; row < rows; row++) {
    combineRows(series, assets, length, weights + ((row * assets) << 3), path);
    let limits = f64x2.splat(f64.NEGATIVE_INFINITY);
    for (let i: usize = 0; i < keep; i++) limits = f64x2.pmax(limits, v128.load64_splat(load<usize>(list + (i << 2))));
    const count = listAtMost(path, length, f64x2.extract_lane(limits, 0), list);
    if (count > keep) keepLowest(list, count, keep, values);

    let sum: f64 = 0;
    let highest = f64x2.splat(f64.NEGATIVE_INFINITY);
    let second = highest;
    for (let i: usize = 0; i < keep; i++) {
      const value = v128.load64_splat(load<usize>(list + (i << 2)));
      sum += f64x2.extract_lane(value, 0);
      second = f64x2.pmax(second, f64x2.pmin(highest, value));
      highest = f64x2.pmax(highest, value);
    }
    store<f64>(out + row * 24, sum);
    store<f64>(out + row * 24, f64x2.extract_lane(highest, 0), 8);
    store<f64>(out + row * 24, f64x2.extract_lane(second, 0), 16);
  }
}
