import { dotRows } from "./kernels.js";
import { wasm } from "./wasm.js";
import { allocate, type Block, filled } from "./workspace.js";

/**
 * Prepares a covariance C for out = rows x C, where `count` rows lie near a `center`. It takes center x C exactly,
 * and (row - center) x C in 16-bit integers. The error is typically 1e-5 of that second part, so it shrinks as fast
 * as a population draws together.
 */
export function multiplierNear(
  covariance: Block,
  size: number,
  count: number,
): (rows: Block, center: Block, out: Block) => Block {
  // A weight is rounded as its risk, weight x volatility, so that a large position in bills does not drown the others.
  const volatilities = allocate(size);
  const inverses = allocate(size);
  for (let i = 0; i < size; i++) {
    volatilities[i] = Math.sqrt(covariance[i * size + i]);
    inverses[i] = volatilities[i] > 0 ? 1 / volatilities[i] : 0;
  }
  const [left, right] = [roundedRows(count, size, 4), roundedRows(size, size, 8)];
  // C is symmetric, so its rows serve as its columns.
  right.round(covariance, filled(size, 0), inverses);
  const base = allocate(size);
  return (rows, center, out) => {
    left.round(rows, center, volatilities);
    dotRows(covariance, center, base);
    wasm.multiplyRounded(
      left.values,
      left.units,
      count,
      right.values,
      right.units,
      size,
      base.byteOffset,
      out.byteOffset,
    );
    return out;
  };
}

/** Room for a matrix of 16-bit numbers with a unit for each row, by the addresses of both. */
function roundedRows(rows: number, columns: number, group: number) {
  const pairs = Math.ceil(rows / group) * group * Math.ceil(columns / 2);
  const [values, units] = [allocate(pairs / 2).byteOffset, allocate(rows).byteOffset];
  const round = (matrix: Block, center: Block, scales: Block) =>
    wasm.roundRows(matrix.byteOffset, rows, columns, center.byteOffset, scales.byteOffset, group, values, units);
  return { values, units, round };
}
