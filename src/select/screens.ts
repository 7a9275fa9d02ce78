import type { Warn } from "../common/warning.js";
import type { Fundamentals } from "../data/fundamentals.js";
import { type Assets, fitEach } from "../estimate/assets.js";
import { andersonDarlingCritical } from "../estimate/distributions/anderson-darling.js";
import type { EstimatorKeys } from "../estimate/keys.js";
import { standardDeviation } from "../numerics/descriptive.js";
import { columnsOf } from "../numerics/vectors.js";
import type { Clustering } from "./clustering/pipeline.js";
import type { SelectionKeys } from "./keys.js";

export interface ScreenContext {
  keys: SelectionKeys & EstimatorKeys;
  date: string;
  seed: number;
  /** For one bar. */
  riskFree: number;
  fundamentals: readonly Fundamentals[];
  warn: Warn;
}

/** How the assets were clustered, with symbols in place of positions. */
export interface ClusterReport extends Pick<Clustering, "features" | "components" | "algorithms" | "winner"> {
  /** `cluster` counts from 0 and is null for noise; `x` and `y` are the first two principal components. */
  assets: { symbol: string; cluster: number | null; isRepresentative: boolean; x: number; y: number }[];
}

/** A selection step: the positions of the assets that it keeps, in ascending order. */
export type Screen = (assets: Assets, context: ScreenContext) => { kept: number[]; clustering?: ClusterReport };

function keepWhere({ symbols }: Assets, passes: (asset: number) => boolean) {
  return { kept: [...symbols.keys()].filter(passes) };
}

function keepTop(scores: readonly number[], top: number) {
  const ranked = [...scores.keys()].sort((a, b) => scores[b] - scores[a] || a - b);
  return { kept: ranked.slice(0, top).sort((a, b) => a - b) };
}

export const complete: Screen = (assets) => {
  const history = assets.history("select=complete");
  return keepWhere(assets, (asset) => !history.hasGaps(asset));
};

export const positiveMean: Screen = (assets, { keys, warn }) => {
  const mean = assets.estimates(keys).mean(warn);
  return keepWhere(assets, (asset) => mean[asset] > 0);
};

export const andersonDarling: Screen = (assets, { keys }) => {
  const returns = assets.estimates(keys).returns() ?? assets.history("select=anderson-darling").returns();
  const fits = fitEach(returns, assets.symbols.length, keys.distribution ?? "best");
  const critical = andersonDarlingCritical(keys.significance);
  return keepWhere(assets, (asset) => (fits[asset]?.andersonDarling ?? Number.POSITIVE_INFINITY) <= critical);
};

export const momentum: Screen = (assets, { keys }) => {
  const growth = assets
    .history("select=momentum")
    .prices()
    .map((series) => series[series.length - 1] / series[0]);
  return keepTop(growth, keys.top);
};

export const sharpe: Screen = (assets, context) => keepTop([...profileOf(assets, context).sharpe], context.keys.top);

/** Each asset's own mean, volatility and Sharpe ratio. */
export function profileOf(assets: Assets, { keys, riskFree, warn }: ScreenContext) {
  const size = assets.symbols.length;
  const estimates = assets.estimates(keys);
  const mean = new Float64Array(estimates.mean(warn));
  const returns = estimates.returns();
  const volatility = returns
    ? Float64Array.from(columnsOf(returns, size), (series) => standardDeviation(series) || 0)
    : mean.map((_, i) => Math.sqrt(estimates.covariance(warn)[i * size + i]));
  return { mean, volatility, sharpe: mean.map((value, i) => (value - riskFree) / Math.max(volatility[i], 1e-14)) };
}
