// The lowest values of weights x scenarios, without sorting and mostly without computing the others.
//
// Scenarios lie in groups of 16, one asset after another within a group. A candidate's value in a scenario is within
// |scenario| x |candidate - reference| of a reference portfolio's, so a whole group is passed over when that bound
// keeps it above the lowest values found so far. The nearer the candidates and the earlier the bad scenarios, the
// more groups are passed over; the answer is the same either way.
import { listAll, listedOffset, listRow } from "./holdings";
import { dot, multiplyAdd } from "./vectors";

const GROUP_BYTES: usize = 128;
const VALUES = memory.data(128);

/** Lists the weights that are not zero, each as its value and the offset of its asset in a group. Returns the end. */
function listHeld(weights: usize, columns: usize, listed: usize, list: usize): usize {
  let end = list;
  for (let place: usize = 0; place < listed; place++) {
    const column = listedOffset(columns, place);
    const weight = load<f64>(weights + column);
    store<f64>(end, weight);
    store<usize>(end, (column >> 3) * GROUP_BYTES, 8);
    end += usize(weight !== 0) << 4;
  }
  return end;
}

/** Writes the 16 values of one group to `out`, and returns the least. */
function valueGroup(group: usize, list: usize, listEnd: usize, out: usize): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let s4 = s0;
  let s5 = s0;
  let s6 = s0;
  let s7 = s0;
  for (let entry = list; entry < listEnd; entry += 16) {
    const weight = v128.load64_splat(entry);
    const at = group + load<usize>(entry, 8);
    s0 = multiplyAdd(s0, weight, v128.load(at));
    s1 = multiplyAdd(s1, weight, v128.load(at, 16));
    s2 = multiplyAdd(s2, weight, v128.load(at, 32));
    s3 = multiplyAdd(s3, weight, v128.load(at, 48));
    s4 = multiplyAdd(s4, weight, v128.load(at, 64));
    s5 = multiplyAdd(s5, weight, v128.load(at, 80));
    s6 = multiplyAdd(s6, weight, v128.load(at, 96));
    s7 = multiplyAdd(s7, weight, v128.load(at, 112));
  }
  v128.store(out, s0);
  v128.store(out, s1, 16);
  v128.store(out, s2, 32);
  v128.store(out, s3, 48);
  v128.store(out, s4, 64);
  v128.store(out, s5, 80);
  v128.store(out, s6, 96);
  v128.store(out, s7, 112);
  const least = f64x2.pmin(
    f64x2.pmin(f64x2.pmin(s0, s1), f64x2.pmin(s2, s3)),
    f64x2.pmin(f64x2.pmin(s4, s5), f64x2.pmin(s6, s7)),
  );
  return f64x2.extract_lane(f64x2.pmin(least, i64x2.shuffle(least, least, 1, 0)), 0);
}

/** Puts `value` at `start` of a heap whose highest is first, and lets it sink. Minus infinity follows the heap. */
function sink(heap: usize, bytes: usize, start: usize, value: f64): void {
  let at = start;
  for (let child = at + at + 8; child < bytes; child = at + at + 8) {
    child += usize(load<f64>(heap + child, 8) > load<f64>(heap + child)) << 3;
    const higher = load<f64>(heap + child);
    if (!(higher > value)) break;
    store<f64>(heap + at, higher);
    at = child;
  }
  store<f64>(heap + at, value);
}

/** Copies the scenarios (rows of `source`) into groups in the given order, with the greatest length in each group. */
export function groupScenarios(
  source: usize,
  length: usize,
  assets: usize,
  order: usize,
  groups: usize,
  lengths: usize,
): void {
  for (let place: usize = 0; place < ((length + 15) & ~15); place++) {
    // The last group is filled up with repeats, which are never counted.
    const from = source + ((usize(i32(load<f64>(order + (min(place, length - 1) << 3)))) * assets) << 3);
    const to = groups + (place >> 4) * assets * GROUP_BYTES + ((place & 15) << 3);
    let squares: f64 = 0;
    for (let asset: usize = 0; asset < assets; asset++) {
      const value = load<f64>(from + (asset << 3));
      store<f64>(to + asset * GROUP_BYTES, value);
      squares += value * value;
    }
    const slot = lengths + ((place >> 4) << 3);
    store<f64>(slot, (place & 15) === 0 ? sqrt(squares) : max(load<f64>(slot), sqrt(squares)));
  }
}

/**
 * For each row of weights, writes three numbers about its `keep` lowest values to `out`: their sum, their highest
 * and their second highest. `scratch` holds 3 x assets + 2 x length + 64 numbers.
 */
export function lowestValues(
  weights: usize,
  held: usize,
  rows: usize,
  assets: usize,
  reference: usize,
  groups: usize,
  lengths: usize,
  length: usize,
  keep: usize,
  scratch: usize,
  out: usize,
): void {
  const groupCount = (length + 15) >> 4;
  const groupStep = assets * GROUP_BYTES;
  const columns = scratch;
  const list = columns + (assets << 3);
  const floors = list + ((assets + 1) << 4);
  const heap = floors + (groupCount << 3);
  const heapBytes = keep << 3;
  listAll(assets, columns);
  let listEnd = listHeld(reference, columns, assets, list);
  for (let g: usize = 0; g < groupCount; g++)
    store<f64>(floors + (g << 3), valueGroup(groups + g * groupStep, list, listEnd, VALUES));
  store<f64>(heap + heapBytes, f64.NEGATIVE_INFINITY);
  const referenceSquares = dot(reference, reference, assets << 3);

  for (let row: usize = 0; row < rows; row++) {
    const candidate = weights + ((row * assets) << 3);
    const listed = listRow(held, row, assets, columns);
    listEnd = listHeld(candidate, columns, listed, list);
    // |c - r|^2 = |r|^2 + c . (c - 2r), which needs only what c holds. The margin covers its rounding.
    let squares = (1 + 1e-13) * referenceSquares;
    for (let place: usize = 0; place < listed; place++) {
      const at = listedOffset(columns, place);
      squares += load<f64>(candidate + at) * (load<f64>(candidate + at) - 2 * load<f64>(reference + at));
    }
    const distance = sqrt(squares);

    // The heap fills from its end, so that scenarios in ascending order leave it nearly in order.
    let unfilled = heapBytes;
    for (let g: usize = 0; g < groupCount; g++) {
      if (unfilled === 0 && load<f64>(floors + (g << 3)) - distance * load<f64>(lengths + (g << 3)) > load<f64>(heap))
        continue;
      const least = valueGroup(groups + g * groupStep, list, listEnd, VALUES);
      if (unfilled === 0 && least >= load<f64>(heap)) continue;
      const end = VALUES + (min<usize>(16, length - (g << 4)) << 3);
      let at = VALUES;
      for (; unfilled > 0 && at < end; at += 8) {
        unfilled -= 8;
        sink(heap, heapBytes, unfilled, load<f64>(at));
      }
      for (; at < end; at += 8) if (load<f64>(at) < load<f64>(heap)) sink(heap, heapBytes, 0, load<f64>(at));
    }

    let sum: f64 = 0;
    for (let at: usize = 0; at < heapBytes; at += 8) sum += load<f64>(heap + at);
    store<f64>(out + row * 24, sum);
    store<f64>(out + row * 24, load<f64>(heap), 8);
    store<f64>(out + row * 24, keep > 1 ? max(load<f64>(heap, 8), load<f64>(heap, 16)) : load<f64>(heap), 16);
  }
}
