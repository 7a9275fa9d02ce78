// Typed calls to the WebAssembly kernels in assembly/. Matrices are row-major, and sizes follow from the lengths.
import type { Holdings } from "./holdings.js";
import { wasm } from "./wasm.js";
import { allocate, type Block, copyOf, filled, withWorkspace } from "./workspace.js";

/** out = matrix x vector */
export function dotRows(matrix: Block, vector: Block, out: Block, held?: Holdings): Block {
  const [rows, columns] = [out.length, vector.length];
  if (held) wasm.dotHeldRows(matrix.byteOffset, held.address(), rows, columns, vector.byteOffset, out.byteOffset);
  else wasm.dotRows(matrix.byteOffset, rows, columns, vector.byteOffset, out.byteOffset);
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

/** For each row w of weights, with m = w x covariance: the sum over j of (w_j m_j / w.m - budget_j)^2 */
export function parityErrors(weights: Block, marginals: Block, budgets: Block, out: Block): Block {
  wasm.parityErrors(
    weights.byteOffset,
    marginals.byteOffset,
    out.length,
    budgets.length,
    budgets.byteOffset,
    out.byteOffset,
  );
  return out;
}

/** Takes the mean off the values, and returns it. */
export function center(values: Block): number {
  return wasm.center(values.byteOffset, values.length);
}

/** The sum of squares of each column less its `shift`. */
export function columnSquares(matrix: Block, shift: Block, out: Block): Block {
  wasm.columnSquares(matrix.byteOffset, matrix.length / out.length, out.length, shift.byteOffset, out.byteOffset);
  return out;
}

/** out = the sample covariance of the matrix's columns x vector, without forming that covariance. */
export function covarianceTimes(matrix: Block, mean: Block, vector: Block, out: Block, factor = 1): Block {
  const rows = matrix.length / mean.length;
  wasm.scatterTimes(
    matrix.byteOffset,
    rows,
    mean.length,
    mean.byteOffset,
    factor / (rows - 1),
    vector.byteOffset,
    out.byteOffset,
  );
  return out;
}

function pack(matrix: Block, rows: number, shift: Block): Block {
  const packed = allocate(rows * Math.ceil(shift.length / 4) * 4);
  wasm.pack(matrix.byteOffset, rows, shift.length, shift.byteOffset, packed.byteOffset);
  return packed;
}

/** scale x (X - shift)'(X - shift), with `added` inside the scale, where X has a column for each element of `shift`. */
export function centeredProduct(matrix: Block, shift: Block, scale: number, added?: Float64Array): Block {
  const columns = shift.length;
  const rows = matrix.length / columns;
  const out = added ? copyOf(added) : allocate(columns * columns);
  withWorkspace(() =>
    wasm.symmetricProduct(pack(matrix, rows, shift).byteOffset, rows, columns, scale, out.byteOffset, added ? 1 : 0),
  );
  return out;
}

/** Prepares `right` (depth x columns) for many products: out = left x right. */
export function multiplierBy(right: Block, columns: number): (left: Block, out: Block) => Block {
  const depth = right.length / columns;
  const packed = pack(right, depth, filled(columns, 0));
  return (left, out) => {
    wasm.multiplyPacked(left.byteOffset, left.length / depth, depth, packed.byteOffset, columns, out.byteOffset, 0);
    return out;
  };
}

/**
 * Prepares to solve (matrix + diag(extra)) x = right, to within `tolerance`, in a few products rather than by a
 * factorisation. A solve uses up `right`, and its answer is valid until the next.
 */
export function iterativeSolverFor(
  matrix: Block,
  size: number,
): (extra: Block, right: Block, tolerance: number) => Block {
  const [scratch, x] = [allocate(3 * size), allocate(size)];
  return (extra, right, tolerance) => {
    wasm.conjugateGradient(
      matrix.byteOffset,
      extra.byteOffset,
      right.byteOffset,
      size,
      tolerance,
      scratch.byteOffset,
      x.byteOffset,
    );
    return x;
  };
}

/** A quadratic's linear part, tolerance x gain . x, and the bounds on x. */
export interface Descent {
  gain: Float64Array;
  tolerance: number;
  lower: Block;
  upper: Block;
}

/** Moves x, keeping its sum, until the slopes of x'Mx / 2 - tolerance x gain . x are within about `enough` of level. */
export function descendByPairs(
  matrix: Block,
  { gain, tolerance, lower, upper }: Descent,
  enough: number,
  x: Block,
): void {
  const size = x.length;
  wasm.descendByPairs(
    matrix.byteOffset,
    size,
    copyOf(gain).byteOffset,
    tolerance,
    lower.byteOffset,
    upper.byteOffset,
    enough,
    Math.min(10 * size, 500),
    allocate(size).byteOffset,
    x.byteOffset,
  );
}

/** Moves each row to the nearest point that adds up to 1 within the bounds. */
export function projectRows(rows: Block, lower: Block, upper: Block): void {
  wasm.projectRows(rows.byteOffset, rows.length / lower.length, lower.length, lower.byteOffset, upper.byteOffset);
}

/** Clamps each row to the bounds and scales it to add up to 1. */
export function rescaleRows(rows: Block, lower: Block, upper: Block): void {
  wasm.rescaleRows(rows.byteOffset, rows.length / lower.length, lower.length, lower.byteOffset, upper.byteOffset);
}
