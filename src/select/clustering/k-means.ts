import { kmeans } from "ml-kmeans";
import type { Random } from "../../numerics/random.js";
import { squaredDistance } from "./distances.js";
import { type Partition, partitionBy } from "./partition.js";

const STARTS = 10;

/** The tightest of several runs of Lloyd's algorithm. There must be at least `clusters` distinct points. */
export function kMeans(points: number[][], clusters: number, random: Random): Partition {
  let best: number[] = [];
  let leastScatter = Number.POSITIVE_INFINITY;
  for (let start = 0; start < STARTS; start++) {
    const initialization = spreadCentres(points, clusters, random);
    const run = kmeans(points, clusters, { initialization, tolerance: 0, distanceFunction: squaredDistance });
    const scatter = points.reduce((sum, point, i) => sum + squaredDistance(point, run.centroids[run.clusters[i]]), 0);
    if (scatter < leastScatter) {
      best = run.clusters;
      leastScatter = scatter;
    }
  }
  return partitionBy(best);
}

/** Arthur and Vassilvitskii's k-means++: a point's chance grows with its squared distance from the centres so far. */
function spreadCentres(points: number[][], count: number, random: Random): number[][] {
  const centres = [points[random.integer(points.length)]];
  const gaps = new Float64Array(points.length).fill(Number.POSITIVE_INFINITY);
  while (centres.length < count) {
    let total = 0;
    for (let i = 0; i < points.length; i++) {
      gaps[i] = Math.min(gaps[i], squaredDistance(points[i], centres[centres.length - 1]));
      total += gaps[i];
    }
    let left = random.uniform() * total;
    let chosen = 0;
    while (chosen < points.length - 1 && left >= gaps[chosen]) left -= gaps[chosen++];
    centres.push(points[chosen]);
  }
  return centres;
}
