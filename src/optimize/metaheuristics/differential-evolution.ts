import { keepCheaper, type Population, trialBreeder } from "../../numerics/population-kernels.js";
import { allocate, type Block, filled } from "../../numerics/workspace.js";
import { defineMetaheuristic, factorKey, probabilityKey, repairKey, type Search } from "./search.js";

/** DE/rand/1/bin, with a scale and a crossover rate for each member. */
class Evolution {
  readonly #search: Search;
  readonly #members: Population;
  readonly #trials: Population;
  readonly #breed: ReturnType<typeof trialBreeder>;

  constructor(search: Search) {
    this.#search = search;
    this.#members = search.scatter(search.allocateMarked());
    this.#trials = search.allocateMarked();
    this.#breed = trialBreeder(this.#members, this.#trials, search.fillUniform);
  }

  /** Each member breeds a trial, which replaces it unless it is worse. */
  advance(scales: Block, crossoverRates: Block): void {
    this.#breed(scales, crossoverRates);
    keepCheaper(this.#search.evaluate(this.#trials), this.#members);
  }

  wasReplaced(row: number): boolean {
    return this.#trials.costs[row] === this.#members.costs[row];
  }
}

export const de = defineMetaheuristic({
  description: "differential evolution, DE/rand/1/bin",
  swapsUnaided: true,
  keys: () => ({
    scale: factorKey(0.5, "weight of the difference vector (F)"),
    crossoverRate: probabilityKey(0.6, "chance that a weight comes from the mutant (CR)"),
    repair: repairKey("rescale"),
  }),
  start(search, { scale, crossoverRate }) {
    const evolution = new Evolution(search);
    const [scales, rates] = [filled(search.count, scale), filled(search.count, crossoverRate)];
    return () => evolution.advance(scales, rates);
  },
});

export const deAdaptive = defineMetaheuristic({
  description: "differential evolution in which each member evolves its own F and CR (jDE)",
  swapsUnaided: true,
  keys: () => ({
    adaptationRate: probabilityKey(0.1, "chance that a member tries a new F, or a new CR"),
    repair: repairKey("rescale"),
  }),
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
      evolution.advance(triedScales, triedRates);
      for (let row = 0; row < count; row++) {
        if (!evolution.wasReplaced(row)) continue;
        scales[row] = triedScales[row];
        rates[row] = triedRates[row];
      }
    };
  },
});
