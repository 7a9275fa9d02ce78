import { expect, it } from "vitest";
import { fitDistribution } from "../../src/estimate/distributions/fit.js";
import { optimize } from "../../src/index.js";
import { codesOf, randomTable, referenceTable } from "../support/markets.js";

async function seenBy(keys, priceTable = referenceTable()) {
  let seen = {};
  const allocate = ({ mean, covariance, returns }) => {
    seen = { mean, covariance, returns };
    return {};
  };
  const result = await optimize({ priceTable, strategies: [{ plugin: { name: "spy", allocate }, ...keys }] });
  return { ...seen, codes: codesOf(result) };
}

it.each([
  ["NumPy's cov", {}, 7.739206535903952e-5, 4.570489509604521e-5],
  ["pandas' ewm", { covariance: "ewma", halfLife: 10 }, 9.096629382696105e-5, 5.846595454971554e-5],
  [
    "scikit-learn's ledoit_wolf, times 60/59",
    { covariance: "ledoit-wolf" },
    9.566739655491319e-5,
    4.083976539917224e-5,
  ],
])("matches %s", async (_, keys, variance, covariance) => {
  const seen = await seenBy(keys);
  expect(seen.covariance[0][0]).toBeCloseTo(variance, 16);
  expect(seen.covariance[1][3]).toBeCloseTo(covariance, 16);
  expect(seen.mean[3]).toBeCloseTo(0.00377133, 8);
});

it("estimates from log returns as NumPy does", async () => {
  const { mean, covariance } = await seenBy({ returns: "log" });
  expect(mean[2]).toBeCloseTo(0.0019028566922558788, 15);
  expect(covariance[1][3]).toBeCloseTo(4.555374696759111e-5, 16);
});

it("takes means and variances from fits, and keeps the correlations", async () => {
  const [plain, fitted] = [await seenBy({}), await seenBy({ distribution: "log-logistic" })];
  const fit = fitDistribution(plain.returns[1], "log-logistic");
  const correlation = ({ covariance: c }) => c[1][3] / Math.sqrt(c[1][1] * c[3][3]);
  expect(fitted.mean[1]).toBe(fit.mean);
  expect(fitted.covariance[1][1]).toBeCloseTo(fit.variance, 16);
  expect(fitted.covariance[1][1]).not.toBeCloseTo(plain.covariance[1][1], 6);
  expect(correlation(fitted)).toBeCloseTo(correlation(plain), 12);
});

it("shrinks, and says so, only with fewer returns than assets", async () => {
  const short = randomTable(1, { assets: 12, bars: 12 });
  const [forced, asked] = [await seenBy({}, short), await seenBy({ covariance: "ledoit-wolf" }, short)];
  expect(forced.covariance).toEqual(asked.covariance);
  expect(forced.codes).toContain("shrinkage");
  expect(asked.codes).not.toContain("shrinkage");
  expect((await seenBy({}, randomTable(1, { assets: 12, bars: 13 }))).codes).not.toContain("shrinkage");
});
