import { expect, test } from "vitest";
import { burrLogTails, burrMean, burrVariance, textbookParameters } from "../../../src/estimate/distributions/burr.js";

function burr(k, alpha, beta, gamma) {
  const width = beta * k ** (-1 / alpha);
  return { location: gamma + width, scale: width / alpha, xi: 1 / alpha, kappa: 1 / k };
}

test("the moments that Amal et al. print for BBCA and BBTN", () => {
  const bbca = burr(1, 29.145, 0.19599, -0.19579);
  expect(burrMean(bbca)).toBeCloseTo(0.00058, 5);
  expect(burrVariance(bbca)).toBeCloseTo(0.00015, 6);
  const bbtn = burr(0.60647, 353.49, 2.582, -2.5887);
  expect(burrMean(bbtn)).toBeCloseTo(0.00023, 5);
  expect(burrVariance(bbtn)).toBeCloseTo(0.000281, 6);
});

test.each([
  [[0.6, 8, 0.1, -0.1], 0.01791375164934901, 0.001593566748107178, -0.003, -1.2263678503172466, -0.3472285001951989],
  [[3, 1.5, 2, 1], 2.074844067694351, 0.9943983655309638, 1.503, -1.2047265148018655, -0.35635209898411496],
  [[50, 3, 1, 0], 0.2434776706277131, 0.007982509279309186, 0.193, -1.200500099341538, -0.3581669457674207],
  [[0.05, 100, 1, -1], 0.2492066436913909, 0.10456306562525586, 0.074, -1.203238893810995, -0.35698964197660543],
])("%j agrees with SciPy's burr12", (parameters, mean, variance, x, below, above) => {
  const distribution = burr(...parameters);
  expect(burrMean(distribution) / mean).toBeCloseTo(1, 10);
  expect(burrVariance(distribution) / variance).toBeCloseTo(1, 10);
  expect(burrLogTails(distribution, x)).toEqual({ below: expect.closeTo(below, 11), above: expect.closeTo(above, 11) });
  expect(Object.values(textbookParameters(distribution))).toEqual(parameters.map((value) => expect.closeTo(value, 11)));
});

test("the logistic and Gumbel limits keep their digits", () => {
  const logistic = { location: 3, scale: 1, xi: 1e-8, kappa: 1 };
  expect(burrMean(logistic)).toBeCloseTo(3, 6);
  expect(burrVariance(logistic)).toBeCloseTo(Math.PI ** 2 / 3, 5);
  const gumbel = { ...logistic, kappa: 1e-8 };
  expect(burrMean(gumbel)).toBeCloseTo(3 - 0.5772156649, 6);
  expect(burrVariance(gumbel)).toBeCloseTo(Math.PI ** 2 / 6, 5);
});

test("moments that do not exist are null", () => {
  expect(burrMean(burr(0.5, 2, 1, 0))).toBeNull();
  expect(burrMean(burr(1, 2, 1, 0))).toBeCloseTo(Math.PI / 2, 12);
  expect(burrVariance(burr(1, 2, 1, 0))).toBeNull();
});

test("far tails neither underflow nor overflow, and nothing lies below gamma", () => {
  const logistic = { location: 0, scale: 1, xi: 1e-8, kappa: 1 };
  expect(burrLogTails(logistic, -1000).below).toBeCloseTo(-1000, 1);
  expect(burrLogTails(logistic, 1000).above).toBeCloseTo(-1000, 1);
  expect(burrLogTails(burr(1, 4, 1, 0), -1)).toEqual({ below: -Infinity, above: expect.closeTo(0, 15) });
});
