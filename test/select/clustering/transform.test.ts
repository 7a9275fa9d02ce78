import { expect, test } from "vitest";
import { tameOutliers } from "../../../src/select/clustering/transform.js";

test("a feature without outliers is left alone", () => {
  // The quartiles are 2 and 4, so the whisker ends at 7.
  const values = Float64Array.of(1, 2, 3, 4, 7);
  expect(tameOutliers(values, 0.05)).toEqual({ transform: "none", lambda: null, values });
});

test("a positive feature with an outlier is winsorised and logged", () => {
  const { transform, values } = tameOutliers(Float64Array.of(1, 2, 3, 4, 9), 0.05);
  expect(transform).toBe("log");
  expect([...values]).toEqual([1.2, 2, 3, 4, 8].map((x) => expect.closeTo(Math.log(x), 14)));
});

test("a feature with negative values gets SciPy's Yeo-Johnson transform", () => {
  const { transform, lambda, values } = tameOutliers(Float64Array.of(-3, -0.5, 0, 0.2, 0.4, 0.9, 1.5, 12), 0);
  expect(transform).toBe("yeo-johnson");
  expect(lambda).toBeCloseTo(0.494725, 5);
  const expected = [-4.689321, -0.558736, 0, 0.190797, 0.366098, 0.755462, 1.15926, 5.16872];
  expect([...values]).toEqual(expected.map((x) => expect.closeTo(x, 4)));
});

test("large values that extreme powers round into one keep their order", () => {
  const { values } = tameOutliers(Float64Array.of(0, 1e9, 2e9, 3e9, 4e9, 5e9, 6e9, 7e9, 8e9, 9e9, 1e12), 0.1);
  for (let i = 2; i < 10; i++) expect(values[i] / values[i - 1]).toBeGreaterThan(1.001);
});
