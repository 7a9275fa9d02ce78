// The steps that particle swarms and differential evolution take with every number of a population.
import { multiplyAdd, storeWithin } from "./vectors";

/**
 * velocity = inertia x velocity + ownPull x r1 x (own best - position) + leaderPull x r2 x (leader - position), kept
 * within +-limit, and position += velocity. `draws` holds every r1 and then every r2.
 */
export function moveParticles(
  positions: usize,
  velocities: usize,
  ownBests: usize,
  leader: usize,
  draws: usize,
  rows: usize,
  columns: usize,
  inertia: f64,
  ownPull: f64,
  leaderPull: f64,
  limit: f64,
): void {
  const bytes = columns << 3;
  const all = rows * bytes;
  const inertias = f64x2.splat(inertia);
  const ownPulls = f64x2.splat(ownPull);
  const leaderPulls = f64x2.splat(leaderPull);
  const limits = f64x2.splat(limit);
  const floors = f64x2.neg(limits);
  for (let row: usize = 0; row < all; row += bytes) {
    for (let column: usize = 0; column < bytes; column += 16) {
      const at = row + column;
      const position = v128.load(positions + at);
      let velocity = f64x2.mul(inertias, v128.load(velocities + at));
      velocity = multiplyAdd(
        velocity,
        f64x2.mul(ownPulls, v128.load(draws + at)),
        f64x2.sub(v128.load(ownBests + at), position),
      );
      velocity = multiplyAdd(
        velocity,
        f64x2.mul(leaderPulls, v128.load(draws + all + at)),
        f64x2.sub(v128.load(leader + column), position),
      );
      velocity = f64x2.pmin(f64x2.pmax(velocity, floors), limits);
      storeWithin(velocities + at, velocity, bytes - column);
      storeWithin(positions + at, f64x2.add(position, velocity), bytes - column);
    }
  }
}

/**
 * Each trial takes a + scale x (b - c), of three other members, where a draw is below its rate and in one place for
 * certain, and is its own member elsewhere. `draws` holds one number for each weight and then four for each row.
 */
export function crossDifferences(
  members: usize,
  trials: usize,
  scales: usize,
  rates: usize,
  draws: usize,
  rows: usize,
  columns: usize,
): void {
  const bytes = columns << 3;
  for (let row: usize = 0; row < rows; row++) {
    const picks = draws + rows * bytes + (row << 5);
    // Three different distances around the ring of members, none of them zero.
    const first = usize(i32(load<f64>(picks) * f64(rows - 1)));
    let second = usize(i32(load<f64>(picks, 8) * f64(rows - 2)));
    let third = usize(i32(load<f64>(picks, 16) * f64(rows - 3)));
    second += usize(second >= first);
    third += usize(third >= min(first, second));
    third += usize(third >= max(first, second));
    const a = members + around(row + 1 + first, rows) * bytes;
    const b = members + around(row + 1 + second, rows) * bytes;
    const c = members + around(row + 1 + third, rows) * bytes;

    const start = row * bytes;
    const scale = v128.load64_splat(scales + (row << 3));
    const rate = v128.load64_splat(rates + (row << 3));
    for (let column: usize = 0; column < bytes; column += 16) {
      const mutant = multiplyAdd(v128.load(a + column), scale, f64x2.sub(v128.load(b + column), v128.load(c + column)));
      const crosses = f64x2.lt(v128.load(draws + start + column), rate);
      storeWithin(
        trials + start + column,
        v128.bitselect(mutant, v128.load(members + start + column), crosses),
        bytes - column,
      );
    }
    const certain = usize(i32(load<f64>(picks, 24) * f64(columns))) << 3;
    const difference = load<f64>(b + certain) - load<f64>(c + certain);
    store<f64>(trials + start + certain, load<f64>(a + certain) + f64x2.extract_lane(scale, 0) * difference);
  }
}

function around(place: usize, rows: usize): usize {
  return select<usize>(place - rows, place, place >= rows);
}

/** Copies each row, with its cost, over the kept one unless it costs more. */
export function keepCheaper(
  found: usize,
  foundCosts: usize,
  kept: usize,
  keptCosts: usize,
  rows: usize,
  columns: usize,
): void {
  const bytes = columns << 3;
  for (let row: usize = 0; row < rows; row++) {
    const cost = load<f64>(foundCosts + (row << 3));
    if (cost > load<f64>(keptCosts + (row << 3))) continue;
    store<f64>(keptCosts + (row << 3), cost);
    for (let at = row * bytes, end = at + bytes; at < end; at += 16)
      storeWithin(kept + at, v128.load(found + at), end - at);
  }
}
