import { quantile } from "../../numerics/descriptive.js";
import type { Distances } from "./distances.js";
import { NOISE, type Partition, partitionBy } from "./partition.js";

export interface Density {
  radius: number;
  /** How many points, itself included, a core point has within the radius. */
  minPoints: number;
}

/** Ester et al.'s DBSCAN. A border point within reach of two clusters goes to the one found first. */
export function dbscan(distances: Distances, { radius, minPoints }: Density): Partition {
  const isCore = distances.map((row) => {
    let near = 0;
    for (let other = 0; other < row.length && near < minPoints; other++) if (row[other] <= radius) near++;
    return near >= minPoints;
  });
  const labels = new Int32Array(distances.length).fill(NOISE);
  for (let seed = 0; seed < labels.length; seed++) {
    if (labels[seed] !== NOISE || !isCore[seed]) continue;
    labels[seed] = seed;
    const pending = [seed];
    for (let core = pending.pop(); core !== undefined; core = pending.pop()) {
      const row = distances[core];
      for (let other = 0; other < row.length; other++) {
        if (labels[other] !== NOISE || row[other] > radius) continue;
        labels[other] = seed;
        if (isCore[other]) pending.push(other);
      }
    }
  }
  return partitionBy(labels);
}

const MIN_POINTS = [2, 3, 5, 10];
const RADII = 20;

/** Settings worth trying: for each `minPoints`, the radii that make 5%, 10%, ... 100% of the points core points. */
export function densityGrid(distances: Distances): Density[] {
  const ascending = distances.map((row) => row.toSorted());
  return MIN_POINTS.filter((minPoints) => minPoints < distances.length).flatMap((minPoints) => {
    const reaches = ascending.map((row) => row[minPoints - 1]);
    const radii = Array.from({ length: RADII }, (_, step) => quantile(reaches, (step + 1) / RADII));
    return [...new Set(radii)].map((radius) => ({ radius, minPoints }));
  });
}
