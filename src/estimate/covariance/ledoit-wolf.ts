import { pairRows } from "../../numerics/kernels.js";
import { DenseMatrix, type SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { clamp, dot, meanDiagonal } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import { centeredBarProducts, isWide } from "../bar-products.js";
import { defineCovariance, type Sample } from "../estimator.js";
import { ShrunkSample, scaledWithRidge } from "./shrunk-sample.js";

export const ledoitWolf = defineCovariance({
  description: "shrunk towards equal variances and no correlation",
  keys: {},
  isFullRank: true,
  estimate: (sample) => shrinkByLedoitWolf(sample),
});

/**
 * (1 - intensity) x S + intensity x mean variance x I. S is `estimate` if that is given, and else the sample
 * covariance. The intensity always comes from the sample.
 */
export function shrinkByLedoitWolf(sample: Sample, estimate?: Block): SymmetricMatrix {
  const returns = sample.returns("covariance=ledoit-wolf");
  const assets = sample.symbols.length;
  const bars = returns.length / assets;
  const intensity = intensityOf(
    isWide(sample) ? sumsOverBars(sample, bars) : sumsOverAssets(sample, returns),
    assets,
    bars,
  );
  if (isWide(sample) && estimate === undefined) return new ShrunkSample(sample, intensity);
  const matrix = estimate ?? sample.covariance();
  const target = intensity * meanDiagonal(matrix, assets);
  return new DenseMatrix(scaledWithRidge(matrix, assets, 1 - intensity, target), assets);
}

/** With S the covariance with divisor n: |S|^2, the mean of its diagonal, and the sum over bars of |r - mean|^4. */
interface Sums {
  squaredNorm: number;
  meanVariance: number;
  fourthMoments: number;
}

/** Ledoit and Wolf (2004): (mean of |r - mean|^4 - |S|^2) / n / |S - mean variance x I|^2, kept from 0 to 1. */
function intensityOf({ squaredNorm, meanVariance, fourthMoments }: Sums, assets: number, bars: number): number {
  const distanceToTarget = squaredNorm - assets * meanVariance ** 2;
  const samplingError = (fourthMoments / bars - squaredNorm) / bars;
  return distanceToTarget > 0 ? clamp(samplingError / distanceToTarget, 0, 1) : 0;
}

function sumsOverAssets(sample: Sample, returns: Block): Sums {
  const [mean, covariance] = [sample.mean(), sample.covariance()];
  const assets = mean.length;
  const bars = returns.length / assets;
  let fourthMoments = 0;
  for (let bar = 0; bar < bars; bar++) {
    let squares = 0;
    for (let i = 0; i < assets; i++) {
      const deviation = returns[bar * assets + i] - mean[i];
      squares += deviation * deviation;
    }
    fourthMoments += squares * squares;
  }
  const rescale = (bars - 1) / bars;
  const squaredNorm = rescale ** 2 * dot(covariance, covariance);
  return { squaredNorm, meanVariance: rescale * meanDiagonal(covariance, assets), fourthMoments };
}

/** X'X and XX' have the same trace and norm. */
function sumsOverBars(sample: Sample, bars: number): Sums {
  const products = centeredBarProducts(sample);
  let fourthMoments = 0;
  for (let at = 0; at < products.length; at += bars + 1) fourthMoments += products[at] ** 2;
  const squaredNorm = pairRows(products, products, allocate(1))[0] / bars ** 2;
  return { squaredNorm, meanVariance: meanDiagonal(products, bars) / sample.symbols.length, fourthMoments };
}
