import fc from "fast-check";
import { expect, test } from "vitest";
import { compareSharpeRatios } from "../../../src/evaluate/statistics/compare-sharpe.js";
import { randomStream } from "../../../src/numerics/random.js";
import { PROCESSES, sharpeTestRates, simulateReturns } from "./simulation.js";

const DAILY = { bars: 500, periodsPerYear: 252, sharpes: [0.5, 0.5] };
const [first, second, third] = simulateReturns({ ...DAILY, sharpes: [0, 1, 3] }, randomStream("three"));
const NOTHING = { difference: null, differenceInterval: null, pValue: null, adjustedPValue: null };

function compare(excessReturns, options = {}) {
  return compareSharpeRatios({ excessReturns, baseline: 0, periodsPerYear: 252, random: randomStream(1), ...options });
}

test.each([
  ...Object.keys(PROCESSES).map((process) => [process, { process }]),
  ["highly correlated", { correlation: 0.99 }],
  ["three years of monthly", { bars: 36, periodsPerYear: 12 }],
  ["five series of", { sharpes: Array(5).fill(0.5) }],
])("the test holds its size and the interval covers on %s returns", (_, market) => {
  const { rejected, covered } = sharpeTestRates({ ...DAILY, ...market }, 400, 199);
  expect(rejected).toBeGreaterThan(0.015);
  expect(rejected).toBeLessThan(0.085);
  expect(Math.abs(covered - 0.95)).toBeLessThan(0.035);
});

test("the power is near that of the test that knows the returns are normal", () => {
  // The gap is 0.9 / sqrt(2 x 0.1 x 252 / 500) = 2.83 standard errors, which that test finds 81% of the time.
  const { rejected } = sharpeTestRates({ ...DAILY, sharpes: [0.1, 1], correlation: 0.9 }, 400, 199);
  expect(rejected).toBeGreaterThan(0.72);
});

test("Sharpe ratios have the divisor n - 1, and a short series gets no inference", () => {
  const returns = [Float64Array.of(0.01, 0.02, 0.03), Float64Array.of(-0.01, 0.01, 0.03)];
  expect(compare(returns, { periodsPerYear: 4 }).series).toEqual([
    { ...NOTHING, sharpe: expect.closeTo(4, 12), interval: null },
    { ...NOTHING, sharpe: expect.closeTo(1, 12), interval: null, difference: expect.closeTo(-3, 12) },
  ]);
});

test("the block length is the cube root of the bars, or a fiftieth of them", () => {
  expect([64, 500].map((bars) => compare([first.subarray(0, bars)]).blockLength)).toEqual([4, 10]);
});

test("the same series, or a levered copy, has p = 1", () => {
  for (const copy of [first, first.map((x) => 3.3 * x)]) {
    expect(compare([first, copy]).series[1]).toMatchObject({ difference: 0, differenceInterval: [0, 0], pValue: 1 });
  }
});

test("a steady drag, however small, is told from chance", () => {
  expect(compare([first, first.map((x) => x - 1e-6)]).series[1].pValue).toBe(0.001);
});

test("other series change only the adjusted p-value, and swapping the baseline only the sign", () => {
  const [, alone] = compare([first, second]).series;
  const [strong, baseline, among] = compare([third, first, second], { baseline: 1 }).series;
  expect({ ...among, adjustedPValue: alone.pValue }).toEqual(alone);
  expect(baseline).toMatchObject(NOTHING);
  expect(strong.adjustedPValue).toBe(2 * strong.pValue);
  expect(compare([second, first]).series[1]).toMatchObject({ difference: -alone.difference, pValue: alone.pValue });
});

test("the interval of a difference leaves out zero just when the test rejects", () => {
  const { pValue } = compare([first, second]).series[1];
  const coversZero = (significance) => {
    const [low, high] = compare([first, second], { confidence: 1 - significance }).series[1].differenceInterval;
    return low <= 0 && high >= 0;
  };
  expect([pValue, pValue - 0.001].map(coversZero)).toEqual([false, true]);
});

test.each([
  ["zero", () => 0],
  ["constant", () => 0.0003],
  ["rounding noise", (x) => x * 1e-14],
  ["not finite", (x, bar) => (bar === 7 ? Number.NaN : x)],
])("a series that is %s has no figures, and as the baseline allows no test", (_, change) => {
  const odd = first.map(change);
  expect(compare([first, odd]).series[1]).toEqual({ ...NOTHING, sharpe: null, interval: null });
  expect(compare([odd, first]).series[1]).toEqual(compare([first]).series[0]);
});

test("series of different lengths are refused", () => {
  expect(() => compare([first, second.subarray(1)])).toThrow(RangeError);
});

test("any series give plain data with sound p-values, and stay as they were", () => {
  const value = fc.oneof(fc.constant(0), fc.constant(0), fc.integer({ min: -50, max: 50 }));
  fc.assert(
    fc.property(fc.array(fc.tuple(value, value), { maxLength: 30, size: "max" }), (rows) => {
      const returns = [0, 1].map((column) => Float64Array.from(rows, (row) => row[column] / 100));
      const before = structuredClone(returns);
      const result = compare(returns, { resamples: 99 });
      expect(returns).toEqual(before);
      expect(JSON.parse(JSON.stringify(result))).toEqual(result);
      expect(result.series[1].pValue ?? 1).toBeGreaterThanOrEqual(0.01);
      expect(result.series[1].pValue ?? 1).toBeLessThanOrEqual(1);
    }),
    { seed: 1, numRuns: 300 },
  );
});
