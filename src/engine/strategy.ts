// The contract between the engine and a strategy, built in or a user's.
import type * as z from "zod";
import type { EstimatorKeys, estimatorKeys } from "../estimate/estimates.js";
import type { constraintKeys } from "../optimize/constraints/constraint-keys.js";
import type { OBJECTIVES } from "../optimize/objectives/index.js";
import type { ObjectiveName, SolverName } from "../optimize/optimizer.js";

/** Seeded from the study's seed, the strategy's name and the decision date. */
export interface RandomSource {
  /** Uniform on [0, 1). */
  (): number;
  normal(): number;
  /** A whole number from 0 to `bound - 1`. */
  integer(bound: number): number;
}

/**
 * All that is known at the close of the decision date. Every array is the strategy's own copy, in the order of
 * `symbols`, and is made when first read. Figures are for one bar.
 */
export interface Window {
  /** The assets that are eligible and have passed the strategy's `select` steps. */
  readonly symbols: string[];
  /**
   * Those of `symbols` that are there to be chosen from. It leaves out what the policy has only because a key names it
   * and, for a strategy that needs no window, what is not eligible over its calendar spans.
   */
  readonly candidates: string[];
  /** For a strategy with parts: the weights that each of them wants. */
  readonly parts: Float64Array[];
  /** The decision date; empty when only moments were given. */
  readonly date: string;
  /** The date of each price. */
  readonly dates: string[];
  /** `prices[asset][bar]`, carried forward over gaps. */
  readonly prices: Float64Array[];
  /** `returns[asset][bar]`, one fewer than the prices. */
  readonly returns: Float64Array[];
  readonly mean: Float64Array;
  /** `covariance[asset][asset]` */
  readonly covariance: Float64Array[];
  /** The weights now held. A `stateless` strategy may not read them. */
  readonly holdings: Float64Array;
  /** The rate on the decision date; and what cash earned beside each of the returns. */
  readonly riskFree: number;
  readonly cashReturns: Float64Array;
  readonly periodsPerYear: number;
  readonly random: RandomSource;
  /**
   * Each asset's growth over a calendar span such as "3m", as a fraction, whatever the lookback. NaN for an asset that
   * had no price then.
   */
  growth(span: string): Float64Array;
  /** What cash earned over that span. */
  cashGrowth(span: string): number;
  /** Adds a warning to the result. Repeats are summed up. */
  warn(message: string): void;
  /** Says what the decision rested on, such as each asset's score. `orders` shows it. */
  explain(scores: Readonly<Record<string, number>>): void;
  /** Solves an objective under the strategy's own keys and those given. Weights are in the order of `symbols`. */
  optimize(request: OptimizeRequest): Float64Array;
  /** What a built-in strategy, such as "rp:maxWeight=0.3", would hold of `symbols`. */
  weightsOf(spec: string): Float64Array;
  /** A table given as `--series NAME=FILE`, up to the decision date: all its rows, or the last so many. */
  series(name: string, rows?: number): Series;
}

export interface Series {
  dates: string[];
  /** By column, a value for each date; NaN where there is none. */
  values: Record<string, Float64Array>;
  /** Each column's last value in these rows, for those that have one. */
  latest: Record<string, number>;
}

type Score = (weights: Float64Array) => number;
/** Zod types an object without keys as one that allows none, which would rule out the constraints too. */
type InputOf<Keys extends z.ZodRawShape> = keyof Keys extends never ? unknown : z.input<z.ZodObject<Keys>>;
type ObjectiveKeys = {
  [Name in ObjectiveName]: { objective: Name } & InputOf<(typeof OBJECTIVES)[Name]["keys"]>;
};

/** A built-in objective or a function of the weights, with any constraint, estimator and solver keys. */
export type OptimizeRequest = (ObjectiveKeys[ObjectiveName] | { minimize: Score } | { maximize: Score }) &
  z.input<z.ZodObject<typeof constraintKeys & Omit<typeof estimatorKeys, "mean" | "covariance">>> & {
    /** Your own, for one bar, or an estimator's name. */
    mean?: ArrayLike<number> | Readonly<Record<string, number>> | EstimatorKeys["mean"];
    covariance?: ArrayLike<ArrayLike<number>> | EstimatorKeys["covariance"];
    solver?: SolverName;
    /** The keys of the solver, such as `iterations`. */
    [key: string]: unknown;
  };

/**
 * Weights in the order of `window.symbols`, or by symbol; what does not add up to 1 is cash. "hold" leaves the
 * holdings as they are until the next decision.
 */
export type Allocation = ArrayLike<number> | Readonly<Record<string, number>> | "hold";

interface StrategyBase {
  name: string;
  description?: string;
  /** Other defaults for the keys that every strategy takes, such as `{ minWeight: -0.3 }`. */
  defaults?: Readonly<Record<string, unknown>>;
}

/** A strategy that works out its own weights. */
export interface AllocatingStrategy<Options extends z.ZodObject = z.ZodObject, Model = unknown> extends StrategyBase {
  /** A zod object of the strategy's own keys. */
  options?: Options;
  /** Promises that a decision depends on its window alone, which lets windows run on several threads. */
  stateless?: boolean;
  /** Buys its first weights and holds them to the end, whatever the schedule. */
  buysOnce?: boolean;
  /**
   * False for a strategy that reads no prices, or only `growth`. `window.symbols` then has every asset that has been listed, whatever
   * its history, and `--start first` waits for no lookback.
   */
  needsWindow?: boolean | { judge(options: z.output<Options>): boolean }["judge"];
  /**
   * Moves the weights to the nearest fully invested portfolio within the constraints, rather than failing. With
   * "pro-rata", what a cap cuts off goes to the others in proportion to their weights, or to cash if they are full.
   */
  adjustToConstraints?: boolean | "pro-rata";
  /** Its parts are walked on their own schedules and ranked by its keys `by`, `over` and `top`, as those of `choose`. */
  picksParts?: boolean;
  /** Runs before the walk, once on each thread, to load a model or a file. What it returns is given to `allocate`. */
  setup?(options: z.output<Options>): Model | Promise<Model>;
  allocate(window: Window, options: z.output<Options>, model: Model): Allocation;
}

/** A strategy that hands one of the built-in objectives to a solver. */
export interface OptimizingStrategy extends StrategyBase {
  objective: ObjectiveName;
}

export type Strategy<Options extends z.ZodObject = z.ZodObject, Model = unknown> =
  AllocatingStrategy<Options, Model> | OptimizingStrategy;

/** Returns the strategy as it is, with types for `window` and for its options. */
export function defineStrategy<Options extends z.ZodObject = z.ZodObject, Model = unknown>(
  strategy: Strategy<Options, Model>,
): Strategy<Options, Model> {
  return strategy;
}
