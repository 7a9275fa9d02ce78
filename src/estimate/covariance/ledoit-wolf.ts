import { dot, meanDiagonal } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import { defineCovariance, type Sample } from "../estimator.js";

export const ledoitWolf = defineCovariance({
  description: "shrunk towards equal variances and no correlation",
  keys: {},
  isFullRank: true,
  estimate: (sample) => shrinkByLedoitWolf(sample.covariance(), sample),
});

/** Shrinks any estimate as far as the sample's own covariance should be. */
export function shrinkByLedoitWolf(covariance: Block, sample: Sample): Block {
  const intensity = ledoitWolfIntensity(sample.returns("covariance=ledoit-wolf"), sample.mean(), sample.covariance());
  return shrinkTowardsIdentity(covariance, sample.symbols.length, intensity);
}

/** How far, from 0 to 1, Ledoit and Wolf (2004) shrink the sample covariance towards a multiple of the identity. */
function ledoitWolfIntensity(returns: Block, mean: Block, sample: Block): number {
  const assets = mean.length;
  const bars = returns.length / assets;
  // Their formulas divide by n.
  const rescale = (bars - 1) / bars;
  const squaredNorm = rescale ** 2 * dot(sample, sample);
  const distanceToTarget = squaredNorm - assets * (rescale * meanDiagonal(sample, assets)) ** 2;
  let fourthMoments = 0;
  for (let bar = 0; bar < bars; bar++) {
    let squares = 0;
    for (let i = 0; i < assets; i++) {
      const deviation = returns[bar * assets + i] - mean[i];
      squares += deviation * deviation;
    }
    fourthMoments += squares * squares;
  }
  const samplingError = (fourthMoments / bars - squaredNorm) / bars;
  return distanceToTarget > 0 ? Math.min(1, Math.max(0, samplingError / distanceToTarget)) : 0;
}

function shrinkTowardsIdentity(covariance: Block, assets: number, intensity: number): Block {
  const shrunk = allocate(covariance.length);
  for (let i = 0; i < shrunk.length; i++) shrunk[i] = (1 - intensity) * covariance[i];
  const target = intensity * meanDiagonal(covariance, assets);
  for (let i = 0; i < assets; i++) shrunk[i * assets + i] += target;
  return shrunk;
}
