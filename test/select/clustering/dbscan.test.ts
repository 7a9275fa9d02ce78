import { expect, test } from "vitest";
import { dbscan } from "../../../src/select/clustering/dbscan.js";
import { euclideanDistances } from "../../../src/select/clustering/distances.js";
import { NOISE, silhouette } from "../../../src/select/clustering/partition.js";
import { spread } from "./fixtures.js";

const distances = euclideanDistances(Array.from(spread(2, 30, 2), (x, i) => [x, spread(3, 30, 2)[i]]));

// The silhouettes are the sum of silhouette_samples over the clustered points, divided by the number of all points.
test.each([
  [0.12, 2, "01234...546..6..27511573...101", 0.3613836003401802],
  [0.14, 3, ".0.01...11........1001.0...0.0", 0.3003201926917815],
  [0.16, 4, ".0001..011.0....0.1001.0...0.0", 0.3099485222581238],
])("radius %d with %d points agrees with scikit-learn", (radius, minPoints, labels, score) => {
  const partition = dbscan(distances, { radius, minPoints });
  expect(Array.from(partition.labels, (label) => (label === NOISE ? "." : label)).join("")).toBe(labels);
  expect(silhouette(distances, partition)).toBeCloseTo(score, 12);
});

test("the radius is inclusive, and a border point does not extend its cluster", () => {
  const line = euclideanDistances([[0], [0], [0], [1], [2], [3]]);
  expect([...dbscan(line, { radius: 1, minPoints: 4 }).labels]).toEqual([0, 0, 0, 0, 0, NOISE]);
});
