import type { Assets } from "../estimate/assets.js";
import { drawdowns } from "../estimate/drawdown.js";
import { mean, sampleCovariance, standardDeviation } from "../numerics/descriptive.js";
import { columnsOf } from "../numerics/vectors.js";

/**
 * Features from returns that stand in for fundamentals. With the mean and the volatility alone, Kaiser's rule would
 * always keep a single component.
 */
export function shapeFeatures(assets: Assets): { name: string; values: Float64Array }[] {
  const series = columnsOf(assets.history("select=cluster").returns(), assets.symbols.length);
  const market = series[0].map((_, bar) => series.reduce((total, returns) => total + returns[bar], 0) / series.length);
  const feature = (name: string, of: (returns: Float64Array, deviation: number) => number) => ({
    name,
    values: Float64Array.from(series, (returns) => {
      const deviation = standardDeviation(returns);
      return deviation > 1e-14 ? of(returns, deviation) || 0 : 0;
    }),
  });
  const marketDeviation = Math.max(standardDeviation(market), 1e-14);
  return [
    feature(
      "marketCorrelation",
      (returns, deviation) => sampleCovariance(returns, market) / (deviation * marketDeviation),
    ),
    feature("skewness", (returns, deviation) => {
      const center = mean(returns);
      return mean(returns.map((value) => ((value - center) / deviation) ** 3));
    }),
    feature("maxDrawdown", (returns) => drawdowns(returns).reduce((deepest, depth) => Math.max(deepest, depth))),
  ];
}
