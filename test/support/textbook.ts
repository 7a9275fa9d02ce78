// Statistics as a textbook writes them, sharing no code with the source.
import { expect } from "vitest";

export const total = (values) => [...values].reduce((a, b) => a + b, 0);
export const average = (values) => total(values) / values.length;
export const returnsOf = (prices) => prices.slice(1).map((price, i) => price / prices[i] - 1);

export function covarianceOf(a, b) {
  const [meanA, meanB] = [average(a), average(b)];
  return total(a.map((value, i) => (value - meanA) * (b[i] - meanB))) / (a.length - 1);
}

export const deviationOf = (values) => Math.sqrt(covarianceOf(values, values));
export const sharpeOf = (returns, riskFree = 0) => (average(returns) - riskFree) / deviationOf(returns);

/** The returns of constant weights, given by symbol, on a price table. */
export function portfolioReturns({ dates, prices }, weights) {
  const parts = Object.entries(weights).map(([symbol, weight]) => returnsOf(prices[symbol]).map((r) => weight * r));
  return dates.slice(1).map((_, bar) => total(parts.map((part) => part[bar])));
}

/** The mean loss in the worst twentieth of the bars, the last of them counted in part. */
export function cvarOf(returns) {
  const tail = returns.length / 20;
  return -total(returns.toSorted((a, b) => a - b).map((r, i) => r * Math.min(1, Math.max(0, tail - i)))) / tail;
}

/** By Simpson's rule. */
export function normalCdf(x) {
  const density = (i) => Math.exp(-(((i * x) / 2000) ** 2) / 2) / Math.sqrt(2 * Math.PI);
  const terms = Array.from({ length: 2001 }, (_, i) => density(i) * (i % 2000 === 0 ? 1 : 2 + 2 * (i % 2)));
  return 0.5 + (total(terms) * x) / 6000;
}

export function expectAll(actual, expected, digits = 13) {
  expect(actual).toHaveLength(expected.length);
  for (const [i, value] of expected.entries()) expect(actual[i], `at ${i}`).toBeCloseTo(value, digits);
}
