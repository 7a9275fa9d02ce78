// The linear programme over a portfolio that risk measures and aims add their rows to. It grows between solves. Every
// row holds for the true problem too, so a solution that calls for no new row is the true optimum.
import type { Block } from "../../numerics/workspace.js";

export const INFINITY = Number.POSITIVE_INFINITY;
/** A row that is broken by less is left out. Figures are stated in units that bring them near 1. */
export const NEGLIGIBLE = 3e-9;

/** Its weights are the portfolio's times `scale`, which is 1 unless the aim is a ratio. */
export interface Programme {
  readonly scale: number;
  /** A portfolio that is thought to be near the answer, for choosing the first rows. */
  readonly near: Float64Array;
  /** Returns its number, as `addRow` does. */
  addColumn(cost: number, lower: number, upper: number, rows?: readonly number[], entries?: readonly number[]): number;
  /** lower <= entries . columns - slope . weights <= upper */
  addRow(
    lower: number,
    upper: number,
    columns: readonly number[],
    entries: readonly number[],
    slope?: Float64Array,
  ): number;
  /** A column that is at least the sum of |weights - center|. */
  addDistance(center: Float64Array, cost: number): number;
  /** `refine` is shown each solution, and adds the rows that it breaks. */
  onSolution(refine: (values: Float64Array, weights: Block) => void): void;
}

/** The places of the greatest values above `least`, at most so many, the greatest first. */
export function greatest(values: Float64Array, most: number, least = NEGLIGIBLE): number[] {
  const places: number[] = [];
  for (let i = 0; i < values.length; i++) if (values[i] > least) places.push(i);
  return places.sort((a, b) => values[b] - values[a]).slice(0, most);
}
