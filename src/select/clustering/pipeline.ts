import { InputError } from "../../common/errors.js";
import type { Random } from "../../numerics/random.js";
import { principalComponents } from "./components.js";
import { type Density, dbscan, densityGrid } from "./dbscan.js";
import { type Distances, euclideanDistances } from "./distances.js";
import { kMeans } from "./k-means.js";
import { cutTree, linkage } from "./linkage.js";
import { NOISE, type Partition, partitionBy, silhouette } from "./partition.js";
import { isConstant, type Transformed, tameOutliers } from "./transform.js";

/** In the order that settles a tie of silhouettes. */
const ALGORITHMS = ["k-means", "average-linkage", "dbscan"] as const;
export type ClusterAlgorithm = (typeof ALGORITHMS)[number];

export interface ClusterOptions {
  /** The share clipped at each end of a feature that has outliers, from 0 to 0.5. Default 0.05. */
  winsor?: number;
  /** How many principal components to keep. Default: by Kaiser's rule. */
  components?: number;
  /** Default "best": the one with the greatest silhouette. */
  algorithm?: ClusterAlgorithm | "best";
  /** Default 2. Equal to `maxClusters`, it fixes the number of clusters. */
  minClusters?: number;
  /** Default 10, or `minClusters` if that is more. */
  maxClusters?: number;
}

export interface ClusterInput {
  /** One finite value an asset. */
  features: readonly { name: string; values: Float64Array }[];
  sharpe: Float64Array;
  random: Random;
  options?: ClusterOptions;
}

/** An algorithm's best partition. Its figures are null when it found none with an allowed number of clusters. */
export interface AlgorithmScore {
  algorithm: ClusterAlgorithm;
  silhouette: number | null;
  clusters: number | null;
  /** DBSCAN's settings. */
  density: Density | null;
}

export interface Clustering {
  /** A feature is not `used` when it is the same for every asset, before or after winsorising. */
  features: ({ name: string; used: boolean } & Omit<Transformed, "values">)[];
  components: { kept: number; explainedVariance: number[] };
  /** Each asset on the first two principal components. */
  coordinates: [number, number][];
  algorithms: AlgorithmScore[];
  /** Null when no algorithm found a partition, as with two assets; each distinct asset is then its own cluster. */
  winner: ClusterAlgorithm | null;
  /** Each asset's cluster, from 0; null for DBSCAN's noise, which has no representative. */
  clusters: (number | null)[];
  /** For each cluster, the index of its asset with the greatest Sharpe ratio; the first of them in a tie. */
  representatives: number[];
}

/** Amiruddin and Rusdi's selection: tame outliers, take principal components, cluster, and pick one asset a cluster. */
export function clusterAssets({ features, sharpe, random, options = {} }: ClusterInput): Clustering {
  const { winsor = 0.05, algorithm = "best", minClusters = 2, maxClusters = Math.max(10, minClusters) } = options;
  if (minClusters > maxClusters) {
    throw new InputError(`minClusters (${minClusters}) must not be above maxClusters (${maxClusters}).`);
  }
  const tamed = features.map(({ name, values }) => {
    const transformed = tameOutliers(values, winsor);
    return { name, used: !isConstant(transformed.values), ...transformed };
  });
  const columns = tamed.filter(({ used }) => used).map(({ values }) => values);
  const { kaiser, explainedVariance, scores } = principalComponents(columns, sharpe.length);
  const kept = Math.min(options.components ?? kaiser, columns.length);
  const points = scores.map((row) => row.slice(0, kept));
  const distances = euclideanDistances(points);

  const distinct = partitionBy(distances.map((row) => row.indexOf(0)));
  // A silhouette needs two clusters, and a cluster with two members.
  const least = Math.max(minClusters, 2);
  const most = Math.min(maxClusters, distinct.clusters, points.length - 1);
  const counts = Array.from({ length: Math.max(0, most - least + 1) }, (_, i) => least + i);
  const results = (algorithm === "best" ? ALGORITHMS : [algorithm]).map((name) => {
    const scored = SEARCHES[name]({ points, distances, counts, random })
      .filter(({ clusters }) => counts.includes(clusters))
      .map((candidate) => ({ ...candidate, algorithm: name, silhouette: silhouette(distances, candidate) }));
    return { name, best: clearest(scored) };
  });
  const winner = clearest(results.flatMap(({ best }) => best ?? []));

  return {
    features: tamed.map(({ values, ...description }) => description),
    components: { kept, explainedVariance },
    coordinates: scores.map(([first = 0, second = 0]) => [first, second]),
    algorithms: results.map(({ name, best }) => ({
      algorithm: name,
      silhouette: best?.silhouette ?? null,
      clusters: best?.clusters ?? null,
      density: best?.density ?? null,
    })),
    winner: winner?.algorithm ?? null,
    clusters: Array.from((winner ?? distinct).labels, (label) => (label === NOISE ? null : label)),
    representatives: representativesOf(winner ?? distinct, sharpe),
  };
}

interface Space {
  points: number[][];
  distances: Distances;
  /** The numbers of clusters that are allowed. */
  counts: number[];
  random: Random;
}

const SEARCHES: Record<ClusterAlgorithm, (space: Space) => (Partition & { density?: Density })[]> = {
  "k-means": ({ points, counts, random }) => counts.map((count) => kMeans(points, count, random)),
  "average-linkage": ({ distances, counts }) => {
    const merges = linkage(distances, "average");
    return counts.map((count) => partitionBy(cutTree(merges, count)));
  },
  dbscan: ({ distances }) => densityGrid(distances).map((density) => ({ ...dbscan(distances, density), density })),
};

/** The first of those with the greatest silhouette. */
function clearest<Scored extends { silhouette: number }>(candidates: Scored[]): Scored | undefined {
  return candidates.toSorted((a, b) => b.silhouette - a.silhouette).at(0);
}

function representativesOf({ labels }: Partition, sharpe: Float64Array): number[] {
  const best: number[] = [];
  labels.forEach((label, asset) => {
    if (label !== NOISE && (label === best.length || sharpe[asset] > sharpe[best[label]])) best[label] = asset;
  });
  return best;
}
