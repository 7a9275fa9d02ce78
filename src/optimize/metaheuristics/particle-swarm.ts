import { keepCheaper, moveParticles, type Population, type Pulls } from "../../numerics/population-kernels.js";
import { allocate, type Block, filled } from "../../numerics/workspace.js";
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
  weights: Block,
  { mutationRate, mutationScale, mutationShare }: Mutation,
): void {
  for (let start = 0; start < weights.length; start += size) {
    if (random.uniform() >= mutationRate) continue;
    for (let at = start; at < start + size; at++)
      if (random.uniform() < mutationShare) weights[at] += mutationScale * random.normal();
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
    keepCheaper(this.search.scatter(this.positions), this.ownBests);
    return this;
  }

  fly(pulls: Pulls): void {
    const { best, fillUniform } = this.search;
    moveParticles(
      this.positions.weights,
      this.velocities,
      this.ownBests.weights,
      best,
      fillUniform(this.#draws),
      pulls,
    );
  }

  land(): void {
    keepCheaper(this.search.evaluate(this.positions), this.ownBests);
  }
}

export const pso = defineMetaheuristic({
  description: "particle swarm with inertia",
  keys: () => ({ inertia: inertiaKey(0.7), ...pullKeys(1.5, 0.03), repair: repairKey("project") }),
  start(search, pulls) {
    const swarm = new Swarm(search).scatter();
    return () => {
      swarm.fly(pulls);
      swarm.land();
    };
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
    return () => {
      swarm.fly(keys);
      mutate(search, swarm.positions.weights, keys);
      swarm.land();
    };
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
      swarm.fly({
        inertia: constriction,
        cognitive: constriction * cognitive,
        social: constriction * social,
        maxVelocity,
      });
      swarm.land();
    };
  },
});
