import { allocate, type Block, filled } from "../../numerics/workspace.js";
import { factorKey, probabilityKey, repairKey } from "./keys.js";
import { defineMetaheuristic, type Population, type Search } from "./search.js";

export function pullKeys(strength: number) {
  return {
    cognitive: factorKey(strength, "pull towards a particle's own best (c1)"),
    social: factorKey(strength, "pull towards the swarm's best (c2)"),
  };
}

export const inertiaKey = (fallback: number) => probabilityKey(fallback, "share of its velocity that a particle keeps");

export function mutationKeys(rate: number, scale: number) {
  return {
    mutationRate: probabilityKey(rate, "chance that a candidate is mutated"),
    mutationScale: factorKey(scale, "standard deviation of a mutation"),
  };
}

/** Adds normal noise to some of the portfolios. */
export function mutate({ size, random }: Search, weights: Block, rate: number, scale: number): void {
  for (let start = 0; start < weights.length; start += size) {
    if (random.uniform() >= rate) continue;
    for (let at = start; at < start + size; at++) weights[at] += scale * random.normal();
  }
}

export class Swarm {
  readonly positions: Population;
  readonly velocities: Block;
  readonly ownBests: Population;
  readonly #draws: Block;

  constructor(
    private readonly search: Search,
    count = search.count,
  ) {
    this.positions = search.allocate(count);
    this.velocities = filled(count * search.size, 0);
    this.ownBests = { weights: allocate(count * search.size), costs: filled(count, Number.POSITIVE_INFINITY) };
    this.#draws = allocate(2 * count * search.size);
  }

  scatter(): this {
    this.search.scatter(this.positions);
    this.#remember();
    return this;
  }

  fly(inertia: number, cognitive: number, social: number): void {
    const { size, best } = this.search;
    const { velocities } = this;
    const positions = this.positions.weights;
    const ownBests = this.ownBests.weights;
    const draws = this.search.fillUniform(this.#draws);
    for (let start = 0; start < positions.length; start += size) {
      for (let i = 0, at = start; i < size; i++, at++) {
        const position = positions[at];
        const pull =
          cognitive * draws[2 * at] * (ownBests[at] - position) + social * draws[2 * at + 1] * (best[i] - position);
        const velocity = inertia * velocities[at] + pull;
        velocities[at] = velocity;
        positions[at] = position + velocity;
      }
    }
  }

  land(): void {
    this.search.evaluate(this.positions);
    this.#remember();
  }

  #remember(): void {
    const { positions, ownBests, search } = this;
    for (let row = 0; row < positions.costs.length; row++) {
      if (positions.costs[row] < ownBests.costs[row]) search.copy(positions, row, ownBests, row);
    }
  }
}

export const pso = defineMetaheuristic({
  description: "particle swarm with inertia",
  keys: { inertia: inertiaKey(0.7), ...pullKeys(1.5), repair: repairKey("project") },
  start(search, { inertia, cognitive, social }) {
    const swarm = new Swarm(search).scatter();
    return () => {
      swarm.fly(inertia, cognitive, social);
      swarm.land();
    };
  },
});

export const psoMutation = defineMetaheuristic({
  description: "particle swarm with normal mutation",
  keys: { inertia: inertiaKey(0.7), ...pullKeys(1.5), ...mutationKeys(0.1, 0.01), repair: repairKey("project") },
  start(search, { inertia, cognitive, social, mutationRate, mutationScale }) {
    const swarm = new Swarm(search).scatter();
    return () => {
      swarm.fly(inertia, cognitive, social);
      mutate(search, swarm.positions.weights, mutationRate, mutationScale);
      swarm.land();
    };
  },
});

export const psoConstriction = defineMetaheuristic({
  description: "particle swarm with a constriction factor that falls along a cosine from 7/8 to 3/8",
  keys: { ...pullKeys(2.05), repair: repairKey("project") },
  start(search, { cognitive, social }) {
    const swarm = new Swarm(search).scatter();
    return (iteration) => {
      const constriction = 0.25 * Math.cos((Math.PI * iteration) / search.iterations) + 5 / 8;
      swarm.fly(constriction, constriction * cognitive, constriction * social);
      swarm.land();
    };
  },
});
