import type * as z from "zod";
import { sum } from "../../numerics/vectors.js";
import { allocate, filled } from "../../numerics/workspace.js";
import { type Mutation, mutate, mutationKeys } from "./particle-swarm.js";
import { defineMetaheuristic, factorKey, probabilityKey, repairKey, type Search } from "./search.js";

const batKeys = () => ({
  minFrequency: factorKey(0, "least pull of the best portfolio on a bat's velocity"),
  maxFrequency: factorKey(2, "greatest pull of the best portfolio on a bat's velocity"),
  loudness: probabilityKey(1, "a bat's first chance of accepting a better portfolio"),
  loudnessDecay: probabilityKey(0.9, "what is left of its loudness after it accepts one (alpha)"),
  pulseRate: probabilityKey(0.5, "its final chance of flying on rather than searching near the best"),
  pulseGrowth: factorKey(0.9, "how fast that chance is approached (gamma)"),
  walkScale: factorKey(0.1, "reach of the search near the best, at full loudness"),
  walkDecades: factorKey(3, "orders of magnitude over which that reach varies at random; 0 keeps it fixed"),
  walkShare: probabilityKey(0.15, "share of the weights that this search moves, though no fewer than about three"),
  repair: repairKey("rescale"),
});

/** Yang's algorithm, with the velocity turned towards the best portfolio rather than away from it. */
function startBats(search: Search, keys: z.output<z.ZodObject<ReturnType<typeof batKeys>>>, mutation?: Mutation) {
  const { count, size, random } = search;
  const best = search.best.weights;
  const bats = search.scatter();
  const trials = search.allocate();
  const velocities = filled(count * size, 0);
  const loudness = filled(count, keys.loudness);
  const pulseRates = filled(count, 0);
  const draws = allocate(count * size);
  // One or two weights at a time cannot follow a ridge.
  const walkShare = Math.min(1, Math.max(keys.walkShare, 3 / size));
  return (iteration: number) => {
    const longestReach = (keys.walkScale * sum(loudness)) / count;
    search.fillUniform(draws);
    for (let row = 0; row < count; row++) {
      const frequency = keys.minFrequency + (keys.maxFrequency - keys.minFrequency) * random.uniform();
      const staysNear = random.uniform() >= pulseRates[row];
      const reach = longestReach * 0.1 ** (keys.walkDecades * random.uniform());
      for (let i = 0, at = row * size; i < size; i++, at++) {
        velocities[at] += frequency * (best[i] - bats.weights[at]);
        const step = draws[at] < walkShare ? reach * ((2 * draws[at]) / walkShare - 1) : 0;
        trials.weights[at] = staysNear ? best[i] + step : bats.weights[at] + velocities[at];
      }
    }
    if (mutation) mutate(search, trials, mutation);
    search.evaluate(trials);
    for (let row = 0; row < count; row++) {
      if (trials.costs[row] >= bats.costs[row] || random.uniform() >= loudness[row]) continue;
      search.copy(trials, row, bats, row);
      loudness[row] *= keys.loudnessDecay;
      pulseRates[row] = keys.pulseRate * (1 - Math.exp(-keys.pulseGrowth * (iteration + 1)));
    }
  };
}

export const bat = defineMetaheuristic({
  description: "bat algorithm",
  keys: batKeys,
  start: (search, keys) => startBats(search, keys),
});

export const batMutation = defineMetaheuristic({
  description: "bat algorithm with normal mutation",
  keys: () => ({ ...batKeys(), ...mutationKeys(0.1, 0.01, 0.1) }),
  start: (search, keys) => startBats(search, keys, keys),
});
