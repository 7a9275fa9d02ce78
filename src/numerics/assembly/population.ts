// The steps that particle swarms and differential evolution take with a population. Without holdings they take two
// neighbouring weights at a time. With them they take one held weight at a time, in the first lane of a vector.
import { bitBytes, bitsOf, clearWeights, copyPortfolio, lowestOffset } from "./holdings";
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
      clearWeights(velocities + ((row * columns) << 3), load<u64>(moving + own) & ~word, at);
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
  let draw: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const start = row * bytes;
    if (held === 0) {
      for (let column: usize = 0; column < bytes; column += 16) {
        const at = start + column;
        const position = v128.load(positions + at);
        let velocity = f64x2.mul(inertias, v128.load(velocities + at));
        velocity = pull(velocity, ownPulls, v128.load(ownDraws + at), v128.load(ownBests + at), position);
        velocity = pull(velocity, leaderPulls, v128.load(leaderDraws + at), v128.load(leader + column), position);
        velocity = within(velocity, limits);
        storeWithin(velocities + at, velocity, bytes - column);
        storeWithin(positions + at, f64x2.add(position, velocity), bytes - column);
      }
      continue;
    }
    for (let word: usize = 0; word < bitBytes(columns); word += 8) {
      for (let bits = load<u64>(bitsOf(held, row, columns) + word); bits !== 0; bits &= bits - 1, draw += 8) {
        const column = lowestOffset(bits, word);
        const at = start + column;
        const position = loadOne(positions + at);
        let velocity = f64x2.mul(inertias, loadOne(velocities + at));
        velocity = pull(velocity, ownPulls, loadOne(ownDraws + draw), loadOne(ownBests + at), position);
        velocity = pull(velocity, leaderPulls, loadOne(leaderDraws + draw), loadOne(leader + column), position);
        velocity = within(velocity, limits);
        v128.store64_lane(velocities + at, velocity, 0);
        v128.store64_lane(positions + at, f64x2.add(position, velocity), 0);
      }
    }
  }
}

function loadOne(address: usize): v128 {
  return v128.load64_zero(address);
}

/** velocity + strength x draw x (target - position) */
function pull(velocity: v128, strength: v128, draw: v128, target: v128, position: v128): v128 {
  return multiplyAdd(velocity, f64x2.mul(strength, draw), f64x2.sub(target, position));
}

function within(value: v128, limit: v128): v128 {
  return f64x2.pmin(f64x2.pmax(value, f64x2.neg(limit)), limit);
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
): void {
  const bytes = columns << 3;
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
    const member = members + row * bytes;
    const trial = trials + row * bytes;
    const scale = v128.load64_splat(scales + (row << 3));
    const rate = v128.load64_splat(rates + (row << 3));
    let draw = draws + ((row * drawsPerRow) << 3);
    let certain: usize = 0;

    if (membersHeld === 0) {
      for (let at: usize = 0; at < bytes; at += 16) {
        const mutant = multiplyAdd(v128.load(a + at), scale, f64x2.sub(v128.load(b + at), v128.load(c + at)));
        const crosses = f64x2.lt(v128.load(draw + at), rate);
        storeWithin(trial + at, v128.bitselect(mutant, v128.load(member + at), crosses), bytes - at);
      }
      certain = usize(i32(load<f64>(picks, 24) * f64(columns))) << 3;
    } else {
      const count = markTrial(membersHeld, trials, trialsHeld, row, rowA, rowB, rowC, columns);
      const certainDraw = draw + (usize(i32(load<f64>(picks, 24) * f64(count))) << 3);
      for (let word: usize = 0; word < bitBytes(columns); word += 8) {
        for (let bits = load<u64>(bitsOf(trialsHeld, row, columns) + word); bits !== 0; bits &= bits - 1, draw += 8) {
          const at = lowestOffset(bits, word);
          const mutant = multiplyAdd(loadOne(a + at), scale, f64x2.sub(loadOne(b + at), loadOne(c + at)));
          const crosses = f64x2.lt(loadOne(draw), rate);
          v128.store64_lane(trial + at, v128.bitselect(mutant, loadOne(member + at), crosses), 0);
          certain = select<usize>(at, certain, draw === certainDraw);
        }
      }
    }
    const difference = load<f64>(b + certain) - load<f64>(c + certain);
    store<f64>(trial + certain, load<f64>(a + certain) + f64x2.extract_lane(scale, 0) * difference);
  }
}

/** A trial can hold what its member or one of the three others does. Marks and counts those, and clears its other weights. */
function markTrial(
  membersHeld: usize,
  trials: usize,
  trialsHeld: usize,
  row: usize,
  rowA: usize,
  rowB: usize,
  rowC: usize,
  columns: usize,
): usize {
  const bytes = bitBytes(columns);
  let count: usize = 0;
  for (let at: usize = 0; at < bytes; at += 8) {
    const from = membersHeld + at;
    const word =
      load<u64>(from + row * bytes) |
      load<u64>(from + rowA * bytes) |
      load<u64>(from + rowB * bytes) |
      load<u64>(from + rowC * bytes);
    const own = trialsHeld + row * bytes + at;
    clearWeights(trials + ((row * columns) << 3), load<u64>(own) & ~word, at);
    store<u64>(own, word);
    count += usize(popcnt(word));
  }
  return count;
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
