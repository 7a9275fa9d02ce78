// A positive semidefinite matrix, known by what a solver asks of it. One with structure need never be written out.
import { factorize, type GrowingCholesky } from "./cholesky.js";
import { centeredProduct, combineRows, type Descent, descendByPairs, dotRows, iterativeSolverFor } from "./kernels.js";
import { type QuadraticForms, quadraticFormOf } from "./quadratic-forms.js";
import { dot, gather, meanDiagonal, sum } from "./vectors.js";
import { allocate, type Block, copyOf, filled, withWorkspace } from "./workspace.js";

export interface SymmetricMatrix {
  readonly size: number;
  /** A typical entry of its diagonal. */
  readonly level: number;
  /** Set if it has no other entries. */
  readonly diagonalOnly?: Float64Array;
  entry(row: number, column: number): number;
  multiply(vector: Block, out: Block): Block;
  /** The rows and columns at these ascending places. */
  restrictTo(indices: readonly number[]): SymmetricMatrix;
  /** Row by row. */
  toDense(): Block;
  /** A function that writes x'Mx for each of `count` rows x. */
  quadraticForms(count: number): QuadraticForms;
  /** A function that solves (M + diag(extra)) x = right, to within `tolerance`. Its answer is valid until its next call. */
  shiftedSolver(): (extra: Block, right: Block, tolerance: number) => Block;
}

export class DenseMatrix implements SymmetricMatrix {
  readonly size: number;
  readonly level: number;
  readonly #values: Block;

  constructor(values: Block, size: number) {
    this.#values = values;
    this.size = size;
    this.level = meanDiagonal(values, size);
  }

  entry(row: number, column: number): number {
    return this.#values[row * this.size + column];
  }

  multiply(vector: Block, out: Block): Block {
    return combineRows(this.#values, vector, out);
  }

  descend(descent: Descent, weights: Block): void {
    descendByPairs(this.#values, descent, 2e-3 * this.level, weights);
  }

  restrictTo(indices: readonly number[]): DenseMatrix {
    const [values, size] = [this.#values, this.size];
    const part = allocate(indices.length ** 2);
    for (let k = 0, at = 0; k < indices.length; k++) {
      for (let j = 0, start = indices[k] * size; j < indices.length; j++) part[at++] = values[start + indices[j]];
    }
    return new DenseMatrix(part, indices.length);
  }

  toDense(): Block {
    return this.#values;
  }

  quadraticForms(count: number) {
    return quadraticFormOf(this.#values, this.size, count);
  }

  shiftedSolver() {
    return iterativeSolverFor(this.#values, this.size);
  }
}

/** F'F + diag(specific), where F has a row for each factor. Without factors it is diagonal. */
export class FactorMatrix implements SymmetricMatrix {
  readonly size: number;
  readonly level: number;
  readonly diagonalOnly: Float64Array | undefined;
  readonly #exposures: Block;
  readonly #specific: Float64Array;
  readonly #factors: Block;

  constructor(specific: Float64Array, factors: Block = allocate(0)) {
    this.#specific = specific;
    this.#factors = factors;
    this.size = specific.length;
    this.diagonalOnly = factors.length === 0 && specific.every((entry) => entry > 0) ? specific : undefined;
    // A diagonal's entries may be many orders of magnitude apart.
    this.level = this.diagonalOnly
      ? this.size / specific.reduce((total, entry) => total + 1 / entry, 0)
      : (sum(specific) + dot(factors, factors)) / this.size;
    this.#exposures = allocate(factors.length / this.size);
  }

  entry(row: number, column: number): number {
    const [factors, size] = [this.#factors, this.size];
    let total = row === column ? this.#specific[row] : 0;
    for (let at = 0; at < factors.length; at += size) total += factors[at + row] * factors[at + column];
    return total;
  }

  multiply(vector: Block, out: Block): Block {
    combineRows(this.#factors, dotRows(this.#factors, vector, this.#exposures), out);
    for (let i = 0; i < out.length; i++) out[i] += this.#specific[i] * vector[i];
    return out;
  }

  restrictTo(indices: readonly number[]): FactorMatrix {
    return new FactorMatrix(gather(this.#specific, indices), gatherColumns(this.#factors, this.size, indices));
  }

  toDense(): Block {
    const { size } = this;
    const dense =
      this.#factors.length === 0 ? filled(size * size, 0) : centeredProduct(this.#factors, filled(size, 0), 1);
    for (let i = 0; i < size; i++) dense[i * size + i] += this.#specific[i];
    return dense;
  }

  quadraticForms() {
    const [size, specific] = [this.size, this.#specific];
    return (rows: Block, out: Block) => {
      for (let row = 0; row < out.length; row++) {
        const vector = rows.subarray(row * size, (row + 1) * size) as Block;
        const exposures = dotRows(this.#factors, vector, this.#exposures);
        let total = dot(exposures, exposures);
        for (let i = 0; i < size; i++) total += specific[i] * vector[i] * vector[i];
        out[row] = total;
      }
    };
  }

  /** By Woodbury's identity, which leaves a system as small as the factors are few. */
  shiftedSolver() {
    const [size, specific, factors] = [this.size, this.#specific, this.#factors];
    const count = this.#exposures.length;
    const [x, scaled] = [allocate(size), allocate(factors.length)];
    return (extra: Block, right: Block) =>
      withWorkspace(() => {
        for (let i = 0; i < size; i++) {
          const inverse = 1 / (specific[i] + extra[i]);
          x[i] = inverse * right[i];
          for (let at = i; at < factors.length; at += size) scaled[at] = inverse * factors[at];
        }
        const small = allocate(count * count);
        for (let row = 0; row < count; row++)
          dotRows(
            factors,
            scaled.subarray(row * size, (row + 1) * size) as Block,
            small.subarray(row * count, (row + 1) * count) as Block,
          );
        const mix = (factorize(small, count, 0, 1) as GrowingCholesky).solve(dotRows(factors, x, this.#exposures));
        const correction = combineRows(scaled, mix, allocate(size));
        for (let i = 0; i < size; i++) x[i] -= correction[i];
        return x;
      });
  }

  /** With one more row and column, of zeros. */
  padded(): FactorMatrix {
    return new FactorMatrix(Float64Array.of(...this.#specific, 0), padRows(this.#factors, this.size, 0));
  }
}

/** Of each row, the values at these places. */
export function gatherColumns(rows: Float64Array, width: number, columns: readonly number[]): Block {
  const part = allocate((rows.length / width) * columns.length);
  for (let start = 0, at = 0; start < rows.length; start += width) {
    for (let k = 0; k < columns.length; k++) part[at++] = rows[start + columns[k]];
  }
  return part;
}

/** Each row with one more value at its end. */
export function padRows(rows: Float64Array, width: number, value: number, moreRows = 0): Block {
  const count = rows.length / width;
  const padded = filled((count + moreRows) * (width + 1), value);
  for (let row = 0; row < count; row++) padded.set(rows.subarray(row * width, (row + 1) * width), row * (width + 1));
  return padded;
}

/** With one more row and column, of zeros. */
export function padMatrix(matrix: SymmetricMatrix): SymmetricMatrix {
  if (matrix instanceof FactorMatrix) return matrix.padded();
  return new DenseMatrix(padRows(matrix.toDense(), matrix.size, 0, 1), matrix.size + 1);
}

export function quadraticForm(matrix: SymmetricMatrix, vector: Float64Array): number {
  return withWorkspace(() => Math.max(0, dot(vector, matrix.multiply(copyOf(vector), allocate(matrix.size)))));
}
