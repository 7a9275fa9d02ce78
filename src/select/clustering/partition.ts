import type { Distances } from "./distances.js";

export const NOISE = -1;

export interface Partition {
  /** Each point's cluster, numbered from 0 in the order of their first members, or `NOISE`. */
  labels: Int32Array;
  clusters: number;
}

/** The partition that puts points with equal keys together. A key of `NOISE` stays noise. */
export function partitionBy(keys: ArrayLike<number>): Partition {
  const numbers = new Map<number, number>();
  const labels = Int32Array.from(keys, (key) => {
    if (key !== NOISE && !numbers.has(key)) numbers.set(key, numbers.size);
    return numbers.get(key) ?? NOISE;
  });
  return { labels, clusters: numbers.size };
}

/**
 * Rousseeuw's silhouette: the mean over points of (b - a) / max(a, b). a is a point's mean distance to its own cluster,
 * and b to the nearest other one.
 * A point alone in its cluster scores 0, and so does noise: leaving noise out of the mean would let DBSCAN win by
 * discarding every point that is hard to place.
 */
export function silhouette(distances: Distances, { labels, clusters }: Partition): number {
  const sizes = new Int32Array(clusters);
  for (const label of labels) if (label !== NOISE) sizes[label]++;
  const sums = new Float64Array(clusters);
  let total = 0;
  for (let point = 0; point < labels.length; point++) {
    const own = labels[point];
    if (own === NOISE || sizes[own] === 1) continue;
    const row = distances[point];
    sums.fill(0);
    for (let other = 0; other < labels.length; other++) if (labels[other] !== NOISE) sums[labels[other]] += row[other];
    const within = sums[own] / (sizes[own] - 1);
    let nearest = Number.POSITIVE_INFINITY;
    for (let cluster = 0; cluster < clusters; cluster++) {
      if (cluster !== own) nearest = Math.min(nearest, sums[cluster] / sizes[cluster]);
    }
    if (nearest !== within) total += (nearest - within) / Math.max(nearest, within);
  }
  return total / labels.length;
}
