import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../src/common/errors.js";
import { randomStream } from "../../../src/numerics/random.js";
import { clusterAssets } from "../../../src/select/clustering/pipeline.js";
import { crowdedPoints, logit, spread } from "./fixtures.js";

function cluster(columns, options = {}, sharpe = spread(13, columns[0].length)) {
  const features = columns.map((values, i) => ({ name: `feature ${i}`, values: Float64Array.from(values) }));
  return clusterAssets({ features, sharpe, random: randomStream(1), options });
}

describe("against the same steps in SciPy and scikit-learn", () => {
  const [a, b, c, d, e] = [2, 3, 5, 7, 11].map((root) => spread(root));
  const columns = [
    a.map((u) => 0.002 * u - 0.001),
    b.map((u, i) => 0.02 * Math.exp(0.4 * logit(u) + a[i])),
    c.map((u, i) => (0.3 * logit(u) ** 3) / 4 + b[i]),
    c.map((u, i) => Math.exp(0.6 * logit(u) + d[i])),
    e.map((u) => Math.exp(logit(u))),
  ];
  const near = (values) => values.map((value) => expect.closeTo(value, 6));

  test("the transforms and components", () => {
    const { features, components, coordinates } = cluster(columns);
    expect(features.map(({ transform }) => transform)).toEqual(["none", "log", "yeo-johnson", "log", "log"]);
    expect(features[2].lambda).toBeCloseTo(0.589721, 5);
    const explainedVariance = near([0.4331882, 0.24639764, 0.1671795, 0.13216225, 0.02107241]);
    expect(components).toEqual({ kept: 2, explainedVariance });
    expect(coordinates.slice(0, 2)).toEqual([near([-0.06785387, 0.58946446]), near([0.38872257, 0.56115467])]);
  });

  test("the best of each algorithm, and the winner's representatives", () => {
    const result = cluster(columns);
    expect(result.algorithms.slice(0, 2)).toEqual([
      { algorithm: "k-means", clusters: 9, silhouette: expect.closeTo(0.404208, 5), density: null },
      { algorithm: "average-linkage", clusters: 10, silhouette: expect.closeTo(0.331418, 5), density: null },
    ]);
    expect(result.winner).toBe("k-means");
    expect(result.clusters.join("")).toBe("001234050332605763752877164440");
    expect(result.representatives).toEqual([0, 2, 20, 17, 27, 7, 12, 22, 21]);
  });

  test("a forced algorithm and number of clusters", () => {
    const result = cluster(columns, { algorithm: "average-linkage", minClusters: 6, maxClusters: 6 });
    expect(result.algorithms).toMatchObject([{ clusters: 6, silhouette: expect.closeTo(0.2221, 5) }]);
    expect(result.clusters.join("")).toBe("001200020002302030422500130000");
    expect(result.representatives).toEqual([27, 2, 7, 12, 18, 21]);
  });
});

test("every algorithm finds well-separated groups", () => {
  const random = randomStream("groups");
  const groups = Array.from({ length: 120 }, (_, asset) => asset % 4);
  const columns = [1, 2].map((bit) => groups.map((group) => Math.sign(group & bit) + 0.03 * random.normal()));
  for (const algorithm of ["k-means", "average-linkage", "dbscan"]) {
    expect(cluster(columns, { algorithm, components: 2 })).toMatchObject({ winner: algorithm, clusters: groups });
  }
});

test("noise scores zero and is never a representative", () => {
  const sharpe = Float64Array.of(1, 2, 2, 9, 1, 1, 3);
  const result = cluster([[0, 0, 0, 5, 10, 10, 10]], { algorithm: "dbscan" }, sharpe);
  expect(result.clusters).toEqual([0, 0, 0, null, 1, 1, 1]);
  expect(result.algorithms).toMatchObject([{ silhouette: 6 / 7, density: { radius: 0, minPoints: 2 } }]);
  expect(result.representatives).toEqual([1, 6]);
});

test.each([
  ["no assets", [], []],
  ["one asset", [1], [0]],
  ["two assets", [1, 2], [0, 1]],
  ["identical assets", [3, 3, 3, 3], [0, 0, 0, 0]],
  ["assets that differ by rounding", [0.3, 0.1 + 0.2, 0.3], [0, 0, 0]],
])("with %s there is no winner, and each distinct asset is a cluster", (_, values, clusters) => {
  expect(cluster([values, values])).toMatchObject({ winner: null, clusters });
});

test("three assets make two clusters", () => {
  expect(cluster([[1, 2, 5]])).toMatchObject({ winner: "k-means", clusters: [0, 0, 1] });
});

test("a feature that winsorising flattens is not used", () => {
  const { features, components } = cluster([spread(2), [...Array(29).fill(1), 50]]);
  expect(features.map(({ used }) => used)).toEqual([true, false]);
  expect(components).toEqual({ kept: 1, explainedVariance: [expect.closeTo(1, 12)] });
});

test("an impossible range of clusters is refused", () => {
  expect(() => cluster([spread(2)], { minClusters: 5, maxClusters: 4 })).toThrow(InputError);
});

test("any input gives the same plain data twice, stays as it was, and has each cluster's best asset", () => {
  const algorithms = fc.constantFrom("best", "k-means", "average-linkage", "dbscan");
  fc.assert(
    fc.property(crowdedPoints, algorithms, fc.integer({ min: 1, max: 12 }), (points, algorithm, minClusters) => {
      const features = [0, 1].map((axis) => ({ name: "x", values: Float64Array.from(points, (p) => p[axis] ** 3) }));
      const input = { features, sharpe: spread(13, points.length), options: { algorithm, minClusters } };
      const before = structuredClone(input);
      const result = clusterAssets({ ...input, random: randomStream(1) });
      expect(input).toEqual(before);
      expect(JSON.parse(JSON.stringify(clusterAssets({ ...input, random: randomStream(1) })))).toEqual(result);
      expect(result.representatives.map((asset) => result.clusters[asset])).toEqual([...result.representatives.keys()]);
      result.clusters.forEach((label, asset) => {
        if (label !== null)
          expect(input.sharpe[result.representatives[label]]).toBeGreaterThanOrEqual(input.sharpe[asset]);
      });
    }),
    { seed: 1, numRuns: 200 },
  );
});
