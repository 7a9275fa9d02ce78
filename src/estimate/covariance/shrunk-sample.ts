import { centeredProduct, covarianceTimes } from "../../numerics/kernels.js";
import { DenseMatrix, gatherColumns, type SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { addMultiple, dot, sum } from "../../numerics/vectors.js";
import { allocate, type Block, keep } from "../../numerics/workspace.js";
import type { Sample } from "../estimator.js";

/**
 * (1 - intensity) x sample covariance + intensity x mean variance x I. Entries and products are computed from the
 * returns, which are far fewer numbers than the matrix.
 */
export class ShrunkSample implements SymmetricMatrix {
  readonly size: number;
  readonly level: number;
  readonly #returns: Block;
  readonly #mean: Block;
  readonly #variances: Float64Array;
  readonly #kept: number;
  readonly #ridge: number;
  #dense: Block | undefined;
  readonly #sample: Sample;

  constructor(sample: Sample, intensity: number) {
    this.#sample = sample;
    this.size = sample.symbols.length;
    this.#returns = sample.returns("shrinkage");
    this.#mean = sample.mean();
    this.#variances = sample.variances();
    this.level = sum(this.#variances) / this.size;
    this.#kept = 1 - intensity;
    this.#ridge = intensity * this.level;
  }

  entry(row: number, column: number): number {
    if (row === column) return this.#kept * this.#variances[row] + this.#ridge;
    const [returns, mean] = [this.#returns, this.#mean];
    let total = 0;
    for (let at = 0; at < returns.length; at += this.size)
      total += (returns[at + row] - mean[row]) * (returns[at + column] - mean[column]);
    return (this.#kept * total) / (returns.length / this.size - 1);
  }

  multiply(vector: Block, out: Block): Block {
    return addMultiple(covarianceTimes(this.#returns, this.#mean, vector, out, this.#kept), this.#ridge, vector);
  }

  restrictTo(indices: readonly number[]): DenseMatrix {
    const part = centeredProduct(
      gatherColumns(this.#returns, this.size, indices),
      gatherColumns(this.#mean, this.size, indices),
      this.#kept / (this.#returns.length / this.size - 1),
    );
    for (let at = 0; at < part.length; at += indices.length + 1) part[at] += this.#ridge;
    return new DenseMatrix(part, indices.length);
  }

  toDense(): Block {
    this.#dense ??= keep(scaledWithRidge(this.#sample.covariance(), this.size, this.#kept, this.#ridge));
    return this.#dense;
  }

  quadraticForms(count: number) {
    return new DenseMatrix(this.toDense(), this.size).quadraticForms(count);
  }

  /**
   * Solves (this + diagonal `extra`) x = residual by conjugate gradients. It converges quickly, since a market has only
   * a few large eigenvalues and the rest lie close together.
   */
  shiftedSolver() {
    const { size } = this;
    const [x, scaling, direction, product] = [allocate(size), allocate(size), allocate(size), allocate(size)];
    return (extra: Block, residual: Block, tolerance: number) => {
      for (let i = 0; i < size; i++) {
        scaling[i] = 1 / (this.entry(i, i) + extra[i]);
        direction[i] = scaling[i] * residual[i];
        x[i] = 0;
      }
      let energy = dot(residual, direction);
      const goal = tolerance * tolerance * energy;
      for (let step = 0; step < 4 * size && energy > goal; step++) {
        this.multiply(direction, product);
        for (let i = 0; i < size; i++) product[i] += extra[i] * direction[i];
        const length = energy / dot(product, direction);
        addMultiple(x, length, direction);
        addMultiple(residual, -length, product);
        const before = energy;
        energy = 0;
        for (let i = 0; i < size; i++) energy += scaling[i] * residual[i] * residual[i];
        for (let i = 0; i < size; i++) direction[i] = scaling[i] * residual[i] + (energy / before) * direction[i];
      }
      return x;
    };
  }
}

/** factor x matrix + ridge x I */
export function scaledWithRidge(matrix: Block, size: number, factor: number, ridge: number): Block {
  const result = allocate(matrix.length);
  for (let i = 0; i < result.length; i++) result[i] = factor * matrix[i];
  for (let at = 0; at < result.length; at += size + 1) result[at] += ridge;
  return result;
}
