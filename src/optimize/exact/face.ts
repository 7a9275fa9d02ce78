// The linear algebra of an active set: the moves of the free weights that keep the binding limits as they are.
import { GrowingCholesky } from "../../numerics/cholesky.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import type { Shortlist } from "./shortlist.js";

/** A weight whose pivot is below this share of the typical diagonal depends on the others. */
const DEPENDENT_PIVOT = 1e-11;

/**
 * Vectors have a place for each free weight. With L L' the free part of the Hessian, they are taken by L^-1 to where
 * the objective is a plain sum of squares, so that the best move is an orthogonal projection.
 */
export class Face {
  readonly free: number[] = [];
  /**
   * The factor of hessian + level x 11'. That matrix acts like the Hessian on moves that add up to 0, and is definite
   * if the minimum is unique.
   */
  readonly #factor: GrowingCholesky | undefined;
  readonly #entries: Block;
  /** The binding limits' normals, made orthonormal; `#triangle[j]` holds the j-th normal in that basis. */
  readonly #basis: Block[] = [];
  readonly #triangle: Float64Array[] = [];
  #bound = 0;
  readonly #shortlist: Shortlist;

  constructor(shortlist: Shortlist, mostLimits: number) {
    this.#shortlist = shortlist;
    const { hessian } = shortlist;
    this.#factor = hessian.diagonalOnly ? undefined : new GrowingCholesky(hessian.size);
    this.#entries = allocate(hessian.size);
    for (let i = 0; i < mostLimits; i++) {
      this.#basis.push(allocate(hessian.size));
      this.#triangle.push(new Float64Array(i + 1));
    }
  }

  /** How many independent moves there are. */
  get dimension(): number {
    return this.free.length - this.#bound;
  }

  /** False, and nothing is added, if the minimum would then not be unique. */
  add(weight: number): boolean {
    const { free } = this;
    const shortlist = this.#shortlist;
    if (this.#factor !== undefined) {
      const level = shortlist.hessian.level || 1;
      const entries = this.#entries;
      for (let k = 0; k < free.length; k++) entries[k] = shortlist.entry(weight, free[k]) + level;
      entries[free.length] = shortlist.entry(weight, weight) + level;
      if (!this.#factor.append(entries, DEPENDENT_PIVOT * level)) return false;
    }
    free.push(weight);
    return true;
  }

  remove(position: number): void {
    this.free.splice(position, 1);
    this.#factor?.remove(position);
  }

  /** Factors the same free weights anew, once the Hessian has changed. */
  refactor(): boolean {
    if (this.#factor !== undefined) this.#factor.size = 0;
    return this.free.splice(0).every((weight) => this.add(weight));
  }

  /** Forgets the binding limits. */
  unbind(): void {
    this.#bound = 0;
  }

  /** Where the next limit's coefficients are to be written before `bind`. */
  nextNormal(): Block {
    return this.#basis[this.#bound];
  }

  /** False, and the limit is not bound, if it follows from the others. */
  bind(): boolean {
    const normal = this.#basis[this.#bound];
    const coordinates = this.#triangle[this.#bound];
    const rest = this.project(normal, coordinates);
    if (rest === 0) return false;
    const length = Math.sqrt(rest);
    for (let k = 0; k < this.free.length; k++) normal[k] /= length;
    coordinates[this.#bound++] = length;
    return true;
  }

  /**
   * Replaces `force`, a negative gradient, by L^-1 x force less its parts along the binding limits' normals. Those
   * parts go to `coordinates`. Returns the squared length of what is left.
   */
  project(force: Block, coordinates: Float64Array): number {
    const count = this.free.length;
    if (this.#factor) this.#factor.solveLower(force);
    else this.#divideByRoots(force);
    const before = this.dot(force, force);
    let after = before;
    // A second pass removes the rounding of the first, where that cancelled nearly everything.
    for (let pass = 0; pass === 0 || (pass === 1 && after < 0.01 * before); pass++) {
      for (let j = 0; j < this.#bound; j++) {
        const normal = this.#basis[j];
        const overlap = this.dot(normal, force);
        for (let k = 0; k < count; k++) force[k] -= overlap * normal[k];
        coordinates[j] = pass === 0 ? overlap : coordinates[j] + overlap;
      }
      after = this.dot(force, force);
    }
    if (after > 1e-29 * before && this.dimension > 0) return after;
    force.fill(0, 0, count);
    return 0;
  }

  /** Multiplies by L'^-1, which turns a projected force into the move of the weights. */
  toMove(projected: Block): void {
    if (this.#factor) this.#factor.solveUpper(projected);
    else this.#divideByRoots(projected);
  }

  /** Turns a force's coordinates into the multipliers of the binding limits. */
  toMultipliers(coordinates: Float64Array): void {
    for (let j = this.#bound - 1; j >= 0; j--) {
      const normal = this.#triangle[j];
      coordinates[j] /= normal[j];
      for (let i = 0; i < j; i++) coordinates[i] -= coordinates[j] * normal[i];
    }
  }

  dot(a: Float64Array, b: Float64Array): number {
    let total = 0;
    for (let k = 0, count = this.free.length; k < count; k++) total += a[k] * b[k];
    return total;
  }

  #divideByRoots(vector: Block): void {
    const diagonal = this.#shortlist.hessian.diagonalOnly as Float64Array;
    for (let k = 0; k < this.free.length; k++) vector[k] /= Math.sqrt(diagonal[this.free[k]]);
  }
}
