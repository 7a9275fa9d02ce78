import { allocateIndices, Holdings } from "./holdings.js";
import { wasm } from "./wasm.js";
import { allocate, type Block } from "./workspace.js";

/** Writes x'Mx for each row x. */
export type QuadraticForms = (rows: Block, out: Block, held?: Holdings) => void;

/** Below this size, sorting the columns out saves nothing. */
const LEAST_SPARSE_SIZE = 64;
/** An entry on its own costs about as much as eight in a matrix product. */
const LEAST_COMMON_SHARE = 1 / 8;

/**
 * Prepares a symmetric matrix for `count` rows at a time. The columns that many rows use go through one matrix
 * product, and the rare ones are added entry by entry, so sparse rows cost only what they hold.
 */
export function quadraticFormOf(matrix: Block, size: number, count: number): QuadraticForms {
  const triangle = allocate(size * Math.ceil(size / 4) * 4);
  const [gathered, products] = [allocate(count * size), allocate(count * size)];
  /** The common columns, followed by room for a row's rare ones. */
  const list = allocateIndices(size);
  const [holders, nonZero, commonBits] = [allocateIndices(size), new Holdings(count, size), new Holdings(1, size)];
  let common = 0;

  /** Packs the triangle anew only if the columns differ from the last call's. */
  const chooseCommon = (leastHolders: number) => {
    const before = common;
    let isPacked = true;
    common = 0;
    commonBits.clear();
    for (let column = 0; column < size; column++) {
      if (holders[column] < leastHolders) continue;
      isPacked &&= list[common] === column;
      list[common++] = column;
      commonBits.mark(0, column);
    }
    if (!isPacked || common !== before)
      wasm.packTriangle(matrix.byteOffset, size, list.byteOffset, common, triangle.byteOffset);
  };
  const formCommon = (rows: Block, out: Block) => {
    const left = common === size ? rows : gathered;
    if (left !== rows) wasm.gatherListed(rows.byteOffset, count, size, list.byteOffset, common, left.byteOffset);
    wasm.multiplyPacked(left.byteOffset, count, common, triangle.byteOffset, common, products.byteOffset, 1);
    wasm.pairRows(left.byteOffset, products.byteOffset, count, common, out.byteOffset);
  };

  if (size < LEAST_SPARSE_SIZE) {
    chooseCommon(0);
    return formCommon;
  }
  return (rows, out, held = nonZero.markNonZero(rows)) => {
    wasm.countHolders(held.address(), count, size, holders.byteOffset);
    chooseCommon(LEAST_COMMON_SHARE * count);
    formCommon(rows, out);
    wasm.addRareColumns(
      matrix.byteOffset,
      size,
      rows.byteOffset,
      held.address(),
      count,
      list.byteOffset,
      common,
      commonBits.address(),
      out.byteOffset,
    );
  };
}
