// Of hundreds of weights, a few dozen ever move. The gradient is kept up to date only for those that may.
import type { Descent } from "../../numerics/kernels.js";
import { dot } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";

/** What an active set asks of its matrix. */
export interface Hessian {
  readonly size: number;
  readonly level: number;
  readonly diagonalOnly?: Float64Array;
  entry(row: number, column: number): number;
  multiply(vector: Block, out: Block): Block;
  restrictTo(indices: readonly number[]): Hessian;
  /** Moves the weights near to the minimum within bounds alone, if there is a quick way. */
  descend?(descent: Descent, weights: Block): void;
}

/** With no more weights than this, all of them are on the list. */
const MOST_WITHOUT_CHOICE = 32;

export class Shortlist {
  /** Hessian x weights: right for the members, and for all weights after `refresh`. */
  readonly gradient: Block;
  readonly everyone: readonly number[];
  /** Ascending. */
  members: readonly number[];
  /** The members' rows and columns, with their weights and gradient at the last refresh. Unset while all are members. */
  #part?: { matrix: Hessian; places: Int32Array; weights: Block; gradient: Block; moved: Block; change: Block };
  #refreshedVariance = 0;
  readonly #weights: Block;

  constructor(
    public hessian: Hessian,
    weights: Block,
  ) {
    this.#weights = weights;
    const { size } = hessian;
    this.gradient = allocate(size);
    this.everyone = firstIndices(size);
    this.members = size <= MOST_WITHOUT_CHOICE || hessian.diagonalOnly ? this.everyone : [];
  }

  get isComplete(): boolean {
    return this.members === this.everyone;
  }

  /** The gradient must be fresh, or be refreshed next. */
  choose(members: readonly number[]): void {
    const { length } = members;
    const places = (this.#part?.places ?? new Int32Array(this.#weights.length)).fill(-1);
    for (let k = 0; k < length; k++) places[members[k]] = k;
    const [weights, gradient, moved, change] = [allocate(length), allocate(length), allocate(length), allocate(length)];
    this.members = members;
    this.#part = { matrix: this.hessian.restrictTo(members), places, weights, gradient, moved, change };
    this.#remember();
  }

  replaceHessian(hessian: Hessian): void {
    this.hessian = hessian;
    if (this.#part) this.#part.matrix = hessian.restrictTo(this.members);
  }

  entry(row: number, column: number): number {
    const part = this.#part;
    if (part === undefined || part.places[row] < 0 || part.places[column] < 0) return this.hessian.entry(row, column);
    return part.matrix.entry(part.places[row], part.places[column]);
  }

  refresh(): void {
    this.hessian.multiply(this.#weights, this.gradient);
    this.#remember();
  }

  /** After a move of members alone. */
  update(): void {
    const { members, gradient } = this;
    const weights = this.#weights;
    const part = this.#part;
    if (part === undefined) return void this.hessian.multiply(weights, gradient);
    const { moved, change } = part;
    for (let k = 0; k < members.length; k++) moved[k] = weights[members[k]] - part.weights[k];
    part.matrix.multiply(moved, change);
    for (let k = 0; k < members.length; k++) gradient[members[k]] = part.gradient[k] + change[k];
  }

  /** weights' Hessian weights */
  variance(): number {
    const part = this.#part;
    if (part === undefined) return dot(this.#weights, this.gradient);
    let total = this.#refreshedVariance;
    for (let k = 0; k < this.members.length; k++) {
      const i = this.members[k];
      total += (this.#weights[i] - part.weights[k]) * (this.gradient[i] + part.gradient[k]);
    }
    return total;
  }

  #remember(): void {
    const part = this.#part;
    if (part === undefined) return;
    this.#refreshedVariance = dot(this.#weights, this.gradient);
    for (let k = 0; k < this.members.length; k++) {
      part.weights[k] = this.#weights[this.members[k]];
      part.gradient[k] = this.gradient[this.members[k]];
    }
  }
}

/** Successive windows mostly have the same number of assets, so the last list is reused. */
let indices: readonly number[] = [];

function firstIndices(count: number): readonly number[] {
  if (indices.length !== count) indices = Array.from({ length: count }, (_, i) => i);
  return indices;
}
