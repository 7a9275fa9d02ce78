import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { backtest, optimize } from "../../src/index.js";
import { tempFile } from "../support/cli.js";
import { codesOf, pricesFrom, randomTable, referenceTable, tableOf } from "../support/markets.js";

async function solve(strategy, priceTable = referenceTable(), riskFree = 0.05) {
  const result = await optimize({ priceTable, riskFree, strategies: [strategy] });
  return { ...result.strategies[0], codes: codesOf(result) };
}

function expectWeights(weights, expected, places = 4) {
  for (const [i, weight] of expected.entries())
    expect(weights["ABCDE"[i]] ?? 0, "ABCDE"[i]).toBeCloseTo(weight, places);
}

describe("against SciPy's SLSQP and linprog", () => {
  it.each([
    ["gmv", 4.808484308e-5, [0.6006, 0.16662, 0.12104, 0.11175, 0]],
    ["gmv:maxWeight=0.3", 6.450473825e-5, [0.3, 0.3, 0.20151, 0.19849, 0]],
    ["gmv:minWeight=-1", 4.717455627e-5, [0.60555, 0.17578, 0.13724, 0.13298, -0.05154]],
    ["gmv:minWeight=0.1", 5.538246204e-5, [0.57341, 0.12659, 0.1, 0.1, 0.1]],
    ["gmv:bounds={A:[0,0.3],B:[0,0.3]}", 6.450473825e-5, [0.3, 0.3, 0.20151, 0.19849, 0]],
    ["gmv:groups={g:{symbols:[A,B],max:0.4}}", 7.233552446e-5, [0.4, 0, 0.33476, 0.26524, 0]],
    ["max-sharpe", 0.2658224078, [0.27756, 0.33188, 0.03069, 0.35987, 0]],
    ["max-sharpe:maxWeight=0.3", 0.2634652478, [0.3, 0.3, 0.1, 0.3, 0]],
    ["max-sharpe:minWeight=-1,maxLeverage=1.2", 0.2768907418, [0.30725, 0.33937, 0.06774, 0.38564, -0.1]],
    ["mean-var:tau=2,confidence=0.99", -0.006811806045, [0.44415, 0.24665, 0.07728, 0.23192, 0]],
    ["markowitz:riskAversion=20", 0.001832284534, [0.10496, 0.41022, 0, 0.48482, 0]],
    ["markowitz:targetReturn=0.7", 9.581630503e-5, [0.17853, 0.38254, 0.003, 0.43594, 0.0]],
    ["max-diversification", 1.678765068, [0.46583, 0.16873, 0.15853, 0.16457, 0.04234]],
    ["rp:maxWeight=0.22", 0.005751348814, [0.22, 0.22, 0.21646, 0.20499, 0.13855]],
    ["min-cvar", 0.01036909418, [0.66729, 0, 0.10153, 0.18424, 0.04694]],
    ["min-cvar:confidence=0.92,maxWeight=0.3", 0.0117569162, [0.3, 0.3, 0.17312, 0.15426, 0.07262]],
    ["mean-cvar", 0.173186215, [0.20297, 0.46688, 0.07089, 0.25926, 0]],
    ["mean-cvar:confidence=0.92,maxWeight=0.3", 0.1740847332, [0.3, 0.3, 0.10861, 0.29139, 0]],
  ])("%s", async (spec, objective, weights) => {
    const solved = await solve(spec);
    expect(solved.objective / objective).toBeCloseTo(1, 8);
    expectWeights(solved.weights, weights);
  });

  it.each([
    ["rp", [0.37984, 0.19931, 0.16272, 0.15612, 0.10201]],
    ["rp:budgets={A:4,B:3,C:1,D:1,E:1}", [0.4975, 0.25272, 0.09616, 0.09628, 0.05734]],
  ])("%s", async (spec, weights) => {
    const solved = await solve(spec);
    expect(solved.objective).toBeLessThan(1e-24);
    expectWeights(solved.weights, weights);
  });
});

it("is not moved by a group that never binds", async () => {
  const limits = fc.constantFrom(
    { minWeight: -0.3, maxLeverage: 1.4 },
    { maxTurnover: 0.1 },
    { minWeight: -0.2, maxWeight: 0.3, maxTurnover: 0.5 },
  );
  const property = fc.asyncProperty(
    fc.nat(),
    fc.constantFrom("gmv", "max-sharpe", "mean-var"),
    limits,
    async (seed, name, keys) => {
      const strategies = [
        { name, ...keys },
        { name, ...keys, groups: { idle: { symbols: ["A"], max: 9 } } },
      ];
      const [plain, grouped] = (
        await backtest({ priceTable: randomTable(seed, { assets: 10 }), lookback: 50, rebalance: 15, strategies })
      ).strategies;
      expect(plain.returns).toHaveLength(69);
      for (const [bar, value] of plain.returns.entries()) expect(value).toBeCloseTo(grouped.returns[bar], 7);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

it("gives long-short parity with the signs asked for", async () => {
  const { weights, riskContributions } = await solve("rp:short=E,minWeight=-1");
  expect(weights.E).toBeLessThan(0);
  expectWeights(riskContributions, [0.2, 0.2, 0.2, 0.2, 0.2], 10);
});

it("claims no optimum where bounds rule out parity", async () => {
  expect(await solve("rp:maxWeight=0.22")).toMatchObject({ optimum: null, gap: null, codes: ["parity-out-of-reach"] });
});

it("corrects the optimum printed by Sihotang", async () => {
  const covariance = [
    [0.12, 0.03, 0.04],
    [0.03, 0.05, 0.02],
    [0.04, 0.02, 0.08],
  ];
  const moments = tempFile(
    "m.json",
    JSON.stringify({ symbols: ["A", "B", "C"], mean: [0.085, 0.03, 0.055], covariance }),
  );
  const [best] = (await optimize({ moments, riskFree: 0.02, strategies: "max-sharpe" })).strategies;
  // With B left out, the inverse covariance times the excess means is proportional to (19, 8).
  expectWeights(best.weights, [19 / 27, 0, 8 / 27], 10);
});

it("meets the optimality conditions of least variance on random problems", async () => {
  const property = fc.asyncProperty(
    fc.nat(),
    fc.integer({ min: 2, max: 25 }),
    fc.constantFrom(0, -0.2),
    async (seed, assets, minWeight) => {
      let covariance = [];
      const allocate = (window) => {
        ({ covariance } = window);
        return {};
      };
      const maxWeight = 2 / assets;
      const strategies = [
        { name: "gmv", minWeight, maxWeight },
        { name: "spy", allocate },
      ];
      const {
        strategies: [gmv],
        data,
      } = await optimize({ priceTable: randomTable(seed, { assets }), strategies });
      const weights = data.symbols.map((symbol) => gmv.weights[symbol] ?? 0);
      const slopes = covariance.map((row) => row.reduce((total, value, j) => total + value * weights[j], 0));
      // No weight can move from an asset of higher marginal risk to one of lower.
      const highestGiver = Math.max(...slopes.filter((_, i) => weights[i] > minWeight));
      const lowestTaker = Math.min(...slopes.filter((_, i) => weights[i] < maxWeight));
      expect(highestGiver - lowestTaker).toBeLessThan(1e-15);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

describe("awkward windows", () => {
  const ALL = [
    "ew",
    "inverse-vol",
    "hrp",
    "gmv",
    "rp",
    "rp-pso",
    "max-sharpe",
    "de-mpt",
    "mean-var",
    "mean-var-pso",
    "mean-cvar",
    "min-cvar",
    "markowitz",
    "max-diversification",
    "cluster-ga-pso",
  ];
  const { prices } = referenceTable();
  const returnsOf = (series) => series.slice(1).map((price, i) => price / series[i] - 1);

  it.each(ALL)("%s puts everything into the only asset", async (name) => {
    expect((await solve(name, tableOf({ A: prices.A }))).weights).toEqual({ A: 1 });
  });

  it.each(["gmv", "max-sharpe", "mean-var", "gmv:groups={g:{symbols:[C],max:0.9}}"])(
    "%s splits evenly between identical assets",
    async (spec) => {
      const alone = await solve(spec, tableOf({ A: prices.A, C: prices.C }));
      const { weights, codes } = await solve(
        spec,
        tableOf({ A: prices.A, B: prices.A.map((price) => 3 * price), C: prices.C }),
      );
      expectWeights(weights, [alone.weights.A / 2, alone.weights.A / 2, alone.weights.C], 6);
      expect(codes).toEqual(expect.arrayContaining(["identical-assets", "singular-covariance"]));
    },
  );

  it("solves a covariance in which one asset is a mix of two others", async () => {
    const [a, b] = [returnsOf(prices.A), returnsOf(prices.B)];
    const pair = await solve("gmv", tableOf({ A: prices.A, B: prices.B }));
    const mixed = await solve(
      "gmv",
      tableOf({ A: prices.A, B: prices.B, C: pricesFrom(a.map((value, i) => (value + b[i]) / 2)) }),
    );
    expect(mixed.objective / pair.objective).toBeCloseTo(1, 8);
    expect(mixed.codes).toContain("singular-covariance");
  });

  it.each([
    ["max-sharpe", "gmv"],
    ["de-mpt", "gmv"],
    ["mean-cvar", "min-cvar"],
  ])("%s becomes %s when nothing beats cash", async (name, safest) => {
    const [solved, expected] = [await solve(name, referenceTable(), 0.99), await solve(safest)];
    expectWeights(
      solved.weights,
      [..."ABCDE"].map((symbol) => expected.weights[symbol] ?? 0),
    );
    expect(solved).toMatchObject({ optimum: null, codes: ["no-positive-excess"] });
    expect(solved.objective).toBeLessThan(0);
  });

  it("holds the riskless mix when two assets hedge each other perfectly", async () => {
    const hedged = tableOf({ A: prices.A, B: pricesFrom(returnsOf(prices.A).map((value) => -3 * value)) });
    const { weights, codes } = await solve("rp", hedged);
    expectWeights(weights, [0.75, 0.25], 8);
    expect(codes).toContain("riskless-portfolio");
  });

  it.each(ALL)("%s copes with an asset of constant return", async (name) => {
    const solved = await solve(name, tableOf({ A: prices.A, B: prices.B, C: pricesFrom(new Array(60).fill(0.0004)) }));
    expect(Object.values(solved.weights).reduce((a, b) => a + b)).toBeCloseTo(1, 9);
    expect(Math.abs(solved.objective ?? 0)).toBeLessThan(1e4);
  });

  it("takes the greatest mean, by any solver, among portfolios whose tail loses nothing", async () => {
    // A earns 0.1% for sure, and B 3% or -1% in turn. Up to 1/11 in B, the worse bar still breaks even.
    const table = tableOf({
      A: pricesFrom(new Array(40).fill(0.001)),
      B: pricesFrom(Array.from({ length: 40 }, (_, i) => (i % 2 ? 0.03 : -0.01))),
    });
    for (const spec of ["mean-cvar", "mean-cvar:solver=de"]) {
      const solved = await solve(spec, table, 0);
      expectWeights(solved.weights, [10 / 11, 1 / 11], 6);
      expect(solved).toMatchObject({ objective: null, optimum: null, gap: null, codes: ["riskless-portfolio"] });
    }
  });

  it("treats a leverage of 1 as long-only, even where an arbitrage beckons", async () => {
    const [a, b] = [returnsOf(prices.A), returnsOf(prices.B)];
    const table = tableOf({ ...prices, C: pricesFrom(a.map((value, i) => (value + b[i]) / 2 + 0.001)) });
    expect((await solve("max-sharpe:minWeight=-0.3,maxLeverage=1", table)).weights).toEqual(
      (await solve("max-sharpe", table)).weights,
    );
  });

  it("refuses a target out of reach in one window, and holds the highest mean in a walk", async () => {
    await expect(solve("markowitz:targetReturn=1")).rejects.toThrow(
      /above the highest mean within the constraints, 0.9504/,
    );
    const walked = await backtest({
      priceTable: referenceTable(),
      lookback: 55,
      strategies: "markowitz:targetReturn=9",
    });
    expect(walked.strategies[0].rebalances[0].weights.D).toBeCloseTo(1, 6);
    expect(codesOf(walked)).toContain("target-unreachable");
  });
});
