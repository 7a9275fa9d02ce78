// The steps that particle swarms and differential evolution take with a population. `list` has room for a row's columns.
import {
  bitBytes,
  bitsOf,
  columnsPerVector,
  copyPortfolio,
  listAll,
  listedOffset,
  listRow,
  listWord,
} from "./holdings";
import { multiplyAdd, storeWithin } from "./vectors";

/**
 * A weight can move if the particle, its own best or the leader holds it. This marks those in `held` and in `moving`,
 * and returns their number. A weight that has just left `moving` is zero and has nothing to pull it, so it comes to rest.
 */
export function markMoving(
  held: usize,
  ownBestsHeld: usize,
  leaderHeld: usize,
  moving: usize,
  velocities: usize,
  rows: usize,
  columns: usize,
): usize {
  const bytes = bitBytes(columns);
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    for (let at: usize = 0; at < bytes; at += 8) {
      const own = row * bytes + at;
      const word = load<u64>(held + own) | load<u64>(ownBestsHeld + own) | load<u64>(leaderHeld + at);
      for (let resting = load<u64>(moving + own) & ~word; resting !== 0; resting &= resting - 1)
        store<f64>(velocities + ((row * columns + (at << 3) + usize(ctz(resting))) << 3), 0);
      store<u64>(held + own, word);
      store<u64>(moving + own, word);
      count += usize(popcnt(word));
    }
  }
  return count;
}

/**
 * velocity = inertia x velocity + ownPull x r1 x (own best - position) + leaderPull x r2 x (leader - position), kept
 * within +-limit, and position += velocity. `ownDraws` has an r1 for each weight held, and `leaderDraws` an r2.
 */
export function moveParticles(
  positions: usize,
  held: usize,
  velocities: usize,
  ownBests: usize,
  leader: usize,
  ownDraws: usize,
  leaderDraws: usize,
  rows: usize,
  columns: usize,
  list: usize,
  inertia: f64,
  ownPull: f64,
  leaderPull: f64,
  limit: f64,
): void {
  const bytes = columns << 3;
  const inertias = f64x2.splat(inertia);
  const ownPulls = f64x2.splat(ownPull);
  const leaderPulls = f64x2.splat(leaderPull);
  const limits = f64x2.splat(limit);
  const floors = f64x2.neg(limits);
  let drawn: usize = 0;
  listAll(columns, list);
  for (let row: usize = 0; row < rows; row++) {
    const listed = listRow(held, row, columns, list);
    const step = columnsPerVector(listed, columns);
    for (let place: usize = 0; place < listed; place += step) {
      const column = listedOffset(list, place);
      const at = row * bytes + column;
      const draw = (drawn + place) << 3;
      const stored = min(step, listed - place) << 3;
      const position = v128.load(positions + at);
      let velocity = f64x2.mul(inertias, v128.load(velocities + at));
      velocity = multiplyAdd(
        velocity,
        f64x2.mul(ownPulls, v128.load(ownDraws + draw)),
        f64x2.sub(v128.load(ownBests + at), position),
      );
      velocity = multiplyAdd(
        velocity,
        f64x2.mul(leaderPulls, v128.load(leaderDraws + draw)),
        f64x2.sub(v128.load(leader + column), position),
      );
      velocity = f64x2.pmin(f64x2.pmax(velocity, floors), limits);
      storeWithin(velocities + at, velocity, stored);
      storeWithin(positions + at, f64x2.add(position, velocity), stored);
    }
    drawn += listed;
  }
}

/**
 * Each trial takes a + scale x (b - c), of three other members, where a draw is below its rate and in one place for
 * certain, and is its own member elsewhere. `draws` holds `drawsPerRow` numbers for each row, and then four for each.
 */
export function crossDifferences(
  members: usize,
  membersHeld: usize,
  trials: usize,
  trialsHeld: usize,
  scales: usize,
  rates: usize,
  draws: usize,
  drawsPerRow: usize,
  rows: usize,
  columns: usize,
  list: usize,
): void {
  const bytes = columns << 3;
  listAll(columns, list);
  for (let row: usize = 0; row < rows; row++) {
    const picks = draws + ((rows * drawsPerRow) << 3) + (row << 5);
    // Three different distances around the ring of members, none of them zero.
    const first = usize(i32(load<f64>(picks) * f64(rows - 1)));
    let second = usize(i32(load<f64>(picks, 8) * f64(rows - 2)));
    let third = usize(i32(load<f64>(picks, 16) * f64(rows - 3)));
    second += usize(second >= first);
    third += usize(third >= min(first, second));
    third += usize(third >= max(first, second));
    const rowA = around(row + 1 + first, rows);
    const rowB = around(row + 1 + second, rows);
    const rowC = around(row + 1 + third, rows);
    const a = members + rowA * bytes;
    const b = members + rowB * bytes;
    const c = members + rowC * bytes;
    const listed =
      membersHeld === 0 ? columns : markTrial(membersHeld, trials, trialsHeld, row, rowA, rowB, rowC, columns, list);
    const step = columnsPerVector(listed, columns);

    const start = row * bytes;
    const scale = v128.load64_splat(scales + (row << 3));
    const rate = v128.load64_splat(rates + (row << 3));
    const ownDraws = draws + ((row * drawsPerRow) << 3);
    for (let place: usize = 0; place < listed; place += step) {
      const column = listedOffset(list, place);
      const mutant = multiplyAdd(v128.load(a + column), scale, f64x2.sub(v128.load(b + column), v128.load(c + column)));
      const crosses = f64x2.lt(v128.load(ownDraws + (place << 3)), rate);
      storeWithin(
        trials + start + column,
        v128.bitselect(mutant, v128.load(members + start + column), crosses),
        min(step, listed - place) << 3,
      );
    }
    const certain = listedOffset(list, usize(i32(load<f64>(picks, 24) * f64(listed))));
    const difference = load<f64>(b + certain) - load<f64>(c + certain);
    store<f64>(trials + start + certain, load<f64>(a + certain) + f64x2.extract_lane(scale, 0) * difference);
  }
}

/** A trial can hold what its member or one of the three others does. Marks and lists those, and clears its other weights. */
function markTrial(
  membersHeld: usize,
  trials: usize,
  trialsHeld: usize,
  row: usize,
  rowA: usize,
  rowB: usize,
  rowC: usize,
  columns: usize,
  list: usize,
): usize {
  const bytes = bitBytes(columns);
  let listed: usize = 0;
  for (let at: usize = 0; at < bytes; at += 8) {
    const from = membersHeld + at;
    const word =
      load<u64>(from + row * bytes) |
      load<u64>(from + rowA * bytes) |
      load<u64>(from + rowB * bytes) |
      load<u64>(from + rowC * bytes);
    const own = trialsHeld + row * bytes + at;
    for (let stale = load<u64>(own) & ~word; stale !== 0; stale &= stale - 1)
      store<f64>(trials + ((row * columns + (at << 3) + usize(ctz(stale))) << 3), 0);
    store<u64>(own, word);
    listed = listWord(word, at, list, listed);
  }
  return listed;
}

function around(place: usize, rows: usize): usize {
  return select<usize>(place - rows, place, place >= rows);
}

/** Copies each row, with its cost, over the kept one unless it costs more. */
export function keepCheaper(
  found: usize,
  foundHeld: usize,
  foundCosts: usize,
  kept: usize,
  keptHeld: usize,
  keptCosts: usize,
  rows: usize,
  columns: usize,
): void {
  const bytes = columns << 3;
  for (let row: usize = 0; row < rows; row++) {
    const cost = load<f64>(foundCosts + (row << 3));
    if (cost > load<f64>(keptCosts + (row << 3))) continue;
    store<f64>(keptCosts + (row << 3), cost);
    const at = row * bytes;
    copyPortfolio(found + at, bitsOf(foundHeld, row, columns), kept + at, bitsOf(keptHeld, row, columns), columns);
  }
}
