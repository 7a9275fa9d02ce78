import { EigenvalueDecomposition } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { backtest, optimize } from "../../src/index.js";
import { Holdings } from "../../src/numerics/holdings.js";
import { randomStream } from "../../src/numerics/random.js";
import { filled, withWorkspace } from "../../src/numerics/workspace.js";
import { METAHEURISTICS } from "../../src/optimize/metaheuristics/index.js";
import { mutate } from "../../src/optimize/metaheuristics/particle-swarm.js";
import { codesOf, randomTable, tableOf } from "../support/markets.js";
import { average, covarianceOf, returnsOf, total } from "../support/textbook.js";

const times = (matrix, vector) => matrix.map((row) => total(row.map((entry, j) => entry * vector[j])));

/** Ledoit and Wolf (2004), lemmas 3.2 to 3.4. */
function ledoitWolf(returns, sample) {
  const [assets, bars] = [returns.length, returns[0].length];
  const deviations = returns.map((series) => series.map((value) => value - average(series)));
  const biased = sample.map((row) => row.map((entry) => (entry * (bars - 1)) / bars));
  const distanceTo = (entryAt) =>
    total(biased.map((row, i) => total(row.map((entry, j) => (entry - entryAt(i, j)) ** 2))));
  const level = total(biased.map((row, i) => row[i])) / assets;
  const noise = total(deviations[0].map((_, bar) => distanceTo((i, j) => deviations[i][bar] * deviations[j][bar])));
  const intensity = Math.min(1, noise / bars ** 2 / distanceTo((i, j) => (i === j ? level : 0)));
  return biased.map((row, i) => row.map((entry, j) => (1 - intensity) * entry + (i === j ? intensity * level : 0)));
}

function threeComponents(_, sample) {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(sample, { assumeSymmetric: true });
  const leading = [1, 2, 3].map((back) => sample.length - back);
  const common = (i, j) =>
    total(leading.map((k) => realEigenvalues[k] * eigenvectorMatrix.get(i, k) * eigenvectorMatrix.get(j, k)));
  return sample.map((row, i) => row.map((entry, j) => (i === j ? entry : common(i, j))));
}

describe.each([
  ["ledoit-wolf", ledoitWolf],
  ["factor", threeComponents],
])("covariance=%s of far more assets than bars", (covariance, textbook) => {
  const priceTable = randomTable(5, { assets: 101, bars: 75 });
  const symbols = Object.keys(priceTable.prices);
  const walk = (table, workers = 1) =>
    backtest({
      priceTable: table,
      lookback: 40,
      rebalance: 7,
      execution: "same-close",
      workers,
      strategies: ["gmv", "rp"].map((name) => ({ name, covariance })),
    });

  it("gives the weights that the whole matrix asks for, in each window", async () => {
    const [gmv, rp] = (await walk(priceTable)).strategies;
    expect(gmv.rebalances.length).toBeGreaterThan(2);
    for (const [k, { decided }] of gmv.rebalances.entries()) {
      const last = priceTable.dates.indexOf(decided);
      const returns = symbols.map((symbol) => returnsOf(priceTable.prices[symbol].slice(last - 39, last + 1)));
      const matrix = textbook(
        returns,
        returns.map((a) => returns.map((b) => covarianceOf(a, b))),
      );
      const [least, even] = [gmv, rp].map(({ rebalances }) =>
        symbols.map((symbol) => rebalances[k].weights[symbol] ?? 0),
      );
      const slopes = times(matrix, least);
      expect(Math.max(...slopes.filter((_, i) => least[i] > 0)) / Math.min(...slopes)).toBeCloseTo(1, 7);
      const risks = times(matrix, even).map((slope, i) => slope * even[i]);
      expect(Math.max(...risks) / Math.min(...risks)).toBeCloseTo(1, 7);
    }
  });

  it("decides a window to the same bits whichever came before it", async () => {
    const later = tableOf(Object.fromEntries(symbols.map((symbol) => [symbol, priceTable.prices[symbol].slice(21)])));
    const weightsFrom = async (table, first) =>
      (await walk(table)).strategies.map(({ rebalances }) => rebalances[first].weights);
    expect(await weightsFrom(later, 0)).toEqual(await weightsFrom(priceTable, 3));
  });
});

describe("searches", () => {
  const solve = async (strategy, assets) =>
    (await optimize({ priceTable: randomTable(2, { assets, bars: 300 }), strategies: [strategy], workers: 1 }))
      .strategies[0];

  it.each(["mean-var-pso", "de-mpt"])("%s arrives on 200 assets, with scouts alone", async (name) => {
    expect((await solve({ name }, 200)).gap).toBeLessThan(1e-3);
    expect((await solve({ name, scouts: 0 }, 200)).gap).toBeGreaterThan(1e-3);
    expect((await solve({ name, iterations: 1 }, 200)).gap).toBeGreaterThan(0.05);
  });

  it("arrive when a minimum weight makes them hold every asset", async () => {
    expect((await solve("de-mpt:minWeight=0.002", 300)).gap).toBeLessThan(1e-3);
  });

  it("keep a capped portfolio small, and arrive", async () => {
    const { gap, weights } = await solve("de-mpt:maxWeight=0.05,iterations=20", 200);
    expect(Object.values(weights).filter((weight) => weight > 0).length).toBeLessThan(100);
    expect(gap).toBeGreaterThan(1e-3);
    expect((await solve("de-mpt:maxWeight=0.05", 200)).gap).toBeLessThan(1e-3);
  });

  // The reported objective is worked out from every weight, and the history only from those that a search has marked.
  it("score and return what they hold, within the limits, by every solver", async () => {
    const limits = [
      { maxWeight: 0.04 },
      { minInvested: 0.5, maxInvested: 1.3, maxWeight: 0.3 },
      { bounds: { S3: [0.1, 0.2], S68: [0.01, 0.02] } },
      { groups: { few: { symbols: ["S1", "S66"], min: 0.3 } } },
      { maxHoldings: 25, maxWeight: 0.25 },
    ];
    const strategies = Object.keys(METAHEURISTICS).flatMap((solver, i) =>
      limits.map((keys, k) => ({
        name: ["mean-var", "min-cvar", "gmv"][(i + k) % 3],
        label: `${solver} ${k}`,
        ...{ solver, population: 20, iterations: 30, ...keys },
      })),
    );
    const result = await optimize({ priceTable: randomTable(4, { assets: 70, bars: 200 }), strategies, workers: 1 });
    expect(result.strategies).toHaveLength(55);
    for (const [i, { error, weights, objective, runs }] of result.strategies.entries()) {
      const { minInvested = 1, maxInvested = 1, maxWeight = 1, maxHoldings = 70, bounds, groups } = strategies[i];
      expect(error).toBeNull();
      expect(runs.convergence.best.at(-1) / objective).toBeCloseTo(1, 9);
      const held = Object.values(weights).filter((weight) => weight !== 0);
      expect(total(held)).toBeGreaterThan(minInvested - 1e-9);
      expect(total(held)).toBeLessThan(maxInvested + 1e-9);
      expect(held.every((weight) => weight > 0 && weight <= maxWeight)).toBe(true);
      expect(held.length).toBeLessThanOrEqual(maxHoldings);
      if (bounds) expect(Math.min(weights.S3 / 0.1, weights.S68 / 0.01)).toBeGreaterThanOrEqual(1);
      if (groups) expect((weights.S1 ?? 0) + (weights.S66 ?? 0)).toBeGreaterThan(0.3 - 1e-9);
    }
  });

  it.each([false, true])("mutate the share of weights that they are asked to; sparse: %s", (isSparse) =>
    withWorkspace(() => {
      const [rows, size] = [400, 100];
      const movedAt = (mutationShare) => {
        const portfolios = { weights: filled(rows * size, 0), held: isSparse ? new Holdings(rows, size) : undefined };
        mutate({ size, random: randomStream(1) }, portfolios, { mutationRate: 1, mutationScale: 1, mutationShare });
        return [...portfolios.weights.keys()].filter((at) => portfolios.weights[at] !== 0);
      };
      expect([movedAt(0).length, movedAt(1).length]).toEqual([0, rows * size]);
      // Binomial counts, to four standard deviations: 4,000 +- 240 in all, and 40 +- 24 in a row's first or last place.
      const moved = movedAt(0.1);
      expect(Math.abs(moved.length - 4000)).toBeLessThan(240);
      for (const place of [0, size - 1])
        expect(Math.abs(moved.filter((at) => at % size === place).length - 40)).toBeLessThan(24);
    }),
  );

  it("reach exact risk parity on 64 assets, though they rank by rounded products", async () => {
    const { riskContributions } = await solve("rp:solver=de-adaptive,iterations=4000,patience=0,population=40", 64);
    const shares = Object.values(riskContributions);
    expect(shares).toHaveLength(64);
    expect(Math.max(...shares.map((share) => Math.abs(64 * share - 1)))).toBeLessThan(1e-8);
  });

  it("give the same bits on one thread and on two", async () => {
    const priceTable = randomTable(6, { assets: 70, bars: 200 });
    const strategies = ["mean-var-pso", "de-mpt", "mean-cvar-pso", "rp-pso"].map((name) => ({ name, iterations: 20 }));
    const walk = async (workers) =>
      (await backtest({ priceTable, lookback: 100, rebalance: 20, strategies, workers })).strategies.map(
        (one) => one.rebalances,
      );
    const alone = await walk(1);
    expect(alone.map(({ length }) => length)).toEqual([5, 5, 5, 5]);
    expect(await walk(2)).toEqual(alone);
  });

  it("run as published on 50 assets", async () => {
    expect((await solve("mean-var-pso", 50)).weights).toEqual((await solve("mean-var-pso:scouts=0", 50)).weights);
  });

  it("move among sectors whose totals are fixed", async () => {
    const sector = (k) => ({ symbols: Array.from({ length: 20 }, (_, i) => `S${4 * i + k}`), min: 0.25, max: 0.25 });
    const groups = Object.fromEntries([0, 1, 2, 3].map((k) => [`sector${k}`, sector(k)]));
    expect((await solve({ name: "mean-var-pso", groups }, 80)).gap).toBeLessThan(1e-2);
  });

  it("find the best four holdings", async () => {
    expect((await solve("gmv:solver=pso,maxHoldings=4", 20)).gap).toBeLessThan(1e-4);
  });

  it.each([
    "mean-cvar-pso",
    "min-cvar:solver=de",
    "de-mpt:groups={g:{symbols:[A,B,C],min:0.3}}",
    "gmv:solver=de,maxHoldings=4",
  ])("%s warns in a walk when it ends far from the optimum", async (name) => {
    const walk = (keys) =>
      backtest({ priceTable: randomTable(3, { assets: 20 }), lookback: 100, strategies: { name, ...keys } });
    expect(codesOf(await walk({ iterations: 1, population: 4 }))).toContain("far-from-optimum");
    expect(codesOf(await walk({}))).not.toContain("far-from-optimum");
  });
});

it("refuses a holdings limit with too many choices to prove, and then claims no optimum for a search", async () => {
  const priceTable = randomTable(2, { assets: 300, bars: 120 });
  await expect(optimize({ priceTable, strategies: "gmv:maxHoldings=12" })).rejects.toThrow(/too many choices/);
  const { strategies } = await optimize({ priceTable, strategies: "gmv:maxHoldings=12,solver=de,iterations=5" });
  expect(strategies[0]).toMatchObject({ status: "ok", optimum: null, gap: null });
}, 120_000);
