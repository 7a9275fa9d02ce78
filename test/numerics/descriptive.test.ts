import fc from "fast-check";
import { expect, it } from "vitest";
import { finiteOrNull, quantile } from "../../src/numerics/descriptive.js";

it("gives the quantile that sorting gives", () => {
  const values = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: 60 });
  const property = fc.property(values, fc.integer({ min: 0, max: 100 }), (list, percent) => {
    const sorted = list.toSorted((a, b) => a - b);
    const position = ((list.length - 1) * percent) / 100;
    const [low, high] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
    expect(quantile(list, percent / 100)).toBeCloseTo(low + (position % 1) * (high - low), 10);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

it("turns what JSON cannot hold into null", () => {
  expect([Number.NaN, 1 / 0, -0, 2].map(finiteOrNull)).toEqual([null, null, 0, 2]);
});
