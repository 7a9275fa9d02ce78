import { wasm } from "./wasm.js";
import { allocate, type Block } from "./workspace.js";

/**
 * Which assets each portfolio of a population may hold, as a bit for each weight. A weight whose bit is clear is zero,
 * so a kernel that is given these works on a few dozen weights of hundreds. At first no bit is set.
 */
export class Holdings {
  readonly #rows: number;
  readonly #size: number;
  readonly #words: Uint32Array;
  /** Whole 64-bit words, as the kernels read them. */
  readonly #wordsPerRow: number;

  constructor(rows: number, size: number) {
    this.#rows = rows;
    this.#size = size;
    this.#wordsPerRow = 2 * Math.ceil(size / 64);
    this.#words = allocateIndices(rows * this.#wordsPerRow).fill(0);
  }

  /** For the kernels. */
  address(row = 0): number {
    return this.#words.byteOffset + 4 * row * this.#wordsPerRow;
  }

  mark(row: number, asset: number): void {
    this.#words[row * this.#wordsPerRow + (asset >> 5)] |= 1 << (asset & 31);
  }

  clear(): void {
    this.#words.fill(0);
  }

  /** Marks just the weights that are not zero. */
  markNonZero(weights: Block): this {
    wasm.markNonZero(weights.byteOffset, this.#rows, this.#size, this.address());
    return this;
  }

  /** How many of the assets any portfolio holds. */
  countHeldByAny(): number {
    return wasm.countHeldByAny(this.address(), this.#rows, this.#size);
  }
}

/** Room for whole numbers that the kernels can reach. */
export function allocateIndices(length: number): Uint32Array {
  const { buffer, byteOffset } = allocate(Math.ceil(length / 2));
  return new Uint32Array(buffer, byteOffset, length);
}

/** Kernels take the address 0 for "any weight may be held". */
export function addressOf(held: Holdings | undefined, row = 0): number {
  return held?.address(row) ?? 0;
}
