import * as z from "zod";
import { centeredProduct, combineRows } from "../../numerics/kernels.js";
import { dot, normalize } from "../../numerics/vectors.js";
import { allocate, type Block, filled } from "../../numerics/workspace.js";
import { defineCovariance } from "../estimator.js";

export const halfLife = z.number().min(1).default(60).describe("bars over which a return's weight halves, for ewma");

export const ewma = defineCovariance({
  description: "recent returns count for more",
  keys: { halfLife },
  // 1 / sum of w^2
  observations(bars, { halfLife }) {
    const decay = 0.5 ** (1 / halfLife);
    return Math.min(bars, ((1 + decay) * (1 - decay ** bars)) / ((1 - decay) * (1 + decay ** bars)) || bars);
  },
  estimate: (sample, { halfLife }) =>
    exponentialCovariance(sample.returns("covariance=ewma"), sample.symbols.length, halfLife),
});

/** In proportion to 0.5^(age / halfLife), and adding up to 1. */
export function exponentialWeights(bars: number, halfLife: number): Block {
  const weights = allocate(bars);
  for (let bar = 0; bar < bars; bar++) weights[bar] = 0.5 ** ((bars - 1 - bar) / halfLife);
  return normalize(weights);
}

/**
 * sum of w x (r - m)(r - m)' / (1 - sum of w^2), with w the weights and m the weighted mean. An infinite half-life
 * gives the sample covariance.
 */
function exponentialCovariance(returns: Block, assets: number, halfLife: number): Block {
  const bars = returns.length / assets;
  const weights = exponentialWeights(bars, halfLife);
  const mean = combineRows(returns, weights, allocate(assets));
  const weighted = allocate(returns.length);
  for (let bar = 0; bar < bars; bar++) {
    const root = Math.sqrt(weights[bar]);
    for (let i = 0; i < assets; i++) weighted[bar * assets + i] = root * (returns[bar * assets + i] - mean[i]);
  }
  return centeredProduct(weighted, filled(assets, 0), 1 / (1 - dot(weights, weights)));
}
