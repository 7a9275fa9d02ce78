import { Matrix } from "ml-matrix";
import { median } from "./measure.mjs";
import { load } from "./source.mjs";

const { centeredProduct, multiplierBy } = await load("numerics/kernels.ts");
const { allocate, copyOf, filled, withWorkspace } = await load("numerics/workspace.ts");

function gigaflops(operations, work) {
  const rates = Array.from({ length: 9 }, () => {
    const started = performance.now();
    let calls = 0;
    for (; performance.now() - started < 100; calls++) withWorkspace(work);
    return (operations * calls) / (performance.now() - started) / 1e6;
  });
  return median(rates);
}

/** Rows of [what, GFLOP/s on one core]. */
export function kernelRates() {
  const [left, right, returns] = [Matrix.rand(100, 31), Matrix.rand(31, 1244), Matrix.rand(499, 431)];
  const [leftBlock, out] = [copyOf(left.to1DArray()), allocate(100 * 1244)];
  const multiply = multiplierBy(copyOf(right.to1DArray()), 1244);
  const [returnsBlock, center] = [copyOf(returns.to1DArray()), filled(431, 0.5)];
  return [
    ["product, 100 x 31 by 31 x 1244", gigaflops(2 * 100 * 31 * 1244, () => multiply(leftBlock, out))],
    ["the same in ml-matrix", gigaflops(2 * 100 * 31 * 1244, () => left.mmul(right))],
    [
      "covariance, 499 x 431, counting one triangle",
      gigaflops(499 * 431 * 432, () => centeredProduct(returnsBlock, center, 1)),
    ],
  ];
}
