import fc from "fast-check";
import { expect, test } from "vitest";
import { fitDistribution } from "../../../src/estimate/distributions/fit.js";
import { randomStream } from "../../../src/numerics/random.js";

const evenlySpread = Float64Array.from({ length: 240 }, (_, i) => ((i + 1) * 0.6180339887498949) % 1);
const logistic = evenlySpread.map((u) => Math.log(u / (1 - u)));
const SAMPLES = {
  right: logistic.map((z) => 0.01 * z + 0.0008 * z * z),
  left: logistic.map((z) => 0.01 * z - 0.0008 * z * z),
  zeros: logistic.map((z) => (Math.abs(z) < 0.6 ? 0 : 0.01 * z + 0.0005 * z * z)),
  uniform: evenlySpread.map((u) => 0.04 * u - 0.02),
};

// SciPy's burr12.fit and fisk.fit, the best of four starts.
test.each([
  ["right", "burr", 640.536128, 0.0336],
  ["right", "log-logistic", 639.034816, 0.0805],
  ["left", "burr", 637.691146, 0.0694],
  ["left", "log-logistic", 624.856845, 1.2535],
  ["zeros", "burr", 634.51203, 2.0247],
  ["zeros", "log-logistic", 634.472064, 2.037],
  ["uniform", "burr", 737.118126, 2.7937],
  ["uniform", "log-logistic", 720.151243, 2.9044],
])("the %s sample's %s fit is at least as likely as SciPy's", (name, family, logLikelihood, andersonDarling) => {
  const fit = fitDistribution(SAMPLES[name], family);
  expect(fit.family).toBe(family);
  expect(fit.logLikelihood).toBeGreaterThanOrEqual(logLikelihood);
  expect(fit.andersonDarling).toBeCloseTo(andersonDarling, 1);

  const { k, alpha, beta, gamma } = fit.parameters;
  const logDensity = (x) => {
    const log = Math.log((x - gamma) / beta);
    return Math.log((alpha * k) / beta) + (alpha - 1) * log - (k + 1) * Math.log1p(Math.exp(alpha * log));
  };
  expect(SAMPLES[name].reduce((sum, x) => sum + logDensity(x), 0)).toBeCloseTo(fit.logLikelihood, 4);
});

test("a left-skewed sample drives the log-logistic to SciPy's logistic fit", () => {
  const fit = fitDistribution(SAMPLES.left, "log-logistic");
  expect(fit.parameters.alpha).toBe(1e8);
  expect(fit.mean).toBeCloseTo(-0.00116072, 7);
  expect(fit.variance).toBeCloseTo(0.000325536, 8);
  expect(fit.andersonDarling).toBeCloseTo(1.25347, 4);
});

test.each([
  ["log-logistic", { k: 1, alpha: 6, beta: 0.05, gamma: -0.05 }],
  ["burr", { k: 0.6, alpha: 8, beta: 0.1, gamma: -0.1 }],
  ["burr", { k: 3, alpha: 2.5, beta: 40, gamma: 100 }],
])("a sample from a %s with %j gives its parameters back", (family, truth) => {
  const { k, alpha, beta, gamma } = truth;
  const random = randomStream("recover", k);
  const draw = () => gamma + beta * ((1 - random.uniform()) ** (-1 / k) - 1) ** (1 / alpha);
  const fit = fitDistribution(Float64Array.from({ length: 100_000 }, draw), family);
  for (const key of Object.keys(truth)) expect(Math.abs(fit.parameters[key] / truth[key] - 1)).toBeLessThan(0.07);
  expect(fit.andersonDarling).toBeLessThan(1);
});

test("best takes the smaller Anderson-Darling statistic", () => {
  expect(fitDistribution(SAMPLES.left, "best")).toEqual(fitDistribution(SAMPLES.left, "burr"));
  const winners = new Set();
  for (let seed = 0; seed < 30; seed++) {
    const random = randomStream("best", seed);
    const sample = Float64Array.from({ length: 60 }, () => random.normal() * Math.exp(random.normal() / 2));
    const fits = ["burr", "log-logistic"].flatMap((family) => fitDistribution(sample, family) ?? []);
    const best = fitDistribution(sample, "best");
    expect(best.andersonDarling).toBe(Math.min(...fits.map((fit) => fit.andersonDarling)));
    winners.add(best.family);
  }
  expect(winners.size).toBe(2);
});

test("a tail too heavy for a variance gives null", () => {
  const fit = fitDistribution(
    logistic.map((z) => Math.exp(z / 1.5)),
    "log-logistic",
  );
  expect(fit).toMatchObject({ mean: expect.any(Number), variance: null });
});

test.each([
  ["no values", []],
  ["a constant", Array(100).fill(0.01)],
  ["four distinct values", [0, 0, 1, 2, 3, 3]],
  ["a missing value", [1, 2, 3, 4, 5, Number.NaN]],
  ["a pile at the least value", [...Array(200).fill(0), 0.01, 0.02, 0.03, 0.05, 0.1]],
])("%s has no fit", (_, values) => {
  expect(fitDistribution(Float64Array.from(values), "best")).toBeUndefined();
});

test("any sample gives finite figures or no fit, is left as it was, and suits the Burr at least as well", () => {
  const value = fc.oneof(
    { arbitrary: fc.constant(0), weight: 20 },
    { arbitrary: fc.integer({ min: -900, max: 900 }), weight: 40 },
    fc.integer({ min: -1e4, max: 1e7 }),
  );
  let compared = 0;
  fc.assert(
    fc.property(fc.array(value, { maxLength: 80, size: "max" }), (basisPoints) => {
      const sample = Float64Array.from(basisPoints, (points) => points / 1e4);
      const before = sample.slice();
      const fits = ["burr", "log-logistic"].flatMap((family) => fitDistribution(sample, family) ?? []);
      expect(sample).toEqual(before);
      for (const { parameters, mean, variance, logLikelihood, andersonDarling } of fits) {
        const figures = [...Object.values(parameters), mean ?? 0, variance ?? 0, logLikelihood, andersonDarling];
        expect(figures.every(Number.isFinite)).toBe(true);
      }
      if (fits.length < 2) return;
      expect(fits[0].logLikelihood).toBeGreaterThanOrEqual(fits[1].logLikelihood);
      compared++;
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(compared).toBeGreaterThan(30);
});

test("a change of units changes only the units", () => {
  const fit = fitDistribution(SAMPLES.right, "burr");
  const scaled = fitDistribution(
    SAMPLES.right.map((x) => 1e6 * x + 5),
    "burr",
  );
  expect((scaled.mean - 5) / 1e6).toBeCloseTo(fit.mean, 9);
  expect(scaled.variance / 1e12).toBeCloseTo(fit.variance, 9);
  expect(scaled.andersonDarling).toBeCloseTo(fit.andersonDarling, 6);
});
