import {
  keepCheaper,
  type Population,
  type Portfolios,
  type Pulls,
  particleMover,
} from "../../numerics/population-kernels.js";
import { type Block, filled } from "../../numerics/workspace.js";
import { defineMetaheuristic, factorKey, patienceKey, probabilityKey, repairKey, type Search } from "./search.js";

export function pullKeys(strength: number, speed: number) {
  return {
    cognitive: factorKey(strength, "pull towards a particle's own best (c1)"),
    social: factorKey(strength, "pull towards the swarm's best (c2)"),
    maxVelocity: factorKey(speed, "most that a weight moves in one iteration"),
  };
}

export const inertiaKey = (fallback: number) => probabilityKey(fallback, "share of its velocity that a particle keeps");

export function mutationKeys(rate: number, scale: number, share: number) {
  return {
    mutationRate: probabilityKey(rate, "chance that a candidate is mutated"),
    mutationScale: factorKey(scale, "standard deviation of a mutation"),
    mutationShare: probabilityKey(share, "share of the weights that a mutation moves"),
  };
}

export type Mutation = Record<keyof ReturnType<typeof mutationKeys>, number>;

/** Adds normal noise to some of the portfolios. Moving only a few weights is what finds an asset that all have dropped. */
export function mutate(
  { size, random }: Search,
  { weights, held }: Portfolios,
  { mutationRate, mutationScale, mutationShare }: Mutation,
): void {
  const logOfStaying = Math.log1p(-mutationShare);
  /** The next asset to move, from `first` on; `size` or more if there is none. */
  const nextFrom = (first: number) => {
    // A sparse search would spend most of its time on a draw for each asset. The gaps between them are geometric.
    if (held) return first + Math.floor(Math.log(1 - random.uniform()) / logOfStaying);
    let asset = first;
    while (asset < size && random.uniform() >= mutationShare) asset++;
    return asset;
  };
  for (let row = 0; row < weights.length / size; row++) {
    if (random.uniform() >= mutationRate) continue;
    for (let asset = nextFrom(0); asset < size; asset = nextFrom(asset + 1)) {
      weights[row * size + asset] += mutationScale * random.normal();
      held?.mark(row, asset);
    }
  }
}

export class Swarm {
  readonly positions: Population;
  readonly velocities: Block;
  readonly ownBests: Population;
  readonly #search: Search;
  readonly #move: ReturnType<typeof particleMover>;

  /** `allocate` makes room for the particles. */
  constructor(search: Search, allocate = () => search.allocateMarked()) {
    this.#search = search;
    this.positions = allocate();
    this.velocities = filled(this.positions.weights.length, 0);
    this.ownBests = allocate();
    this.ownBests.costs.fill(Number.POSITIVE_INFINITY);
    this.#move = particleMover(this, search.fillUniform);
  }

  scatter(): this {
    keepCheaper(this.#search.scatter(this.positions), this.ownBests);
    return this;
  }

  move(pulls: Pulls): void {
    this.#move(this.#search.best, pulls);
  }

  /** Scores the positions, and updates each particle's own best. */
  evaluate(): void {
    keepCheaper(this.#search.evaluate(this.positions), this.ownBests);
  }

  advance(pulls: Pulls, mutation?: Mutation): void {
    this.move(pulls);
    if (mutation) mutate(this.#search, this.positions, mutation);
    this.evaluate();
  }
}

export const pso = defineMetaheuristic({
  description: "particle swarm with inertia",
  keys: () => ({ inertia: inertiaKey(0.7), ...pullKeys(1.5, 0.03), repair: repairKey("project") }),
  start(search, pulls) {
    const swarm = new Swarm(search).scatter();
    return () => swarm.advance(pulls);
  },
});

export const psoMutation = defineMetaheuristic({
  description: "particle swarm with normal mutation",
  keys: () => ({
    inertia: inertiaKey(0.7),
    ...pullKeys(1.5, 0.1),
    ...mutationKeys(0.1, 0.01, 0.1),
    patience: patienceKey(100),
    repair: repairKey("project"),
  }),
  start(search, keys) {
    const swarm = new Swarm(search).scatter();
    return () => swarm.advance(keys, keys);
  },
});

export const psoConstriction = defineMetaheuristic({
  description: "particle swarm with a constriction factor that falls along a cosine from 7/8 to 3/8",
  // The swarm spreads out before the factor falls, and gains nothing for long; stopping then would waste the run.
  keys: () => ({ ...pullKeys(2.05, 0.02), patience: patienceKey(0), repair: repairKey("project") }),
  start(search, { cognitive, social, maxVelocity }) {
    const swarm = new Swarm(search).scatter();
    return (iteration) => {
      const constriction = 0.25 * Math.cos((Math.PI * iteration) / search.iterations) + 5 / 8;
      swarm.advance({
        inertia: constriction,
        cognitive: constriction * cognitive,
        social: constriction * social,
        maxVelocity,
      });
    };
  },
});
