import { allocate, type Block, filled } from "../../numerics/workspace.js";
import { factorKey, probabilityKey, repairKey } from "./keys.js";
import { defineMetaheuristic, type Population, type Search } from "./search.js";

/** DE/rand/1/bin, with a scale and a crossover rate for each member. */
class Evolution {
  readonly #members: Population;
  readonly #trials: Population;
  readonly #draws: Block;
  readonly #picks: Block;

  constructor(private readonly search: Search) {
    this.#members = search.scatter();
    this.#trials = search.allocate();
    this.#draws = allocate(search.count * search.size);
    this.#picks = allocate(4 * search.count);
  }

  breed(scales: Block, crossoverRates: Block): void {
    const { count, size, fillUniform } = this.search;
    const members = this.#members.weights;
    const trials = this.#trials.weights;
    const draws = fillUniform(this.#draws);
    const picks = fillUniform(this.#picks);
    for (let row = 0; row < count; row++) {
      // Three different distances around the ring of members, none of them zero.
      const first = (picks[4 * row] * (count - 1)) | 0;
      let second = (picks[4 * row + 1] * (count - 2)) | 0;
      let third = (picks[4 * row + 2] * (count - 3)) | 0;
      second += +(second >= first);
      third += +(third >= Math.min(first, second));
      third += +(third >= Math.max(first, second));
      const base = ((row + 1 + first) % count) * size;
      const plus = ((row + 1 + second) % count) * size;
      const minus = ((row + 1 + third) % count) * size;
      const scale = scales[row];
      const rate = crossoverRates[row];
      // One weight always crosses over.
      draws[row * size + ((picks[4 * row + 3] * size) | 0)] = -1;
      for (let i = 0, at = row * size; i < size; i++, at++) {
        // Arithmetic in place of a branch that the processor could not predict.
        const crosses = +(draws[at] < rate);
        const mutant = members[base + i] + scale * (members[plus + i] - members[minus + i]);
        trials[at] = crosses * mutant + (1 - crosses) * members[at];
      }
    }
    this.search.evaluate(this.#trials);
  }

  /** Replaces a member by its trial if that is no worse, and says whether it did. */
  select(row: number): boolean {
    if (this.#trials.costs[row] > this.#members.costs[row]) return false;
    this.search.copy(this.#trials, row, this.#members, row);
    return true;
  }
}

export const de = defineMetaheuristic({
  description: "differential evolution, DE/rand/1/bin",
  keys: {
    scale: factorKey(0.5, "weight of the difference vector (F)"),
    crossoverRate: probabilityKey(0.9, "chance that a weight comes from the mutant (CR)"),
    repair: repairKey("rescale"),
  },
  start(search, { scale, crossoverRate }) {
    const evolution = new Evolution(search);
    const [scales, rates] = [filled(search.count, scale), filled(search.count, crossoverRate)];
    return () => {
      evolution.breed(scales, rates);
      for (let row = 0; row < search.count; row++) evolution.select(row);
    };
  },
});

export const deAdaptive = defineMetaheuristic({
  description: "differential evolution in which each member evolves its own F and CR (jDE)",
  keys: {
    adaptationRate: probabilityKey(0.1, "chance that a member tries a new F, or a new CR"),
    repair: repairKey("rescale"),
  },
  start(search, { adaptationRate }) {
    const { count, random } = search;
    const evolution = new Evolution(search);
    const [scales, rates] = [filled(count, 0.5), filled(count, 0.9)];
    const [triedScales, triedRates] = [allocate(count), allocate(count)];
    return () => {
      for (let row = 0; row < count; row++) {
        triedScales[row] = random.uniform() < adaptationRate ? 0.1 + 0.9 * random.uniform() : scales[row];
        triedRates[row] = random.uniform() < adaptationRate ? random.uniform() : rates[row];
      }
      evolution.breed(triedScales, triedRates);
      for (let row = 0; row < count; row++) {
        if (!evolution.select(row)) continue;
        scales[row] = triedScales[row];
        rates[row] = triedRates[row];
      }
    };
  },
});
