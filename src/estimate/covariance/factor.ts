// L'L + D: the loadings L on a few common factors, and a diagonal D that keeps each asset's sample variance. The full
// matrix is never formed.
import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { leadingEigenpairs, matrixLibrary } from "../../numerics/eigen.js";
import { center, combineRows, covarianceTimes, dotRows } from "../../numerics/kernels.js";
import { FactorMatrix } from "../../numerics/symmetric-matrix.js";
import { dot } from "../../numerics/vectors.js";
import { allocate, type Block, copyOf } from "../../numerics/workspace.js";
import { centeredBarProducts, isWide } from "../bar-products.js";
import { defineCovariance, type Sample } from "../estimator.js";

const DEFAULT_COUNT = 3;

export const factor = defineCovariance({
  description: "explained by principal components, or by the columns of --factors",
  keys: {
    factorCount: z
      .int()
      .min(1)
      .max(100)
      .optional()
      .describe(`principal components of covariance=factor; ${DEFAULT_COUNT} unless --factors is given`),
  },
  isFullRank: true,
  libraries: () => [matrixLibrary],
  estimate(sample, { factorCount }) {
    const returns = sample.returns("covariance=factor");
    const given = factorCount === undefined ? sample.context.factorReturns() : undefined;
    const loadings = given
      ? regressionLoadings(returns, given)
      : componentLoadings(sample, returns, factorCount ?? DEFAULT_COUNT);
    const specific = sample.variances().map((variance, asset) =>
      Math.max(
        0,
        loadings.reduce((left, row) => left - row[asset] ** 2, variance),
      ),
    );
    const rows = allocate(loadings.length * specific.length);
    for (const [i, row] of loadings.entries()) rows.set(row, i * specific.length);
    return new FactorMatrix(specific, rows);
  },
});

/** For each component, the assets' covariances with it when it has a variance of 1. */
function componentLoadings(sample: Sample, returns: Block, count: number): Float64Array[] {
  const mean = sample.mean();
  const multiply = (vector: Block, out: Block) => covarianceTimes(returns, mean, vector, out);
  // The start of the iteration does not depend on the order of the assets.
  const start = sample.variances().map((variance, asset) => Math.sqrt(variance) + mean[asset]);
  if (isWide(sample)) {
    const products = centeredBarProducts(sample);
    const path = dotRows(returns, copyOf(start), allocate(sample.bars as number));
    center(path);
    // These eigenvectors are the components' own returns.
    const components = leadingEigenpairs((vector, out) => dotRows(products, vector, out), path, count);
    const real = components.filter(({ value }) => value > 1e-12 * components[0].value);
    return loadingsOn(
      returns,
      real.map(({ vector }) => copyOf(vector)),
    );
  }
  return leadingEigenpairs(multiply, start, count).map(({ value, vector }) =>
    vector.map((weight) => weight * Math.sqrt(Math.max(0, value))),
  );
}

/** The same for given factors, which are first made orthonormal (Gram-Schmidt). */
function regressionLoadings(returns: Block, factors: readonly Float64Array[]): Float64Array[] {
  const bars = factors[0].length;
  if (bars <= factors.length + 1)
    throw new InputError(`${factors.length} factors need more than ${bars} returns. Give a longer window.`);
  const basis: Block[] = [];
  for (const series of factors) {
    const rest = copyOf(series);
    center(rest);
    const whole = dot(rest, rest);
    for (const earlier of basis) {
      const overlap = dot(earlier, rest);
      for (let bar = 0; bar < bars; bar++) rest[bar] -= overlap * earlier[bar];
    }
    const length = Math.sqrt(dot(rest, rest));
    if (length * length > 1e-20 * whole) basis.push(copyOf(rest.map((value) => value / length)));
  }
  return loadingsOn(returns, basis);
}

/** For series of length 1 and mean 0. */
function loadingsOn(returns: Block, units: readonly Block[]): Float64Array[] {
  return units.map((unit) =>
    combineRows(returns, unit, allocate(returns.length / unit.length)).map(
      (value) => value / Math.sqrt(unit.length - 1),
    ),
  );
}
