import { combineRows } from "./vectors";

/**
 * Lowers x'Mx / 2 - tolerance x gain . x within the bounds, keeping the sum: each step moves weight from where the
 * slope is highest to where it is lowest. It stops when those differ by at most `enough`. `slopes` is scratch.
 */
export function descendByPairs(
  matrix: usize,
  size: usize,
  gain: usize,
  tolerance: f64,
  lower: usize,
  upper: usize,
  enough: f64,
  steps: usize,
  slopes: usize,
  x: usize,
): void {
  const bytes = size << 3;
  combineRows(matrix, size, size, x, slopes);
  for (let at: usize = 0; at < bytes; at += 8)
    store<f64>(slopes + at, load<f64>(slopes + at) - tolerance * load<f64>(gain + at));
  for (let step: usize = 0; step < steps; step++) {
    let from: usize = 0;
    let to: usize = 0;
    let highest = f64.NEGATIVE_INFINITY;
    let lowest = f64.POSITIVE_INFINITY;
    for (let at: usize = 0; at < bytes; at += 8) {
      const slope = load<f64>(slopes + at);
      if (slope < lowest && load<f64>(x + at) < load<f64>(upper + at)) {
        lowest = slope;
        to = at;
      }
      if (load<f64>(x + at) > load<f64>(lower + at) && slope > highest) {
        highest = slope;
        from = at;
      }
    }
    if (!(highest - lowest > enough)) return;
    const giver = matrix + from * size;
    const taker = matrix + to * size;
    const curvature = load<f64>(giver + from) + load<f64>(taker + to) - 2 * load<f64>(giver + to);
    const spare = load<f64>(x + from) - load<f64>(lower + from);
    const room = load<f64>(upper + to) - load<f64>(x + to);
    const moved = min(min(spare, room), (highest - lowest) / max(curvature, 0));
    store<f64>(x + from, moved === spare ? load<f64>(lower + from) : load<f64>(x + from) - moved);
    store<f64>(x + to, moved === room ? load<f64>(upper + to) : load<f64>(x + to) + moved);
    const moves = f64x2.splat(moved);
    for (let at: usize = 0; at < bytes; at += 16) {
      const change = f64x2.mul(moves, f64x2.sub(v128.load(taker + at), v128.load(giver + at)));
      v128.store(slopes + at, f64x2.add(v128.load(slopes + at), change));
    }
  }
}
