// A good portfolio holds a few dozen of hundreds of assets. A sparse search keeps its candidates as small, and works
// only on the assets that each holds.
import { Holdings } from "../../numerics/holdings.js";
import { holdingsRepairer, type Portfolios } from "../../numerics/population-kernels.js";
import type { Random } from "../../numerics/random.js";
import { sum } from "../../numerics/vectors.js";
import { type Block, copyOf } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import type { RepairMethod } from "./repair.js";
import { MOST_ASSETS_UNAIDED } from "./scouts.js";

const LEAST_FIRST_HOLDINGS = 10;

/** Whether there are many assets, and none of them may be sold short. */
export function canBeSparse({ assets, lower }: Constraints): boolean {
  return assets > MOST_ASSETS_UNAIDED && lower.every((bound, i) => bound >= 0 || i >= assets);
}

export class Sparsity {
  readonly #constraints: Constraints;
  readonly #repair: ReturnType<typeof holdingsRepairer>;
  /** A weight at or under its asset's dust changes no score that matters, but costs time, and is dropped. */
  readonly #dust: Block;
  readonly #noDust: Block;
  /** Cash, and the assets with a minimum weight. A repair must be able to put money there. */
  readonly #neverDropped: number[];
  readonly #spareHoldings = new Map<number, Holdings>();

  constructor(constraints: Constraints, method: RepairMethod) {
    const { assets, lower, upper } = constraints;
    this.#constraints = constraints;
    this.#repair = holdingsRepairer(lower, upper, method === "rescale");
    const isNeverDropped = (i: number) => lower[i] > 0 || i >= assets;
    this.#neverDropped = [...lower.keys()].filter(isNeverDropped);
    const dustOf = (size: number) => copyOf(lower.map((_, i) => (isNeverDropped(i) ? Number.NEGATIVE_INFINITY : size)));
    this.#dust = dustOf(Math.min(1e-4, 0.04 / assets));
    this.#noDust = dustOf(0);
  }

  /** Leaves each of the first candidates a few assets, though twice as many as the caps need. */
  thin(population: Block, random: Random): void {
    const { assets, upper } = this.#constraints;
    const chance = Math.max(LEAST_FIRST_HOLDINGS / assets, 2 / sum(upper.subarray(0, assets)));
    for (let at = 0; at < population.length; at++) if (random.uniform() >= chance) population[at] = 0;
  }

  /** Works out what the portfolios hold, for when their weights were written without marking it. */
  markHeld({ weights, held: own }: Portfolios): Required<Portfolios> {
    const size = this.#constraints.lower.length;
    const rows = weights.length / size;
    const held = own ?? this.#spareHoldings.get(rows) ?? new Holdings(rows, size);
    if (own === undefined) this.#spareHoldings.set(rows, held);
    held.markNonZero(weights);
    for (let row = 0; row < rows; row++) for (const asset of this.#neverDropped) held.mark(row, asset);
    return { weights, held };
  }

  /** Brings each candidate within the bounds by the assets that it holds or, if their caps are too low, that `best` does. */
  intoBounds(candidates: Required<Portfolios>, best: Holdings, dropsDust: boolean): void {
    this.#repair(candidates, dropsDust ? this.#dust : this.#noDust, best);
  }
}
