// Two ways to bring a vector into { x : sum(x) = 1, lower <= x <= upper }, which must not be empty.
import { storeWithin, sumLanes } from "./vectors";

const TOLERANCE: f64 = 1e-14;

function clampPair(x: v128, lower: v128, upper: v128): v128 {
  return f64x2.pmin(f64x2.pmax(x, lower), upper);
}

function clamp(x: f64, lower: f64, upper: f64): f64 {
  return f64x2.extract_lane(clampPair(f64x2.splat(x), f64x2.splat(lower), f64x2.splat(upper)), 0);
}

/**
 * The nearest point is clamp(x - shift) for the shift that makes it add up to 1. The sum is piecewise linear in the
 * shift, so Newton's method ends in a few steps; a bracket catches the steps that would cycle.
 */
export function project(x: usize, bytes: usize, lower: usize, upper: usize): void {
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
  for (let at: usize = 0; at < bytes; at += 16) {
    const value = f64x2.sub(v128.load(x + at), f64x2.splat(shift));
    storeWithin(x + at, clampPair(value, v128.load(lower + at), v128.load(upper + at)), bytes - at);
  }
}

/** Moves each row to the nearest point of the set. */
export function projectRows(matrix: usize, rows: usize, columns: usize, lower: usize, upper: usize): void {
  const bytes = columns << 3;
  for (let row: usize = 0; row < rows; row++) project(matrix + row * bytes, bytes, lower, upper);
}

/** Clamps each row, and scales it into the set. */
export function rescaleRows(matrix: usize, rows: usize, columns: usize, lower: usize, upper: usize): void {
  const bytes = columns << 3;
  const budget = budgetAbove(lower, bytes);
  for (let row: usize = 0; row < rows; row++) rescale(matrix + row * bytes, bytes, lower, upper, budget);
}

/** 1 - sum(lower) */
export function budgetAbove(lower: usize, bytes: usize): f64 {
  let budget: f64 = 1;
  for (let at: usize = 0; at < bytes; at += 8) budget -= load<f64>(lower + at);
  return budget;
}

/**
 * Clamps x, and scales what lies above the lower bounds to add up to `budget`. Weights on their upper bounds stay there,
 * unless they alone overspend. An x that cannot be scaled into the set is projected.
 */
export function rescale(x: usize, bytes: usize, lower: usize, upper: usize, budget: f64): void {
  let aboves = f64x2.splat(0);
  let cappeds = aboves;
  for (let at: usize = 0; at < bytes; at += 16) {
    const low = v128.load(lower + at);
    const high = v128.load(upper + at);
    const value = clampPair(v128.load(x + at), low, high);
    storeWithin(x + at, value, bytes - at);
    const above = bytes - at >= 16 ? f64x2.sub(value, low) : f64x2.replace_lane(f64x2.sub(value, low), 1, 0);
    aboves = f64x2.add(aboves, above);
    cappeds = f64x2.add(cappeds, v128.and(above, f64x2.eq(value, high)));
  }
  const kept = sumLanes(cappeds) < budget ? sumLanes(cappeds) : 0;
  const scalable = sumLanes(aboves) - kept;
  if (scalable < 1e-3 || scaleAbove(x, bytes, lower, upper, max((budget - kept) / scalable, 0), kept > 0))
    project(x, bytes, lower, upper);
}

/** Scales what lies above the lower bounds, and says whether a weight then passes its upper bound. */
function scaleAbove(x: usize, bytes: usize, lower: usize, upper: usize, scale: f64, keepsCapped: bool): bool {
  const scales = f64x2.splat(scale);
  const keeps = i64x2.splat(-i64(keepsCapped));
  let overshoots = i64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const low = v128.load(lower + at);
    const high = v128.load(upper + at);
    const before = v128.load(x + at);
    const scaled = f64x2.add(low, f64x2.mul(scales, f64x2.sub(before, low)));
    const value = v128.bitselect(before, scaled, v128.and(keeps, f64x2.eq(before, high)));
    const isOver = f64x2.gt(value, high);
    overshoots = v128.or(overshoots, bytes - at >= 16 ? isOver : i64x2.replace_lane(isOver, 1, 0));
    storeWithin(x + at, value, bytes - at);
  }
  return v128.any_true(overshoots);
}
