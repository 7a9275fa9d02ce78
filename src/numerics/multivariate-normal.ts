import { matrixLibrary } from "./eigen.js";
import { multiplierBy } from "./kernels.js";
import type { Random } from "./random.js";
import { allocate, type Block, copyOf } from "./workspace.js";

/** `count` draws, one a row. The symmetric square root is used because it exists for a singular covariance too. */
export function drawMultivariateNormal(
  mean: Float64Array,
  covariance: Float64Array,
  count: number,
  random: Random,
): Block {
  const { EigenvalueDecomposition, Matrix } = matrixLibrary.get();
  const size = mean.length;
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    Matrix.from1DArray(size, size, covariance),
    {
      assumeSymmetric: true,
    },
  );
  const scaled = eigenvectorMatrix.clone().mulRowVector(realEigenvalues.map((value) => Math.sqrt(Math.max(value, 0))));
  const root = copyOf(scaled.mmul(eigenvectorMatrix.transpose()).to1DArray());

  const independent = allocate(count * size);
  for (let i = 0; i < independent.length; i++) independent[i] = random.normal();
  const draws = multiplierBy(root, size)(independent, allocate(count * size));
  for (let i = 0; i < draws.length; i++) draws[i] += mean[i % size];
  return draws;
}
