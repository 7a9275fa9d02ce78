import type { Block } from "../../../numerics/workspace.js";
import type { Programme } from "../../exact/programme.js";

/** One figure from the losses of all bars. It is convex, and never falls as a loss rises. */
export interface Summary {
  /** It may reorder the losses. */
  of(losses: Float64Array): number;
  /** Its slope in each loss. */
  slopesAt(losses: Float64Array): Float64Array;
  /** States that it is at most the column `bound`. */
  state(programme: Programme, losses: StatedLosses, bound: number): void;
  /**
   * Only for a smooth summary of the losses -scenarios x w: a matrix F for which |Fw| has the same value, slope and
   * curvature at these losses. Undefined at a kink.
   */
  factorsAt?(losses: Float64Array, scenarios: Block): Block | undefined;
}

/** A portfolio's losses, in the units of a programme. */
export interface StatedLosses {
  /** Runs of bars, [first, end), whose losses move so much alike that one row does for them all. */
  runs: [number, number][];
  /** Valid until the next call. */
  at(weights: Float64Array): Float64Array;
  /** The slope in the weights of the sum of share x loss over these bars, at the weights last given. */
  slopeOf(first: number, end: number, shareOf?: (bar: number) => number): Float64Array;
}

/** So many bars come into a programme at a time. */
export const INTAKE = 20;
