import { addDays } from "../common/dates.js";
import { listSome } from "../common/text.js";
import type { Fundamentals } from "../data/fundamentals.js";
import { quantile } from "../numerics/descriptive.js";
import { randomStream } from "../numerics/random.js";
import { clusterAssets } from "./clustering/pipeline.js";
import { profileOf, type Screen, type ScreenContext } from "./screens.js";
import { shapeFeatures } from "./shape-features.js";

const RATIOS = ["roe", "debtToEquity", "cashRatio"] as const;
/** Accounts older than this say little about a company. */
const DAYS_VALID = 730;

/** Keeps the asset with the greatest Sharpe ratio in each cluster. */
export const cluster: Screen = (assets, context) => {
  const { keys, seed, date } = context;
  const { mean, volatility, sharpe } = profileOf(assets, context);
  const ratios = ratioFeatures(assets.symbols, context);
  const { coordinates, clusters, representatives, ...summary } = clusterAssets({
    features: [
      { name: "mean", values: mean },
      { name: "volatility", values: volatility },
      ...(ratios.length > 0 ? ratios : shapeFeatures(assets)),
    ],
    sharpe,
    random: randomStream(seed, "clusters", date),
    options: { ...keys, algorithm: keys.clusterAlgorithm },
  });
  const members = assets.symbols.map((symbol, i) => {
    const [x, y] = coordinates[i];
    return { symbol, cluster: clusters[i], isRepresentative: representatives.includes(i), x, y };
  });
  return { kept: representatives.toSorted((a, b) => a - b), clustering: { ...summary, assets: members } };
};

/** A ratio is a feature when at least half of the assets have it; the rest get its median. */
function ratioFeatures(symbols: readonly string[], { fundamentals, date, warn }: ScreenContext) {
  const accounts = latestAccounts(fundamentals, date);
  const filledIn = new Set<string>();
  const features = RATIOS.flatMap((name) => {
    const values = symbols.map((symbol) => accounts.get(symbol)?.[name] ?? null);
    const known = values.filter((value) => value !== null);
    if (known.length < symbols.length / 2) return [];
    for (const [i, value] of values.entries()) if (value === null) filledIn.add(symbols[i]);
    const median = quantile(known, 0.5);
    return [{ name, values: Float64Array.from(values, (value) => value ?? median) }];
  });
  if (features.length === 0) {
    warn(
      "no-fundamentals",
      "no fundamentals had been published for most assets, so clusters rest on returns alone. See --fundamentals",
    );
  } else if (features.length < RATIOS.length) {
    warn(
      "ratio-left-out",
      `clusters use only ${features.map(({ name }) => name).join(" and ")} of the ratios: most assets lack the rest`,
    );
  }
  if (filledIn.size > 0)
    warn("ratio-filled-in", `${listSome([...filledIn])} lacked a ratio and got the median for clustering`);
  return features;
}

function latestAccounts(fundamentals: readonly Fundamentals[], date: string): Map<string, Fundamentals> {
  const latest = new Map<string, Fundamentals>();
  if (fundamentals.length === 0) return latest;
  const oldest = addDays(date, -DAYS_VALID);
  for (const record of fundamentals) {
    if (record.published > date || record.periodEnd < oldest) continue;
    const known = latest.get(record.symbol);
    if (known === undefined || record.periodEnd + record.published > known.periodEnd + known.published)
      latest.set(record.symbol, record);
  }
  return latest;
}
