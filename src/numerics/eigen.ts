import { onDemand } from "../common/on-demand.js";
import { addMultiple, dot } from "./vectors.js";
import { allocate, type Block, copyOf, withWorkspace } from "./workspace.js";

export const matrixLibrary = onDemand(async () => {
  const { EigenvalueDecomposition, Matrix } = await import("ml-matrix");
  return { EigenvalueDecomposition, Matrix };
});

/** Lanczos steps between two checks of convergence. */
const STEPS_PER_CHECK = 8;

/**
 * The greatest eigenvalues of a positive semidefinite matrix, with their unit vectors, by Lanczos's method from
 * `start`. The matrix is known only through `multiply`. There are fewer than `count` if its rank is lower.
 */
export function leadingEigenpairs(
  multiply: (vector: Block, out: Block) => void,
  start: Float64Array,
  count: number,
): { value: number; vector: Float64Array }[] {
  return withWorkspace(() => {
    const size = start.length;
    const basis: Block[] = [];
    const [diagonal, beside]: number[][] = [[], []];
    let next = copyOf(start);
    let length = Math.sqrt(dot(next, next));
    if (length === 0) return [];
    for (;;) {
      const vector = next;
      for (let i = 0; i < size; i++) vector[i] /= length;
      basis.push(vector);
      next = allocate(size);
      multiply(vector, next);
      diagonal.push(dot(vector, next));
      // Twice, or rounding would bring the leading directions back.
      for (const earlier of [...basis, ...basis]) addMultiple(next, -dot(earlier, next), earlier);
      length = Math.sqrt(dot(next, next));
      const isExhausted = basis.length === size || length <= 1e-13 * Math.max(...diagonal);
      if (isExhausted || (basis.length > count && basis.length % STEPS_PER_CHECK === 0)) {
        const pairs = tridiagonalPairs(diagonal, beside).slice(0, count);
        const hasConverged = pairs.every(({ mix }) => length * Math.abs(mix[mix.length - 1]) <= 1e-12 * pairs[0].value);
        if (isExhausted || hasConverged) return pairs.map(({ value, mix }) => ({ value, vector: combine(basis, mix) }));
      }
      beside.push(length);
    }
  });
}

function tridiagonalPairs(diagonal: readonly number[], beside: readonly number[]) {
  const { EigenvalueDecomposition } = matrixLibrary.get();
  const rows = diagonal.map((own, i) =>
    diagonal.map((_, j) => (i === j ? own : Math.abs(i - j) === 1 ? beside[Math.min(i, j)] : 0)),
  );
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(rows, { assumeSymmetric: true });
  return realEigenvalues
    .map((value, i) => ({ value, mix: eigenvectorMatrix.getColumn(i) }))
    .sort((a, b) => b.value - a.value);
}

function combine(basis: readonly Float64Array[], mix: readonly number[]): Float64Array {
  const vector = new Float64Array(basis[0].length);
  for (const [k, part] of basis.entries()) addMultiple(vector, mix[k], part);
  return vector;
}
