import { describe, expect, it } from "vitest";
import { backtest, optimize } from "../../src/index.js";
import { randomStream } from "../../src/numerics/random.js";
import { tempFile } from "../support/cli.js";
import { codesOf, pricesFrom, randomTable, tableOf } from "../support/markets.js";

const heldBy = async (spec, priceTable) =>
  Object.keys((await optimize({ priceTable, strategies: spec })).strategies[0].weights);

describe("screens", () => {
  const table = tableOf({
    STEADY: [100, 101, 102.1, 103, 104.2],
    WILD: [100, 130, 90, 140, 120],
    FALLING: [100, 99, 97, 98, 95],
    GAPPY: [100, 108, null, 102, 110],
  });

  it.each([
    ["ew:select=complete", ["STEADY", "WILD", "FALLING"]],
    ["ew:select=positive-mean", ["STEADY", "WILD", "GAPPY"]],
    ["ew:select=momentum,top=2", ["WILD", "GAPPY"]],
    ["ew:select=sharpe,top=1", ["STEADY"]],
    ["ew:select=complete+momentum,top=2", ["STEADY", "WILD"]],
    ["gmv:select=[momentum,complete],top=2", ["WILD"]],
  ])("%s", async (spec, symbols) => expect(await heldBy(spec, table)).toEqual(symbols));

  it("drops returns that no fitted distribution describes", async () => {
    const random = randomStream(1);
    const logistic = () => 0.005 * Math.log(1 / random.uniform() - 1);
    const series = (draw) => pricesFrom(Array.from({ length: 400 }, draw));
    const priceTable = tableOf({
      SMOOTH: series(logistic),
      SPLIT: series(() => logistic() / 5 + (random.uniform() < 0.5 ? 0.02 : -0.02)),
    });
    expect(await heldBy("ew:select=anderson-darling", priceTable)).toEqual(["SMOOTH"]);
  });

  it("refuses a key that no step reads", () =>
    expect(heldBy("ew:top=2", table)).rejects.toThrow("top needs select=momentum or sharpe."));
});

describe("clustering on fundamentals", () => {
  const priceTable = randomTable(5, { assets: 9, bars: 200 });
  const fileOf = (scale, header = "symbol,periodEnd,roe,debtToEquity,cashRatio", dates = "2024-03-31") => {
    const rows = Object.keys(priceTable.prices).map((symbol, i) => [
      symbol,
      dates,
      ...[0.1, 1, 0.5].map((unit) => unit * (1 + scale(i))),
    ]);
    return tempFile("f.csv", [header, ...rows].join("\n"));
  };
  const fundamentals = fileOf((i) => 3 * (i % 3));
  const solve = (to, file = fundamentals) =>
    optimize({
      priceTable,
      to,
      fundamentals: file,
      strategies: "cluster-ga-pso:minClusters=3,maxClusters=3,components=1",
    });
  const featuresOf = ({ strategies }) => strategies[0].clustering.features.map(({ name }) => name);

  it("uses a ratio from 90 days after its period, or from its own date of publication", async () => {
    const [before, after] = [await solve("2024-06-28"), await solve("2024-07-01")];
    expect(codesOf(before)).toContain("no-fundamentals");
    expect(featuresOf(before)).not.toContain("roe");
    expect(featuresOf(after)).toEqual(["mean", "volatility", "roe", "debtToEquity", "cashRatio"]);
    const early = fileOf((i) => i, "symbol,periodEnd,published,roe,debtToEquity,cashRatio", "2024-03-31,2024-04-15");
    expect([
      featuresOf(await solve("2024-04-12", early)).includes("roe"),
      featuresOf(await solve("2024-04-15", early)).includes("roe"),
    ]).toEqual([false, true]);
  });

  it("finds the planted groups, and holds only their representatives", async () => {
    const [{ clustering, weights }] = (await solve("2024-10-01")).strategies;
    expect(clustering.assets.map(({ cluster }) => cluster)).toEqual([0, 1, 2, 0, 1, 2, 0, 1, 2]);
    const representatives = clustering.assets
      .filter(({ isRepresentative }) => isRepresentative)
      .map(({ symbol }) => symbol);
    expect(representatives).toHaveLength(3);
    expect(representatives).toEqual(expect.arrayContaining(Object.keys(weights)));
  });

  it("leaves decisions before publication as they were when the ratios change", async () => {
    const walk = async (file) =>
      (await backtest({ priceTable, fundamentals: file, lookback: 60, rebalance: 30, strategies: "ew:select=cluster" }))
        .strategies[0].rebalances;
    const [first, second] = [await walk(fundamentals), await walk(fileOf((i) => (i < 2 ? 9 : 0)))];
    expect(first[2].decided < "2024-06-29" && first[3].decided > "2024-06-29").toBe(true);
    expect(second.slice(0, 3)).toEqual(first.slice(0, 3));
    expect(second.slice(3)).not.toEqual(first.slice(3));
  });
});
