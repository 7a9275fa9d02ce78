import { RunError } from "../../common/errors.js";
import { GrowingCholesky } from "../../numerics/cholesky.js";
import { combineRows } from "../../numerics/kernels.js";
import { allocate, type Block, copyOf } from "../../numerics/workspace.js";
import { DEPENDENT_PIVOT } from "./general-quadratic.js";

/**
 * Minimises w'(matrix + ridge x I)w / 2 - gain . w + multiplier x sum |w - center| over weights that add up to 1
 * within bounds, by a primal active set. An asset is fixed at a bound or at its center, or free on one side of it.
 * It starts from a corner and frees one asset at a time, so its cost follows the number of assets held, and each call
 * starts from the answer to the last.
 */
export class BoundedQuadratic {
  readonly #weights: Block;
  readonly #gradient: Block;
  readonly #step: Block;
  readonly #ones: Block;
  /** Of the free assets' part of matrix + level x 11', which is definite whenever the minimum is unique. */
  readonly #factor: GrowingCholesky;
  readonly #free: number[] = [];
  /** For a free asset, 1 above its center and -1 below; 0 for a fixed one. */
  readonly #sides: Int8Array;
  #multiplier = 0;

  /** `level` is the size of a typical diagonal entry. */
  constructor(
    private readonly matrix: Block,
    private readonly lower: Block,
    private readonly upper: Block,
    private readonly level: number,
    private readonly ridge: number,
    /** Where there is no multiplier, the lower bounds. */
    private readonly center: Float64Array,
  ) {
    const size = lower.length;
    this.#weights = copyOf(lower);
    this.#gradient = allocate(size);
    this.#step = allocate(size);
    this.#ones = allocate(size);
    this.#factor = new GrowingCholesky(size);
    this.#sides = new Int8Array(size);
  }

  /** The minimum, valid until the next call; undefined when a singular matrix leaves it open. */
  solve(gain: Float64Array, multiplier = 0): Block | undefined {
    this.#multiplier = multiplier;
    if (this.#free.length === 0) this.#startAtCorner(gain);
    let scale = Math.max(this.level, multiplier);
    for (let i = 0; i < gain.length; i++) scale = Math.max(scale, Math.abs(gain[i]));
    this.#updateGradient(gain);
    for (let round = 0; round < 200 + 50 * gain.length; round++) {
      const wasBlocked = this.#descend();
      this.#updateGradient(gain);
      if (wasBlocked) continue;
      const entering = this.#mostWanted(1e-13 * scale);
      if (entering < 0) return this.ridge === 0 && this.#hasTie(1e-10 * scale) ? undefined : this.#weights;
      const direction = this.#pull(entering, 1) > 0 ? 1 : -1;
      if (!this.#release(entering, this.#sideOf(entering, direction))) return undefined;
    }
    throw new RunError("the exact solver did not converge. Try covariance=ledoit-wolf.");
  }

  /** Fills the budget with the assets that are best on their own. */
  #startAtCorner(gain: Float64Array): void {
    const { matrix, lower, upper } = this;
    const size = lower.length;
    const costs = this.#gradient;
    let budget = 1;
    for (let i = 0; i < size; i++) {
      budget -= lower[i];
      costs[i] = matrix[i * size + i] / 2 - gain[i];
    }
    for (let filledUp = 1; ; filledUp++) {
      let best = 0;
      for (let i = 1; i < size; i++) if (costs[i] < costs[best]) best = i;
      if (budget <= upper[best] - lower[best] || filledUp === size) {
        this.#weights[best] += budget;
        this.#release(best, this.#sideOf(best, 1));
        return;
      }
      this.#weights[best] = upper[best];
      budget -= upper[best] - lower[best];
      costs[best] = Number.POSITIVE_INFINITY;
    }
  }

  #updateGradient(gain: Float64Array): void {
    const gradient = combineRows(this.matrix, this.#weights, this.#gradient);
    for (let i = 0; i < gain.length; i++) gradient[i] += this.ridge * this.#weights[i] - gain[i];
  }

  /** Steps the free assets towards their minimum. True if one of them met a bound first, and was fixed there. */
  #descend(): boolean {
    const free = this.#free;
    if (free.length === 1) return false;
    const weights = this.#weights;
    const step = this.#step;
    const ones = this.#ones;
    for (let k = 0; k < free.length; k++) {
      step[k] = this.#freeSlope(free[0]) - this.#freeSlope(free[k]);
      ones[k] = 1;
    }
    this.#factor.solveLower(step);
    this.#factor.solveLower(ones);
    let overlap = 0;
    let length = 0;
    for (let k = 0; k < free.length; k++) {
      overlap += ones[k] * step[k];
      length += ones[k] * ones[k];
    }
    for (let k = 0; k < free.length; k++) step[k] -= (overlap / length) * ones[k];
    this.#factor.solveUpper(step);

    let share = 1;
    let blocking = -1;
    for (let k = 0; k < free.length; k++) {
      const room = this.#stopOf(free[k], step[k]) - weights[free[k]];
      if (step[k] !== 0 && room / step[k] < share) {
        share = Math.max(0, room / step[k]);
        blocking = k;
      }
    }
    for (let k = 0; k < free.length; k++) weights[free[k]] += share * step[k];
    if (blocking < 0) return false;
    const [asset] = free.splice(blocking, 1);
    weights[asset] = this.#stopOf(asset, step[blocking]);
    this.#sides[asset] = 0;
    this.#factor.remove(blocking);
    return true;
  }

  #freeSlope(asset: number): number {
    return this.#gradient[asset] + this.#multiplier * this.#sides[asset];
  }

  /** The side of its center that an asset is on once it moves in this direction. */
  #sideOf(asset: number, direction: number): number {
    return Math.sign(this.#weights[asset] - this.center[asset]) || direction;
  }

  /** Where a free asset's move ends: at its center if it is heading there, and else at its bound. */
  #stopOf(asset: number, step: number): number {
    const isHeadingIn = step * this.#sides[asset] < 0;
    const stop = isHeadingIn ? this.center[asset] : step * Number.POSITIVE_INFINITY;
    return Math.min(this.upper[asset], Math.max(this.lower[asset], stop));
  }

  /** How fast the objective falls as a fixed asset moves up (1) or down (-1). */
  #pull(asset: number, direction: number): number {
    const bound = direction > 0 ? this.upper[asset] : this.lower[asset];
    if (this.#sides[asset] !== 0 || this.#weights[asset] === bound) return Number.NEGATIVE_INFINITY;
    const slope = this.#gradient[asset] + this.#multiplier * this.#sideOf(asset, direction);
    return direction * (this.#freeSlope(this.#free[0]) - slope);
  }

  #strongestPull(asset: number): number {
    return Math.max(this.#pull(asset, 1), this.#pull(asset, -1));
  }

  #mostWanted(tolerance: number): number {
    let best = -1;
    let strongest = tolerance;
    for (let i = 0; i < this.lower.length; i++) {
      const pull = this.#strongestPull(i);
      if (pull > strongest) {
        best = i;
        strongest = pull;
      }
    }
    return best;
  }

  /** Whether a fixed asset could stand in for free ones at no cost. */
  #hasTie(tolerance: number): boolean {
    for (let i = 0; i < this.lower.length; i++) {
      if (this.#strongestPull(i) < -tolerance) continue;
      if (!this.#extendFactor(i)) return true;
      this.#factor.remove(this.#free.length);
    }
    return false;
  }

  #release(asset: number, side: number): boolean {
    if (!this.#extendFactor(asset)) return false;
    this.#free.push(asset);
    this.#sides[asset] = side;
    return true;
  }

  #extendFactor(asset: number): boolean {
    const row = asset * this.lower.length;
    const entries = this.#step;
    for (let k = 0; k < this.#free.length; k++) entries[k] = this.matrix[row + this.#free[k]] + this.level;
    entries[this.#free.length] = this.matrix[row + asset] + this.level + this.ridge;
    return this.#factor.append(entries, DEPENDENT_PIVOT * this.level);
  }
}
