import { expect, test } from "vitest";
import { holmAdjust } from "../../../src/evaluate/statistics/compare-sharpe.js";

test("the smallest of m is multiplied by m, the next by m - 1, and none falls below an earlier one", () => {
  expect(holmAdjust([0.04, null, 0.01, 0.03, 0.5])).toEqual([0.09, null, 0.04, 0.09, 0.5]);
});

test("no p-value passes 1", () => {
  expect(holmAdjust([0.7, 0.6])).toEqual([1, 1]);
});
