import { expect, test } from "vitest";
import { normalCdf } from "../../src/numerics/normal.js";
import { randomStream } from "../../src/numerics/random.js";

const COUNT = 50_000;
const draw = (next, length = COUNT) => Array.from({ length }, (_, i) => next(i));

/** Kolmogorov's statistic against the uniform; 1.95 is its 0.1% critical value. */
function distanceFromUniform(values) {
  const sorted = Float64Array.from(values).sort();
  return Math.sqrt(COUNT) * sorted.reduce((most, x, i) => Math.max(most, x - i / COUNT, (i + 1) / COUNT - x), 0);
}

/** The correlation of two uniform samples, in standard errors. */
function dependence(first, second) {
  return Math.abs(first.reduce((sum, x, i) => sum + (x - 0.5) * (second[i] - 0.5), 0) * 12) / Math.sqrt(COUNT);
}

test("a stream never changes, since saved results rest on it", () => {
  const random = randomStream(1, "ew", "2020-01-02");
  // From xoshiro128** and the same seeding in Python's whole numbers.
  expect(draw(() => random.uniform() * 2 ** 32, 5)).toEqual([
    2662441628, 3800894398, 1413095584, 2833747893, 3761111827,
  ]);
});

test("keys that only look alike give different streams", () => {
  const keys = [[], [""], [1], ["1"], [1, 2], [2, 1], [12], ["a", "b"], ["ab"], ["a,b"]];
  expect(new Set(keys.map((key) => randomStream(...key).uniform())).size).toBe(keys.length);
});

test("uniform numbers are uniform, and independent of the one before", () => {
  const random = randomStream("uniform");
  const values = draw(() => random.uniform(), COUNT + 1);
  expect(distanceFromUniform(values.slice(1))).toBeLessThan(1.95);
  expect(dependence(values.slice(1), values)).toBeLessThan(3.3);
});

test("the first numbers of neighbouring seeds are uniform and independent", () => {
  const values = draw((seed) => randomStream(seed, "pso").uniform(), COUNT + 1);
  expect(distanceFromUniform(values.slice(1))).toBeLessThan(1.95);
  expect(dependence(values.slice(1), values)).toBeLessThan(3.3);
});

test("normal numbers are normal, and independent of the one before", () => {
  const random = randomStream("normal");
  const values = draw(() => normalCdf(random.normal()), COUNT + 1);
  expect(distanceFromUniform(values.slice(1))).toBeLessThan(1.95);
  expect(dependence(values.slice(1), values)).toBeLessThan(3.3);
});

test("whole numbers cover their range evenly", () => {
  const random = randomStream("integer");
  const values = draw(() => random.integer(5));
  expect([...new Set(values)].sort()).toEqual([0, 1, 2, 3, 4]);
  for (let value = 0; value < 5; value++) {
    expect(Math.abs(values.filter((drawn) => drawn === value).length / COUNT - 0.2)).toBeLessThan(0.007);
  }
});
