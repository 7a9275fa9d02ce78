import fc from "fast-check";
import { expect, test } from "vitest";
import { normalCdf, normalDensity, normalQuantile } from "../../src/numerics/normal.js";

// Expected values are SciPy's.
test.each([
  [-30, 4.906713927147908e-198],
  [-8, 6.22096057427174e-16],
  [-2.5, 0.006209665325776132],
  [-2, 0.022750131948179195],
  [-1.99, 0.02329546775021182],
  [-1, 0.15865525393145707],
  [0, 0.5],
  [0.5, 0.6914624612740131],
  [3, 0.9986501019683699],
])("the CDF at %d is right to twelve digits", (x, expected) => {
  expect(normalCdf(x) / expected).toBeCloseTo(1, 12);
});

test.each([
  [1e-300, -37.0470962993612],
  [1e-10, -6.361340902404056],
  [0.01, -2.3263478740408408],
  [0.05, -1.6448536269514729],
  [0.3, -0.5244005127080409],
  [0.5, 0],
  [0.975, 1.959963984540054],
])("the quantile of %d", (p, expected) => {
  expect(normalQuantile(p)).toBeCloseTo(expected, 12);
});

test("the ends of the line and of the unit interval", () => {
  expect([-Infinity, Infinity, Number.NaN].map(normalCdf)).toEqual([0, 1, Number.NaN]);
  expect([0, 1, -0.1, 1.1].map(normalQuantile)).toEqual([-Infinity, Infinity, Number.NaN, Number.NaN]);
});

test("the density is the CDF's slope, and the quantile its inverse", () => {
  fc.assert(
    fc.property(fc.double({ min: -20, max: 4, noNaN: true }), (x) => {
      expect((normalCdf(x + 1e-5) - normalCdf(x - 1e-5)) / 2e-5 / normalDensity(x)).toBeCloseTo(1, 6);
      expect(normalQuantile(normalCdf(x))).toBeCloseTo(x, 10);
    }),
    { seed: 1 },
  );
});
