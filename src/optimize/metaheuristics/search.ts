import * as z from "zod";
import { RunError } from "../../common/errors.js";
import { fraction } from "../../common/options.js";
import { Holdings } from "../../numerics/holdings.js";
import {
  copyPortfolio,
  type Population,
  type Portfolios,
  type UniformFiller,
  uniformFiller,
} from "../../numerics/population-kernels.js";
import type { Random } from "../../numerics/random.js";
import { allocate, type Block, filled } from "../../numerics/workspace.js";
import { type Constraints, withCash } from "../constraints/constraints.js";
import type { Objective } from "../objectives/objective.js";
import type { Scorer } from "../scorer.js";
import { intoBounds, type LimitRepair, limitRepair, type RepairMethod } from "./repair.js";
import { sendScouts, usualScoutShare } from "./scouts.js";
import { canBeSparse, Sparsity } from "./sparsity.js";

/** Costs from here up mark candidates that break a constraint or have no score; they rank by how badly. */
export const UNUSABLE = 1e100;

/** What every metaheuristic shares: repair, scoring, random numbers and the best portfolio so far. */
export class Search {
  /** Assets in a portfolio. */
  readonly size: number;
  /** Portfolios in a population. */
  readonly count: number;
  readonly iterations: number;
  readonly best: Portfolios;
  bestCost = Number.POSITIVE_INFINITY;
  readonly constraints: Constraints;
  readonly random: Random;
  /** Far quicker than `random` would be. */
  readonly fillUniform: UniformFiller;
  readonly #objective: Objective;
  readonly #repairMethod: RepairMethod;
  readonly #repairLimits: LimitRepair | undefined;
  readonly #scoutShare: number;
  readonly #sparsity: Sparsity | undefined;
  readonly #scorers = new Map<number, Scorer>();

  constructor(
    objective: Objective,
    constraints: Constraints,
    keys: SearchKeys & { repair: RepairMethod },
    random: Random,
    swapsUnaided = false,
  ) {
    this.size = constraints.lower.length;
    this.count = keys.population;
    this.iterations = keys.iterations;
    this.constraints = constraints;
    this.random = random;
    this.fillUniform = uniformFiller(random);
    this.#objective = objective;
    this.#repairMethod = keys.repair;
    this.#repairLimits = limitRepair(constraints);
    // Risk parity holds every asset, so there is none to scout for.
    this.#scoutShare = keys.scouts ?? (objective.riskBudgets ? 0 : usualScoutShare(constraints, swapsUnaided));
    // Only scouts bring back an asset that a sparse search has dropped.
    if (this.#scoutShare > 0 && !objective.mayNeedAllAssets && canBeSparse(constraints))
      this.#sparsity = new Sparsity(constraints, keys.repair);
    this.best = this.allocateMarked(1);
  }

  /** Room for a population, holding nothing yet. */
  allocate(count = this.count): Population {
    return { weights: filled(count * this.size, 0), costs: allocate(count) };
  }

  /** The same, for a method that marks each weight that it writes. A sparse search then passes over all the others. */
  allocateMarked(count = this.count): Population {
    return { ...this.allocate(count), held: this.#sparsity && new Holdings(count, this.size) };
  }

  /** Fills the population with portfolios drawn evenly from all long-only ones, or from the sparse ones, and evaluates it. */
  scatter(population = this.allocate()): Population {
    const weights = this.fillUniform(population.weights);
    for (let at = 0; at < weights.length; at++) weights[at] = -Math.log(weights[at]);
    this.#sparsity?.thin(weights, this.random);
    for (let start = 0; start < weights.length; start += this.size) {
      let total = 0;
      for (let at = start; at < start + this.size; at++) total += weights[at];
      for (let at = start; at < start + this.size; at++) weights[at] /= total || 1;
    }
    // Under a turnover limit, keeping the holdings is the one candidate sure to be near what is allowed.
    const holdings = this.constraints.distances.find(({ name }) => name === "maxTurnover")?.center;
    if (holdings !== undefined) weights.set(withCash(holdings, this.constraints));
    this.#score(this.#sparsity?.markHeld(population) ?? population, population.costs, false);
    return population;
  }

  /** Repairs the weights in place, fills in their costs and notes the best. Some rows may become scouts. */
  evaluate(population: Population): Population {
    const candidates = population.held ? population : (this.#sparsity?.markHeld(population) ?? population);
    if (this.#scoutShare > 0 && this.bestCost < UNUSABLE)
      sendScouts(candidates, this.#scoutShare, this.best, this.constraints, this.random);
    this.#score(candidates, population.costs, true);
    return population;
  }

  /** Returns by how much each row still breaks the limits, or nothing if none can. */
  #repair({ weights, held }: Portfolios, dropsDust: boolean): Float64Array | undefined {
    if (held && this.best.held) this.#sparsity?.intoBounds({ weights, held }, this.best.held, dropsDust);
    else intoBounds(weights, this.constraints, this.#repairMethod);
    const breaches = this.#repairLimits?.(weights);
    // Meeting a limit may buy any asset.
    if (breaches) this.#sparsity?.markHeld({ weights, held });
    return breaches;
  }

  #score(candidates: Portfolios, costs: Block, dropsDust: boolean): void {
    const breaches = this.#repair(candidates, dropsDust);
    this.#scorerFor(costs.length)(candidates.weights, costs, candidates.held);
    const sign = this.#objective.sense === "least" ? 1 : -1;
    let bestRow = -1;
    let { bestCost } = this;
    for (let row = 0; row < costs.length; row++) {
      let cost = sign * costs[row];
      if (breaches !== undefined && breaches[row] > 0) cost = UNUSABLE * (1 + breaches[row]);
      else if (!(cost < UNUSABLE)) cost = UNUSABLE;
      costs[row] = cost;
      if (cost < bestCost) {
        bestCost = cost;
        bestRow = row;
      }
    }
    this.bestCost = bestCost;
    if (bestRow >= 0) copyPortfolio(candidates, bestRow, this.best, 0, this.size);
  }

  /** The objective's value at the best portfolio so far; NaN while none is feasible. */
  get bestValue(): number {
    if (this.bestCost >= UNUSABLE) return Number.NaN;
    return this.#objective.sense === "least" ? this.bestCost : -this.bestCost;
  }

  requireBest(): Block {
    if (this.bestCost < UNUSABLE) return this.best.weights;
    throw new RunError("the search found no portfolio that meets the constraints. Loosen them or raise iterations.");
  }

  copy(from: Population, fromRow: number, to: Population, toRow: number): void {
    copyPortfolio(from, fromRow, to, toRow, this.size);
    to.costs[toRow] = from.costs[fromRow];
  }

  #scorerFor(count: number): Scorer {
    const scorer = this.#scorers.get(count) ?? this.#objective.scorer(count);
    this.#scorers.set(count, scorer);
    return scorer;
  }
}

/** A function that lists a population's rows from best to worst, reusing one array. */
export function ranker(count: number): (costs: Float64Array) => number[] {
  const order = Array.from({ length: count }, (_, row) => row);
  return (costs) => order.sort((a, b) => costs[a] - costs[b] || a - b);
}

/** A search method. To add one, write a file like random-search.ts and list it in index.ts. */
export interface Metaheuristic<Keys extends z.ZodRawShape = z.ZodRawShape> {
  description: string;
  /** It tries other sets of holdings by itself, so on few assets scouts would only cost it variety. */
  swapsUnaided?: boolean;
  /** Its own parameters, among them `repair`. A function, since building every solver's would slow each start. */
  keys(): Keys;
  /** Makes the first population, and returns the function that runs one iteration, counted from 0. */
  start(search: Search, keys: z.output<z.ZodObject<Keys>>): (iteration: number) => void;
}

export function defineMetaheuristic<Keys extends z.ZodRawShape>(method: Metaheuristic<Keys>): Metaheuristic<Keys> {
  return method;
}

export function patienceKey(fallback: number) {
  return z.int().min(0).default(fallback).describe("iterations without gain before stopping; 0 never stops early");
}

export const searchKeys = {
  population: z.int().min(4).max(10_000).default(100).describe("candidates in each iteration"),
  iterations: z.int().min(1).max(1_000_000).default(500).describe("most iterations"),
  patience: patienceKey(60),
  scouts: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe("share of candidates that are the best with one transfer; by default 0.4 where a method needs them"),
};

export type SearchKeys = z.output<z.ZodObject<typeof searchKeys>>;

export function repairKey(fallback: RepairMethod) {
  return z
    .enum(["project", "rescale"])
    .default(fallback)
    .describe("bring candidates within bounds by the nearest point, or by clamping and rescaling");
}

export function probabilityKey(fallback: number, description: string) {
  return fraction.min(0).max(1).default(fallback).describe(description);
}

export function factorKey(fallback: number, description: string) {
  return z.number().min(0).max(10).default(fallback).describe(description);
}
