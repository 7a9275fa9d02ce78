import type * as z from "zod";
import type { Warn } from "../../common/warning.js";
import type { Estimates } from "../../estimate/estimates.js";
import type { Random } from "../../numerics/random.js";
import type { Block } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";

/** One window, as an objective sees it. */
export interface Problem {
  symbols: readonly string[];
  estimates: Estimates;
  constraints: Constraints;
  /** For one bar. */
  riskFree: number;
  periodsPerYear: number;
  /** For scenarios. It is apart from the solver's stream, so that every run of a solver meets the same problem. */
  random(): Random;
  warn: Warn;
}

/** Writes the objective's value for each row of `population`. */
export type Scorer = (population: Block, values: Block) => void;

export interface Objective {
  sense: "least" | "greatest";
  /** A scorer for populations of `count` portfolios. */
  scorer(count: number): Scorer;
  /** The optimum. `isGlobal` is false where only a local one can be promised. */
  exact?(): { weights: Float64Array; isGlobal: boolean };
  /** `exact` takes about as long as a search, so it is not run just to check one. */
  isExactSlow?: boolean;
  /** The problem's constraints with one of the objective's own added. */
  constraints?: Constraints;
  /** What to optimise instead, in a window where this objective would reward risk. */
  substitute?: Objective;
  /** For a ratio: the risk under it. Where that is none, the ratio has no value. */
  riskScorer?(count: number): Scorer;
  /** The shares of risk aimed at. The optimum is then zero or near it, so gaps are absolute. */
  riskBudgets?: Float64Array;
}

/** A kind of objective. To add one, write a file like variance.ts and list it in index.ts. */
export interface ObjectiveType<Keys extends z.ZodRawShape = z.ZodRawShape> {
  description: string;
  keys: Keys;
  /** Checks the keys and loads what they need. `wantsExact` says that `exact` will be called if it exists. */
  prepare(keys: z.output<z.ZodObject<Keys>>, wantsExact: boolean): PreparedObjective | Promise<PreparedObjective>;
}

export interface PreparedObjective {
  create(problem: Problem): Objective;
  /** Why these keys have no exact solver, if they have none. */
  noExactSolver?: string;
}

export function defineObjective<Keys extends z.ZodRawShape>(type: ObjectiveType<Keys>): ObjectiveType<Keys> {
  return type;
}
