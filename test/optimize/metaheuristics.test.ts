import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { backtest, optimize } from "../../src/index.js";
import { METAHEURISTICS } from "../../src/optimize/metaheuristics/index.js";
import { codesOf, randomTable, referenceTable } from "../support/markets.js";

const SOLVERS = Object.keys(METAHEURISTICS);
const solve = async (strategy, rest = {}) =>
  (await optimize({ priceTable: referenceTable(), riskFree: 0.05, strategies: [strategy], workers: 1, ...rest }))
    .strategies[0];

describe.each(SOLVERS.filter((solver) => solver !== "random"))("%s", (solver) => {
  // The optima are SciPy's.
  it.each([
    ["max-sharpe", 0.2658224078],
    ["gmv", 4.808484308e-5],
    ["mean-cvar", 0.173186215],
  ])("nears the optimum of %s", async (name, optimum) => {
    const { objective, gap, runs } = await solve({ name, solver }, { runs: 5 });
    expect(Math.abs(runs.objective.median / optimum - 1)).toBeLessThan(2e-3);
    expect(gap).toBeCloseTo(Math.abs(objective / optimum - 1), 8);
  });

  it("beats random search on twenty assets", async () => {
    const priceTable = randomTable(3, { assets: 20 });
    const [own, floor] = [
      await solve({ name: "rp", solver }, { priceTable }),
      await solve("rp:solver=random", { priceTable }),
    ];
    expect(own.objective).toBeLessThan(floor.objective / 10);
  });

  it("is not handed the exact answer", async () => {
    expect((await solve({ name: "max-sharpe", solver, population: 4, iterations: 1 })).gap).toBeGreaterThan(1e-4);
  });
});

it("sums up repeated runs", async () => {
  const { runs, objective } = await solve("max-sharpe:solver=ga,population=10,iterations=20,patience=0", { runs: 5 });
  const sorted = runs.values.toSorted((a, b) => a - b);
  expect(new Set(sorted).size).toBe(5);
  expect(runs.objective).toMatchObject({ worst: sorted[0], median: sorted[2], best: sorted[4] });
  expect(objective).toBe(sorted[4]);
  expect(runs.convergence.median).toHaveLength(21);
  expect(runs.convergence.median).toEqual(runs.convergence.median.toSorted((a, b) => a - b));
  expect(runs.convergence.worst.at(-1)).toBeCloseTo(sorted[0], 9);
});

it.each(["de-mpt", "rp-pso"])("warns in a walk when %s ends far from the optimum", async (name) => {
  const walk = (keys) =>
    backtest({ priceTable: randomTable(3, { assets: 20 }), lookback: 100, strategies: { name, ...keys } });
  expect(codesOf(await walk({ iterations: 1 }))).toContain("far-from-optimum");
  expect(codesOf(await walk({}))).not.toContain("far-from-optimum");
});

it("stops after `patience` iterations without gain", async () => {
  const priceTable = randomTable(1, { assets: 1 });
  expect((await solve("de-mpt:patience=7", { priceTable })).runs.iterations.median).toBe(7);
  expect((await solve("de-mpt:patience=0,iterations=90", { priceTable })).runs.iterations.median).toBe(90);
});

it("finds the best two assets, which SciPy finds by trying every pair", async () => {
  const { weights, objective, optimum } = await solve("gmv:solver=de,maxHoldings=2");
  expect(Object.keys(weights)).toEqual(["A", "C"]);
  expect(objective / 5.722603426e-5).toBeCloseTo(1, 7);
  expect(optimum / 5.722603426e-5).toBeCloseTo(1, 8);
});

it("scores the VaR of scenarios", async () => {
  const historical = await solve("mean-var-pso:var=historical,tau=2");
  expect(historical.objective).toBeCloseTo(4 * historical.statistics.mean - historical.statistics.historicalVar, 12);
  // With many draws, each method nears the distribution that it draws from.
  const pinned = {
    name: "mean-var-pso",
    tau: 0,
    minWeight: 0.2,
    simulations: 200_000,
    population: 4,
    iterations: 1,
    confidence: 0.91,
  };
  const [normal, resampled] = [
    await solve({ ...pinned, var: "monte-carlo" }),
    await solve({ ...pinned, var: "bootstrap" }),
  ];
  expect(-normal.objective / normal.statistics.var).toBeCloseTo(1, 1.5);
  expect(-resampled.objective / resampled.statistics.historicalVar).toBeCloseTo(1, 1);
});

describe("constraints", () => {
  const limits = fc.record(
    {
      minWeight: fc.constantFrom(-0.3, 0),
      maxWeight: fc.constantFrom(0.3, 0.6),
      bounds: fc.constant({ B: [0.05, 0.25] }),
      groups: fc.constant({ g: { symbols: ["A", "B", "C"], min: 0.3, max: 0.45 } }),
      maxLeverage: fc.constantFrom(1, 1.3),
      maxTurnover: fc.constantFrom(0.15, 0.4),
      maxHoldings: fc.constant(5),
    },
    { requiredKeys: [] },
  );
  const names = fc.constantFrom(
    "gmv",
    "max-sharpe",
    "mean-var",
    "mean-cvar",
    "min-cvar",
    "rp",
    "markowitz",
    "max-diversification",
  );

  it("hold for every solver in every window", async () => {
    const solvers = fc.constantFrom("exact", "exact", "exact", ...SOLVERS);
    const property = fc.asyncProperty(fc.nat(), names, solvers, limits, async (seed, name, solver, keys) => {
      fc.pre(solver !== "exact" || keys.maxHoldings === undefined);
      const strategies = [{ name, solver, population: 30, iterations: 30, ...keys }];
      const result = await backtest({
        priceTable: randomTable(seed, { assets: 8 }),
        lookback: 60,
        rebalance: 20,
        execution: "same-close",
        strategies,
      });
      const [{ error, rebalances }] = result.strategies;
      expect(error).toBeNull();
      expect(rebalances.length).toBeGreaterThan(1);
      const total = (values) => values.reduce((a, b) => a + b, 0);
      const slack = 1e-9;
      for (const [i, { weights, traded }] of rebalances.entries()) {
        const all = Object.values(weights);
        expect(total(all)).toBeCloseTo(1, 9);
        const others = Object.entries(weights).flatMap(([symbol, weight]) =>
          keys.bounds && symbol === "B" ? [] : weight,
        );
        expect(Math.min(...others)).toBeGreaterThanOrEqual(keys.minWeight ?? 0);
        expect(Math.max(...others)).toBeLessThanOrEqual(keys.maxWeight ?? 1);
        if (keys.bounds) expect(Math.abs(weights.B - 0.15)).toBeLessThanOrEqual(0.1 + slack);
        if (keys.groups)
          expect(Math.abs(total([..."ABC"].map((symbol) => weights[symbol] ?? 0)) - 0.375)).toBeLessThanOrEqual(
            0.075 + slack,
          );
        expect(total(all.map(Math.abs))).toBeLessThanOrEqual((keys.maxLeverage ?? 99) + slack);
        expect(all.length).toBeLessThanOrEqual(keys.maxHoldings ?? 8);
        if (i > 0 && !codesOf(result).includes("turnover-relaxed"))
          expect(traded).toBeLessThanOrEqual((keys.maxTurnover ?? 99) + slack);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 120) });
  });

  it("move a rule of thumb to the nearest portfolio within them", async () => {
    const { weights } = await solve("ew:bounds={A:[0,0.1]},groups={g:{symbols:[B,C],min:0.6}}");
    for (const [symbol, weight] of Object.entries({ A: 0.1, B: 0.3, C: 0.3, D: 0.15, E: 0.15 }))
      expect(weights[symbol]).toBeCloseTo(weight, 12);
  });

  it("let turnover give way, with a warning, to a forced sale", async () => {
    const result = await backtest({
      priceTable: randomTable(1, { ragged: true }),
      lookback: 30,
      rebalance: 20,
      strategies: "ew:maxTurnover=0.01",
    });
    expect(result.strategies[0].status).toBe("ok");
    expect(codesOf(result)).toContain("turnover-relaxed");
  });

  it.each([
    ["rp:maxHoldings=2", /maxHoldings is not convex.*solver=/],
    ["mean-var:var=historical", /historical VaR is not convex/],
    ["hrp:maxHoldings=2", /maxHoldings needs a metaheuristic/],
    ["gmv:maxWeight=0.1", /greatest weights of 5 assets add up to 0.5/],
    ["ew:minWeight=0.3", /least weights of 5 assets add up to 1.5/],
    ["gmv:minWeight=0.5,maxWeight=0.4", /minWeight 0.5 is above maxWeight 0.4/],
    ["de-mpt:maxHoldings=2,maxWeight=0.4", /2 holdings can add up to only 0.8/],
    [
      "gmv:maxWeight=0.3,groups={g:{symbols:[A,B],min:0.7}}",
      /no portfolio meets the weight bounds together with groups.g/,
    ],
    ["gmv:bounds={AA:[0,1]}", /there is no AA in the data/],
    ["rp:budgets={A:1}", /no share for B, C, D, E/],
    ["rp:short=A", /do not let A be held short/],
  ])("refuse %s up front", async (spec, message) => {
    await expect(solve(spec)).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
  });
});
