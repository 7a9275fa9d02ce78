import { wasm } from "./wasm.js";
import { allocate, type Block, copyOf } from "./workspace.js";

/** A Cholesky factor L that gains and loses one row at a time, each in O(size^2), as active-set methods need. */
export class GrowingCholesky {
  size = 0;
  readonly #capacity: number;
  readonly #factor: Block;

  constructor(capacity: number) {
    this.#capacity = capacity;
    this.#factor = allocate(capacity * capacity);
  }

  /**
   * Adds a variable, given its entries against the present ones followed by its diagonal entry. Returns false, and
   * adds nothing, if what the others leave unexplained of that diagonal is at most `leastPivot`.
   */
  append(entries: Block, leastPivot: number): boolean {
    const pivot = wasm.extendFactor(this.#factor.byteOffset, this.#capacity, this.size, entries.byteOffset);
    if (!(pivot > leastPivot)) return false;
    this.#factor[this.size * this.#capacity + this.size++] = Math.sqrt(pivot);
    return true;
  }

  /** Drops the variable at `position`; rotations restore the triangle. */
  remove(position: number): void {
    const factor = this.#factor;
    const stride = this.#capacity;
    const size = --this.size;
    for (let i = position; i < size; i++) {
      for (let j = 0; j <= i + 1; j++) factor[i * stride + j] = factor[(i + 1) * stride + j];
    }
    for (let j = position; j < size; j++) {
      const diagonal = j * stride + j;
      const length = Math.sqrt(factor[diagonal] * factor[diagonal] + factor[diagonal + 1] * factor[diagonal + 1]);
      const cosine = factor[diagonal] / length;
      const sine = factor[diagonal + 1] / length;
      for (let at = diagonal; at < size * stride; at += stride) {
        const left = factor[at];
        factor[at] = cosine * left + sine * factor[at + 1];
        factor[at + 1] = cosine * factor[at + 1] - sine * left;
      }
    }
  }

  column(column: number): Float64Array {
    const values = new Float64Array(this.size);
    for (let row = column; row < this.size; row++) values[row] = this.#factor[row * this.#capacity + column];
    return values;
  }

  /** Replaces x by the solution of L y = x. */
  solveLower(x: Block): void {
    wasm.solveLower(this.#factor.byteOffset, this.#capacity, this.size, x.byteOffset);
  }

  /** The solution of L L' y = x, in a new block. */
  solve(x: ArrayLike<number>): Block {
    const y = copyOf(x);
    this.solveLower(y);
    this.solveUpper(y);
    return y;
  }

  /** Replaces x by the solution of L' y = x. */
  solveUpper(x: Block): void {
    wasm.solveUpper(this.#factor.byteOffset, this.#capacity, this.size, x.byteOffset);
  }
}

/** The factor of matrix + ridge x I; undefined if a pivot is at most `leastPivot`. */
export function factorize(
  matrix: ArrayLike<number>,
  size: number,
  leastPivot = 0,
  ridge = 0,
): GrowingCholesky | undefined {
  const factor = new GrowingCholesky(size);
  const entries = allocate(size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) entries[j] = matrix[i * size + j];
    entries[i] += ridge;
    if (!factor.append(entries, leastPivot)) return undefined;
  }
  return factor;
}
