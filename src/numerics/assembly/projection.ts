// Two ways to bring a vector into { x : sum(x) = 1, lower <= x <= upper }, which must not be empty.
import { sumLanes } from "./vectors";

const TOLERANCE: f64 = 1e-14;

function clampPair(x: v128, lower: v128, upper: v128): v128 {
  return f64x2.pmin(f64x2.pmax(x, lower), upper);
}

function clamp(x: f64, lower: f64, upper: f64): f64 {
  return f64x2.extract_lane(clampPair(f64x2.splat(x), f64x2.splat(lower), f64x2.splat(upper)), 0);
}

/** Replaces x by clamp(x - shift) and returns its sum. */
function shiftAndClamp(x: usize, bytes: usize, lower: usize, upper: usize, shift: f64): f64 {
  const shifts = f64x2.splat(shift);
  let sums = f64x2.splat(0);
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) {
    const value = clampPair(f64x2.sub(v128.load(x + at), shifts), v128.load(lower + at), v128.load(upper + at));
    v128.store(x + at, value);
    sums = f64x2.add(sums, value);
  }
  if (at === bytes) return sumLanes(sums);
  const last = clamp(load<f64>(x + at) - shift, load<f64>(lower + at), load<f64>(upper + at));
  store<f64>(x + at, last);
  return sumLanes(sums) + last;
}

/**
 * The nearest point is clamp(x - shift) for the shift that makes it add up to 1. The sum is piecewise linear in the
 * shift, so Newton's method ends in a few steps; a bracket catches the steps that would cycle.
 */
function project(x: usize, bytes: usize, lower: usize, upper: usize): void {
  let shift: f64 = 0;
  let tooLow: f64 = f64.NEGATIVE_INFINITY;
  let tooHigh: f64 = f64.POSITIVE_INFINITY;
  for (let step = 0; step < 200; step++) {
    const shifts = f64x2.splat(shift);
    let sums = f64x2.splat(0);
    let inside = i64x2.splat(0);
    let at: usize = 0;
    for (; at + 16 <= bytes; at += 16) {
      const value = f64x2.sub(v128.load(x + at), shifts);
      const low = v128.load(lower + at);
      const high = v128.load(upper + at);
      sums = f64x2.add(sums, clampPair(value, low, high));
      inside = i64x2.sub(inside, v128.and(f64x2.gt(value, low), f64x2.lt(value, high)));
    }
    let excess = sumLanes(sums) - 1;
    let free = i32x4.extract_lane(inside, 0) + i32x4.extract_lane(inside, 2);
    if (at < bytes) {
      const value = load<f64>(x + at) - shift;
      excess += clamp(value, load<f64>(lower + at), load<f64>(upper + at));
      free += i32(value > load<f64>(lower + at)) & i32(value < load<f64>(upper + at));
    }
    if (abs(excess) <= TOLERANCE) break;
    if (excess > 0) tooLow = shift;
    else tooHigh = shift;
    let next = free > 0 ? shift + excess / f64(free) : shift + copysign(abs(excess) + abs(shift), excess);
    if (next === shift) break;
    if (next <= tooLow || next >= tooHigh) next = 0.5 * (tooLow + tooHigh);
    shift = next;
  }
  shiftAndClamp(x, bytes, lower, upper, shift);
}

/** Moves each row to the nearest point of the set. */
export function projectRows(matrix: usize, rows: usize, columns: usize, lower: usize, upper: usize): void {
  const bytes = columns << 3;
  for (let row: usize = 0; row < rows; row++) project(matrix + row * bytes, bytes, lower, upper);
}

/** Clamps each row and scales what lies above the lower bounds. A row that this pushes too high is then projected. */
export function rescaleRows(matrix: usize, rows: usize, columns: usize, lower: usize, upper: usize): void {
  const bytes = columns << 3;
  let floor: f64 = 0;
  for (let at: usize = 0; at < bytes; at += 8) floor += load<f64>(lower + at);
  for (let x = matrix; x < matrix + rows * bytes; x += bytes) {
    const above = shiftAndClamp(x, bytes, lower, upper, 0) - floor;
    if (above < 1e-3) {
      project(x, bytes, lower, upper);
      continue;
    }
    const scale = max((1 - floor) / above, 0);
    const scales = f64x2.splat(scale);
    let overshoots = i64x2.splat(0);
    let at: usize = 0;
    for (; at + 16 <= bytes; at += 16) {
      const low = v128.load(lower + at);
      const value = f64x2.add(low, f64x2.mul(scales, f64x2.sub(v128.load(x + at), low)));
      overshoots = v128.or(overshoots, f64x2.gt(value, v128.load(upper + at)));
      v128.store(x + at, value);
    }
    let isOver = v128.any_true(overshoots);
    if (at < bytes) {
      const value = load<f64>(lower + at) + scale * (load<f64>(x + at) - load<f64>(lower + at));
      if (value > load<f64>(upper + at)) isOver = true;
      store<f64>(x + at, value);
    }
    if (isOver) project(x, bytes, lower, upper);
  }
}
