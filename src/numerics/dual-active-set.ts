// Goldfarb and Idnani's dual method for a strictly convex quadratic programme. It asks for constraints one at a time,
// so it can serve a family too large to list, such as the 2^n faces of a turnover limit.
import { RunError } from "../common/errors.js";
import type { GrowingCholesky } from "./cholesky.js";
import { dot } from "./vectors.js";
import { copyOf, filled, withWorkspace } from "./workspace.js";

/** normal . x >= bound */
export interface HalfSpace {
  normal: Float64Array;
  bound: number;
}

/**
 * Minimises x'Hx / 2 - gain . x, given the Cholesky factor of H, subject to one equality and to whatever
 * `findViolated` objects to. Returns undefined when the constraints cannot all be met.
 */
export function minimizeByDualActiveSet(
  factor: GrowingCholesky,
  gain: Float64Array,
  equality: HalfSpace,
  findViolated: (x: Float64Array) => HalfSpace | undefined,
): Float64Array | undefined {
  return withWorkspace(() => {
    const x = copyOf(gain);
    factor.solveLower(x);
    factor.solveUpper(x);
    const active = new ActiveSet(factor, x);
    active.enforce(equality);
    for (let round = 0; round < 2000 + 500 * x.length; round++) {
      const violated = findViolated(x);
      if (violated === undefined) return new Float64Array(x);
      if (!active.enforce(violated)) return undefined;
    }
    throw new RunError("the exact solver did not converge. Loosen the constraints or try covariance=ledoit-wolf.");
  });
}

class ActiveSet {
  /** An H-orthonormal basis. Its first vectors span the active normals; the rest span the moves that keep them. */
  readonly #basis: Float64Array[];
  /** The active normals in that basis, which form a triangle. The equality is first, and never leaves. */
  readonly #normals: Float64Array[] = [];
  readonly #multipliers: number[] = [];
  readonly #x: Float64Array;

  constructor(factor: GrowingCholesky, x: Float64Array) {
    this.#x = x;
    this.#basis = Array.from(x, (_, i) => {
      const vector = filled(x.length, 0);
      vector[i] = 1;
      factor.solveUpper(vector);
      return vector;
    });
  }

  /** Moves x onto the constraint, releasing others on the way. False if it contradicts the active ones. */
  enforce({ normal, bound }: HalfSpace): boolean {
    const x = this.#x;
    const coordinates = Float64Array.from(this.#basis, (vector) => dot(vector, normal));
    const squaredLength = dot(coordinates, coordinates);
    for (let multiplier = 0; ; ) {
      const count = this.#normals.length;
      for (let i = x.length - 1; i > count; i--) this.#rotateOut(coordinates, i, []);
      const reach = count < x.length ? coordinates[count] : 0;
      const canMove = reach * reach > 1e-24 * squaredLength;
      const fullStep = canMove ? (bound - dot(normal, x)) / (reach * reach) : Number.POSITIVE_INFINITY;

      const rates = this.#expressInActiveNormals(coordinates);
      let step = fullStep;
      let leaving = -1;
      for (let i = 1; i < count; i++) {
        if (rates[i] > 1e-12 && this.#multipliers[i] / rates[i] < step) {
          step = this.#multipliers[i] / rates[i];
          leaving = i;
        }
      }
      if (step === Number.POSITIVE_INFINITY) return false;

      if (canMove) for (let i = 0; i < x.length; i++) x[i] += step * reach * this.#basis[count][i];
      for (let i = 0; i < count; i++) this.#multipliers[i] -= step * rates[i];
      multiplier += step;
      if (leaving < 0) {
        this.#normals.push(coordinates);
        this.#multipliers.push(multiplier);
        return true;
      }
      this.#release(leaving, coordinates);
    }
  }

  #expressInActiveNormals(coordinates: Float64Array): Float64Array {
    const rates = coordinates.slice(0, this.#normals.length);
    for (let i = rates.length - 1; i >= 0; i--) {
      const normal = this.#normals[i];
      rates[i] /= normal[i];
      for (let j = 0; j < i; j++) rates[j] -= rates[i] * normal[j];
    }
    return rates;
  }

  #release(position: number, entering: Float64Array): void {
    this.#normals.splice(position, 1);
    this.#multipliers.splice(position, 1);
    for (let i = position; i < this.#normals.length; i++) {
      this.#rotateOut(this.#normals[i], i + 1, [entering, ...this.#normals.slice(i + 1)]);
    }
  }

  /** Turns basis vectors `at - 1` and `at` so that `target[at]` becomes zero; `others` are coordinates that follow. */
  #rotateOut(target: Float64Array, at: number, others: readonly Float64Array[]): void {
    if (target[at] === 0) return;
    const length = Math.hypot(target[at - 1], target[at]);
    const cosine = target[at - 1] / length;
    const sine = target[at] / length;
    target[at - 1] = length;
    target[at] = 0;
    for (const other of others) {
      const first = other[at - 1];
      other[at - 1] = cosine * first + sine * other[at];
      other[at] = cosine * other[at] - sine * first;
    }
    const firsts = this.#basis[at - 1];
    const seconds = this.#basis[at];
    for (let i = 0; i < firsts.length; i++) {
      const first = firsts[i];
      firsts[i] = cosine * first + sine * seconds[i];
      seconds[i] = cosine * seconds[i] - sine * first;
    }
  }
}
