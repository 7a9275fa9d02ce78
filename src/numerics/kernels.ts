// Typed doors to the WebAssembly kernels in assembly/. Matrices are row-major, and sizes follow from the lengths.
import { KERNEL_BYTES } from "./kernel-bytes.generated.js";
import type { Random } from "./random.js";
import { allocate, type Block, filled, memory, withWorkspace } from "./workspace.js";

type KernelName =
  | "combineRows"
  | "dotRows"
  | "fillUniform"
  | "multiplyPacked"
  | "pack"
  | "pairRows"
  | "projectRows"
  | "rescaleRows"
  | "symmetricProduct"
  | "tailRisks";

const wasm = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(KERNEL_BYTES, "base64")), { env: { memory } })
  .exports as Record<KernelName, (...addressesAndSizes: number[]) => void>;

/** out = matrix x vector */
export function dotRows(matrix: Block, vector: Block, out: Block): Block {
  wasm.dotRows(matrix.byteOffset, out.length, vector.length, vector.byteOffset, out.byteOffset);
  return out;
}

/** out = weights x matrix. Quicker than `dotRows` on a symmetric matrix when many weights are zero. */
export function combineRows(matrix: Block, weights: Block, out: Block): Block {
  wasm.combineRows(matrix.byteOffset, weights.length, out.length, weights.byteOffset, out.byteOffset);
  return out;
}

/** out[i] = row i of a, dotted with row i of b */
export function pairRows(a: Block, b: Block, out: Block): Block {
  wasm.pairRows(a.byteOffset, b.byteOffset, out.length, a.length / out.length, out.byteOffset);
  return out;
}

function pack(matrix: Block, rows: number, shift: Block): Block {
  const packed = allocate(rows * Math.ceil(shift.length / 4) * 4);
  wasm.pack(matrix.byteOffset, rows, shift.length, shift.byteOffset, packed.byteOffset);
  return packed;
}

/** scale x (X - center)'(X - center), where X has a column for each element of `center`. */
export function centeredProduct(matrix: Block, center: Block, scale: number): Block {
  const columns = center.length;
  const rows = matrix.length / columns;
  const out = allocate(columns * columns);
  withWorkspace(() =>
    wasm.symmetricProduct(pack(matrix, rows, center).byteOffset, rows, columns, scale, out.byteOffset),
  );
  return out;
}

/** Prepares `right` (depth x columns) for many products: out = left x right. */
export function multiplierBy(right: Block, columns: number): (left: Block, out: Block) => Block {
  const depth = right.length / columns;
  const packed = pack(right, depth, filled(columns, 0));
  return (left, out) => {
    wasm.multiplyPacked(left.byteOffset, left.length / depth, depth, packed.byteOffset, columns, out.byteOffset);
    return out;
  };
}

/** Moves each row to the nearest point that adds up to 1 within the bounds. */
export function projectRows(rows: Block, lower: Block, upper: Block): void {
  wasm.projectRows(rows.byteOffset, rows.length / lower.length, lower.length, lower.byteOffset, upper.byteOffset);
}

/** Clamps each row to the bounds and scales it to add up to 1. */
export function rescaleRows(rows: Block, lower: Block, upper: Block): void {
  wasm.rescaleRows(rows.byteOffset, rows.length / lower.length, lower.length, lower.byteOffset, upper.byteOffset);
}

/** A function that fills blocks with uniform numbers, from a generator seeded by `random`. */
export function uniformFiller(random: Random): (out: Block) => Block {
  const state = allocate(8);
  const words = new Uint32Array(state.buffer, state.byteOffset, 16);
  for (let i = 0; i < words.length; i++) words[i] = random.integer(2 ** 32);
  return (out) => {
    wasm.fillUniform(state.byteOffset, out.byteOffset, out.length);
    return out;
  };
}

/**
 * For each row of `weights`, looks at the `keep` lowest values of weights x series (one series a row), and writes
 * three numbers to `out`: their sum, their highest and their second highest.
 */
export function lowestValues(weights: Block, series: Block, length: number, keep: number, out: Block): Block {
  const assets = series.length / length;
  withWorkspace(() => {
    const scratch = allocate(3 * length + 8).byteOffset;
    const rows = weights.length / assets;
    wasm.tailRisks(weights.byteOffset, rows, assets, series.byteOffset, length, keep, scratch, out.byteOffset);
  });
  return out;
}
