import { describe, expect, it } from "vitest";
import { backtest, optimize } from "../../src/index.js";
import { tempFile } from "../support/cli.js";
import { codesOf, csvOf, pricesFrom, randomTable, tableOf } from "../support/markets.js";

const table = randomTable(1, { assets: 4 });
const STUDY = { priceTable: table, lookback: 40, rebalance: 20, strategies: ["ew", "fixed:weights.D=0.5"] };
const returnsOf = (prices) => prices.slice(1).map((price, i) => price / prices[i] - 1);

describe("a benchmark", () => {
  const only = (symbol, keep = () => true) => ({
    dates: table.dates.filter(keep),
    prices: { INDEX: table.prices[symbol].filter(keep) },
  });

  it("is a row of its own, from a column or from a file, and changes no strategy", async () => {
    const study = { ...STUDY, rebalance: 1 };
    const [plain, column] = [await backtest(study), await backtest({ ...study, benchmark: "D" })];
    const file = await backtest({ ...study, benchmark: tempFile("index.csv", csvOf(only("D"))) });
    expect(column.strategies[2]).toMatchObject({
      name: "D",
      isBenchmark: true,
      returns: returnsOf(table.prices.D).slice(40),
    });
    expect(column.strategies[0].returns).toEqual(plain.strategies[0].returns);
    expect(file.strategies.map(({ metrics }) => metrics)).toEqual(column.strategies.map(({ metrics }) => metrics));
    // Half in the benchmark and half in cash, restored at every bar.
    expect(column.strategies[1].metrics.beta).toBeCloseTo(0.5, 12);
    expect(column.strategies[1].metrics.alpha).toBeCloseTo(0, 12);
    expect(column.comparison.baseline).toBe("D");
  });

  it("is not held when --symbols leaves it out", async () => {
    const result = await backtest({ ...STUDY, strategies: "ew", symbols: ["A", "B"], benchmark: "D" });
    expect(result.strategies[0].rebalances[0].weights).toEqual({ A: 0.5, B: 0.5 });
    expect(codesOf(result)).toEqual([]);
  });

  it("must cover the period", async () => {
    const withFile = (keep) => backtest({ ...STUDY, benchmark: tempFile("index.csv", csvOf(only("D", keep))) });
    await expect(withFile((_, bar) => bar > 50)).rejects.toThrow(/no price on or before the first trade, 2024-02-26/);
    await expect(withFile((_, bar) => bar < 80)).rejects.toThrow(/no price from 2024-04-22 to 2024-05-17/);
    expect(codesOf(await withFile((_, bar) => bar !== 60))).toContain("benchmark-gaps");
  });
});

it("gives the same from returns as from the prices that they came from", async () => {
  const returns = {
    dates: table.dates.slice(1),
    prices: Object.fromEntries(Object.entries(table.prices).map(([symbol, series]) => [symbol, returnsOf(series)])),
  };
  const study = { lookback: 40, rebalance: 20, strategies: "gmv" };
  const [expected, actual] = [
    await backtest({ ...study, priceTable: table }),
    await backtest({ ...study, returns: tempFile("r.csv", csvOf(returns)) }),
  ];
  expect(actual.dates).toEqual(expected.dates);
  expect(actual.strategies[0].metrics.sharpe).toBeCloseTo(expected.strategies[0].metrics.sharpe, 9);
});

it("sets each window's promise against the returns that followed it", async () => {
  // Both windows have returns of mean 0.01 and standard deviation 0.02, or 0 and 0.1: a VaR of 2.29%, then 16.4%.
  const priceTable = tableOf({ A: pricesFrom([0.01, -0.01, 0.03, -0.1, 0, 0.1, -0.15]) });
  const study = {
    priceTable,
    lookback: 4,
    rebalance: 3,
    execution: "same-close",
    maxStale: 1,
    periodsPerYear: 100,
    strategies: "ew",
  };
  const [{ statistics, riskContributions }] = (await backtest(study)).strategies;
  expect(statistics.varTest).toMatchObject({ observations: 4, breaches: 1 });
  const volatility = Math.sqrt((100 * (3 * 0.02 ** 2 + 0.1 ** 2)) / 4);
  expect(statistics.inSample.volatility).toBeCloseTo(volatility, 12);
  expect(statistics.inSample.sharpe).toBeCloseTo((100 * 0.0075) / volatility, 12);
  expect(riskContributions.A).toBeCloseTo(1, 12);
});

it("chooses in a walk what `optimize` chooses in that window", async () => {
  const { strategies } = await backtest({ ...STUDY, strategies: "de-mpt:iterations=20" });
  const { decided, weights } = strategies[0].rebalances[2];
  expect(
    (await optimize({ priceTable: table, to: decided, lookback: 40, strategies: "de-mpt:iterations=20" })).strategies[0]
      .weights,
  ).toEqual(weights);
});

it("simulates a market with a mean of zero and the data's covariance plus a tenth of noise", async () => {
  const priceTable = randomTable(2, { assets: 2, bars: 6000 });
  const momentsOf = async (simulate) => {
    let seen = {};
    const allocate = ({ mean, covariance }) => {
      seen = { mean, covariance };
      return {};
    };
    const { data } = await optimize({ priceTable, simulate, strategies: { name: "spy", allocate } });
    expect(data.isSimulated).toBe(simulate);
    return seen;
  };
  const [real, simulated] = [await momentsOf(false), await momentsOf(true)];
  // Three standard errors.
  expect(Math.abs(simulated.covariance[0][0] / real.covariance[0][0] - 1.1)).toBeLessThan(0.06);
  expect(Math.abs(simulated.covariance[0][1] - real.covariance[0][1])).toBeLessThan(
    0.045 * Math.sqrt(real.covariance[0][0] * real.covariance[1][1]),
  );
  expect(Math.abs(simulated.mean[0])).toBeLessThan(3 * Math.sqrt(simulated.covariance[0][0] / 6000));
});

it("keeps odd symbols as plain keys", async () => {
  const prices = tempFile("p.csv", csvOf(table).replace("Date,A,B,C,D", "Date,__proto__,constructor,7203,</script>"));
  const { strategies } = await backtest({ prices, lookback: 40, strategies: "ew:bounds={7203:[0,0.1]}" });
  const weights = Object.entries(strategies[0].rebalances[0].weights).map(
    ([symbol, weight]) => `${symbol} ${weight.toFixed(9)}`,
  );
  expect(weights.sort()).toEqual([
    "7203 0.100000000",
    "</script> 0.300000000",
    "__proto__ 0.300000000",
    "constructor 0.300000000",
  ]);
});

it("reports progress and stops on a signal", async () => {
  const controller = new AbortController();
  const shares = [];
  const onProgress = (share) => shares.push(share) && controller.abort(new Error("enough"));
  const study = { ...STUDY, rebalance: 1, strategies: "de-mpt:patience=0,iterations=5000", workers: 2 };
  await expect(backtest(study, { signal: controller.signal, onProgress })).rejects.toThrow("enough");
  expect(shares).toHaveLength(1);
  expect(shares[0]).toBeLessThan(1);
});

it.each([
  [{ dates: ["2024-01-02", "2024-01-01"], prices: { A: [1, 2] } }, /2024-01-01 after 2024-01-02/],
  [{ dates: ["2024-02-30"], prices: { A: [1] } }, /date "2024-02-30"/],
  [{ dates: ["2024-01-02"], prices: { A: [1, 2] } }, /2 prices of A for 1 dates/],
  [{ dates: ["2024-01-02"], prices: { A: [0] } }, /price of 0 for A on 2024-01-02/],
])("refuses the price table %j", (priceTable, message) => expect(backtest({ priceTable })).rejects.toThrow(message));
