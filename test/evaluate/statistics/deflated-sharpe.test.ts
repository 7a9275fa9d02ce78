import { expect, test } from "vitest";
import { deflatedSharpeRatio, skewnessAndKurtosis } from "../../../src/evaluate/statistics/deflated-sharpe.js";
import { normalCdf } from "../../../src/numerics/normal.js";

const EXAMPLE = {
  sharpe: 2.5 / Math.sqrt(250),
  observations: 1250,
  skewness: -3,
  kurtosis: 10,
  trials: 100,
  trialVariance: 0.5 / 250,
};

test("the worked example of Bailey and Lopez de Prado", () => {
  expect(deflatedSharpeRatio(EXAMPLE)).toBeCloseTo(0.9004, 4);
});

test("a single trial, or identical ones, is measured against zero", () => {
  const normal = { sharpe: 0.1, observations: 101, skewness: 0, kurtosis: 3 };
  const expected = normalCdf(1 / Math.sqrt(1.005));
  expect(deflatedSharpeRatio({ ...normal, trials: 1, trialVariance: Number.NaN })).toBeCloseTo(expected, 14);
  expect(deflatedSharpeRatio({ ...normal, trials: 50, trialVariance: 0 })).toBeCloseTo(expected, 14);
});

test.each([{ observations: 1 }, { sharpe: Number.NaN }, { trialVariance: Number.NaN }, { skewness: 20 }])(
  "%o gives null",
  (change) => {
    expect(deflatedSharpeRatio({ ...EXAMPLE, ...change })).toBeNull();
  },
);

test("skewness and kurtosis are those of a Bernoulli variable for its outcomes", () => {
  // With p = 1/5 they are (1 - 2p) / sqrt(pq) and 1 / pq - 3.
  expect(skewnessAndKurtosis(Float64Array.of(0, 0, 0.03, 0, 0))).toEqual({
    skewness: expect.closeTo(1.5, 12),
    kurtosis: expect.closeTo(3.25, 12),
  });
});

test.each([0, 1, 7])("%d equal returns have neither", (length) => {
  expect(skewnessAndKurtosis(new Float64Array(length).fill(0.1))).toBeUndefined();
});
