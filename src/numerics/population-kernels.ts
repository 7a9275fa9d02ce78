// Typed doors to the kernels that move whole populations; assembly/population.ts has their formulas.
import type { Random } from "./random.js";
import { wasm } from "./wasm.js";
import { allocate, type Block } from "./workspace.js";

/** Rows of weights, with a cost for each. Lower is better. */
export interface Population {
  weights: Block;
  costs: Block;
}

/** A function that fills blocks with uniform numbers, from a generator seeded by `random`. */
export function uniformFiller(random: Random): (out: Block) => Block {
  const state = allocate(8);
  const words = new Uint32Array(state.buffer, state.byteOffset, 16);
  for (let i = 0; i < words.length; i++) words[i] = random.integer(2 ** 32);
  return (out) => {
    wasm.fillUniform(state.byteOffset, out.byteOffset, out.length);
    return out;
  };
}

export interface Pulls {
  inertia: number;
  cognitive: number;
  social: number;
  maxVelocity: number;
}

/** `draws` has two uniform numbers for each weight. */
export function moveParticles(
  positions: Block,
  velocities: Block,
  ownBests: Block,
  leader: Block,
  draws: Block,
  { inertia, cognitive, social, maxVelocity }: Pulls,
): void {
  const rows = positions.length / leader.length;
  wasm.moveParticles(
    positions.byteOffset,
    velocities.byteOffset,
    ownBests.byteOffset,
    leader.byteOffset,
    draws.byteOffset,
    rows,
    leader.length,
    inertia,
    cognitive,
    social,
    maxVelocity,
  );
}

/** `scales` and `rates` have a number for each row; `draws` has a uniform number for each weight and four for each row. */
export function crossDifferences(members: Block, trials: Block, scales: Block, rates: Block, draws: Block): void {
  const rows = scales.length;
  wasm.crossDifferences(
    members.byteOffset,
    trials.byteOffset,
    scales.byteOffset,
    rates.byteOffset,
    draws.byteOffset,
    rows,
    members.length / rows,
  );
}

/** Each row found replaces the one kept in its place, unless it costs more. */
export function keepCheaper(found: Population, kept: Population): void {
  const rows = found.costs.length;
  wasm.keepCheaper(
    found.weights.byteOffset,
    found.costs.byteOffset,
    kept.weights.byteOffset,
    kept.costs.byteOffset,
    rows,
    found.weights.length / rows,
  );
}
