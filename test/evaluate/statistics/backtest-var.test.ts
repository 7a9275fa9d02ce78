import { expect, test } from "vitest";
import { backtestVar } from "../../../src/evaluate/statistics/backtest-var.js";
import { varTestRates } from "./simulation.js";

/** `x` is a breach, `.` a quiet bar and `?` a loss without a forecast. */
function backtest(pattern, confidence = 0.95) {
  const returns = Float64Array.from(pattern, (mark) => (mark === "." ? 0 : -0.02));
  const forecasts = Float64Array.from(pattern, (mark) => (mark === "?" ? Number.NaN : 0.01));
  return backtestVar(returns, forecasts, confidence);
}

test("the right number of breaches, but in pairs, agrees with SciPy's G-test", () => {
  const result = backtest(Array.from({ length: 500 }, (_, bar) => (bar % 50 < 2 || bar % 97 === 0 ? "x" : ".")));
  expect(result).toMatchObject({ observations: 500, breaches: 25, expectedBreaches: expect.closeTo(25, 9) });
  expect(result.kupiec.pValue).toBeCloseTo(1, 6);
  expect(result.independence.statistic).toBeCloseTo(32.63208710672647, 10);
  expect(result.independence.pValue / 1.1136102101398341e-8).toBeCloseTo(1, 9);
  expect(result.conditionalCoverage.pValue / 8.204125935475857e-8).toBeCloseTo(1, 9);
});

test("Kupiec's region of no rejection for 255 days at 95% is 7 to 20 breaches", () => {
  const passes = (breaches) => backtest("x".repeat(breaches).padEnd(255, ".")).kupiec.pValue > 0.05;
  expect([6, 7, 20, 21].map(passes)).toEqual([false, true, true, false]);
});

test.each([
  [".", -200 * Math.log(0.95)],
  ["x", -200 * Math.log(0.05)],
])("a hundred bars of %s show no clustering", (mark, statistic) => {
  expect(backtest(mark.repeat(100))).toMatchObject({
    kupiec: { statistic: expect.closeTo(statistic, 10) },
    independence: { statistic: 0, pValue: 1 },
    conditionalCoverage: { statistic: expect.closeTo(statistic, 10) },
  });
});

test("bars without a forecast do not count, nor make neighbours of the bars around them", () => {
  // The only pairs are xx and .., each certain given its first bar and an even chance otherwise.
  expect(backtest("?xx??..?")).toMatchObject({
    observations: 4,
    breaches: 2,
    independence: { statistic: expect.closeTo(4 * Math.LN2, 12) },
  });
  expect(backtest("x?.")).toMatchObject({ observations: 2, independence: null, conditionalCoverage: null });
  expect(backtest("??")).toMatchObject({ observations: 0, expectedBreaches: 0, kupiec: null });
});

test("a loss equal to the forecast is no breach", () => {
  expect(backtestVar(Float64Array.of(-0.01, 0), Float64Array.of(0.01, 0), 0.95).breaches).toBe(0);
});

test("right forecasts are seldom rejected, and wrong ones mostly", () => {
  const forecast = { bars: 2000, confidence: 0.95 };
  for (const rate of Object.values(varTestRates(forecast, 400))) expect(Math.abs(rate - 0.05)).toBeLessThan(0.035);
  expect(varTestRates({ ...forecast, understated: 1.2 }, 50).kupiec).toBeGreaterThan(0.9);
  expect(varTestRates({ ...forecast, process: "GARCH" }, 50).independence).toBeGreaterThan(0.5);
});
