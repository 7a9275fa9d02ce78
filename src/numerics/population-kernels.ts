// Calls to the kernels that move whole populations. assembly/population.ts has their formulas.
import { addressOf, Holdings } from "./holdings.js";
import type { Random } from "./random.js";
import { wasm } from "./wasm.js";
import { allocate, type Block } from "./workspace.js";

/** Rows of weights. Those that go into one call either all have `held`, or none has. */
export interface Portfolios {
  weights: Block;
  /** Whoever writes a weight must mark it here. */
  held?: Holdings;
}

/** With a cost for each row. Lower is better. */
export interface Population extends Portfolios {
  costs: Block;
}

/** Fills a block, or its first `count` places, with uniform numbers. */
export type UniformFiller = (out: Block, count?: number) => Block;

/** Its generator is seeded by `random`. */
export function uniformFiller(random: Random): UniformFiller {
  const state = allocate(8);
  const words = new Uint32Array(state.buffer, state.byteOffset, 16);
  for (let i = 0; i < words.length; i++) words[i] = random.integer(2 ** 32);
  return (out, count = out.length) => {
    wasm.fillUniform(state.byteOffset, out.byteOffset, count);
    return out;
  };
}

export interface Pulls {
  inertia: number;
  cognitive: number;
  social: number;
  maxVelocity: number;
}

export interface Particles {
  positions: Population;
  velocities: Block;
  ownBests: Portfolios;
}

/** A function that takes the particles one step. `fillUniform` is asked for two numbers for each weight that can move. */
export function particleMover(
  { positions, velocities, ownBests }: Particles,
  fillUniform: UniformFiller,
): (leader: Portfolios, pulls: Pulls) => void {
  const rows = positions.costs.length;
  const size = positions.weights.length / rows;
  const draws = allocate(2 * rows * size);
  const moving = positions.held && new Holdings(rows, size).markNonZero(velocities);
  return (leader, { inertia, cognitive, social, maxVelocity }) => {
    const held = addressOf(positions.held);
    const weights = moving
      ? wasm.markMoving(
          held,
          addressOf(ownBests.held),
          addressOf(leader.held),
          moving.address(),
          velocities.byteOffset,
          rows,
          size,
        )
      : rows * size;
    fillUniform(draws, 2 * weights);
    wasm.moveParticles(
      positions.weights.byteOffset,
      held,
      velocities.byteOffset,
      ownBests.weights.byteOffset,
      leader.weights.byteOffset,
      draws.byteOffset,
      draws.byteOffset + 8 * weights,
      rows,
      size,
      inertia,
      cognitive,
      social,
      maxVelocity,
    );
  };
}

/** A function that makes a trial for each member. `scales` and `rates` have a number for each. */
export function trialBreeder(
  members: Population,
  trials: Portfolios,
  fillUniform: UniformFiller,
): (scales: Block, rates: Block) => void {
  const rows = members.costs.length;
  const size = members.weights.length / rows;
  const draws = allocate(rows * (size + 4));
  return (scales, rates) => {
    const drawsPerRow = members.held?.countHeldByAny() ?? size;
    fillUniform(draws, rows * (drawsPerRow + 4));
    wasm.crossDifferences(
      members.weights.byteOffset,
      addressOf(members.held),
      trials.weights.byteOffset,
      addressOf(trials.held),
      scales.byteOffset,
      rates.byteOffset,
      draws.byteOffset,
      drawsPerRow,
      rows,
      size,
    );
  };
}

/** Each row found replaces the one kept in its place, unless it costs more. */
export function keepCheaper(found: Population, kept: Population): void {
  const rows = found.costs.length;
  wasm.keepCheaper(
    found.weights.byteOffset,
    addressOf(found.held),
    found.costs.byteOffset,
    kept.weights.byteOffset,
    addressOf(kept.held),
    kept.costs.byteOffset,
    rows,
    found.weights.length / rows,
  );
}

export function copyPortfolio(from: Portfolios, fromRow: number, to: Portfolios, toRow: number, size: number): void {
  wasm.copyPortfolio(
    from.weights.byteOffset + 8 * size * fromRow,
    addressOf(from.held, fromRow),
    to.weights.byteOffset + 8 * size * toRow,
    addressOf(to.held, toRow),
    size,
  );
}

/**
 * A function that drops each row's weights at or under their `dust`, and brings the rest within the bounds. Where their
 * caps add up to less than 1, the row also buys what `fallback` holds, and failing that anything.
 */
export function holdingsRepairer(
  lower: Block,
  upper: Block,
  rescales: boolean,
): (portfolios: Required<Portfolios>, dust: Block, fallback: Holdings) => void {
  const size = lower.length;
  const scratch = allocate(4 * size + 4);
  return ({ weights, held }, dust, fallback) =>
    wasm.repairHoldings(
      weights.byteOffset,
      held.address(),
      weights.length / size,
      size,
      lower.byteOffset,
      upper.byteOffset,
      dust.byteOffset,
      fallback.address(),
      +rescales,
      scratch.byteOffset,
    );
}
