import { expect, test } from "vitest";
import { backtestSchema } from "../../src/config/schema";
import { mergeBacktests } from "../../src/saved/merge";
import { toBacktestResult } from "../../src/study/backtest/result";
import { runBacktest } from "../../src/study/backtest/run-backtest";

const DATES = Array.from({ length: 40 }, (_, day) => new Date(Date.UTC(2021, 0, 1 + day)).toISOString().slice(0, 10));
const PRICES = {
  A: DATES.map((_, i) => 100 + 4 * Math.sin(i)),
  B: DATES.map((_, i) => 50 + Math.cos(2 * i) + i / 5),
  C: DATES.map((_, i) => (i < 20 ? 10 + (i % 2) / 10 : 40 + (i % 2))),
};
const holding = (weights, keys = {}) => ({ plugin: { name: "hold", allocate: () => weights }, ...keys });

function run({ without = [], ...options }) {
  const keep = (values) => values.filter((_, i) => !without.includes(i));
  const prices = Object.fromEntries(Object.entries(PRICES).map(([symbol, values]) => [symbol, keep(values)]));
  const base = { lookback: 5, rebalance: 5, periodsPerYear: 365, strategies: "ew", execution: "same-close" };
  return runBacktest(backtestSchema.parse({ priceTable: { dates: keep(DATES), prices }, ...base, ...options }), {});
}

async function merge(...studies) {
  const runs = await Promise.all(studies.map(run));
  return toBacktestResult(mergeBacktests(runs.map((one, i) => ({ id: i + 1, run: one }))));
}
const codes = ({ warnings }) => warnings.map(({ code }) => code);

test("runs over the same dates merge into what one run of all their strategies gives", async () => {
  const shared = { costBps: 20, riskFree: 0.03, lookback: 10 };
  const merged = await merge({ ...shared, strategies: ["ew", "gmv"] }, { ...shared, strategies: "rp" });
  const together = toBacktestResult(await run({ ...shared, strategies: ["ew", "gmv", "rp"] }));
  const names = ["ew #1", "gmv #1", "rp #2"];
  expect(merged.strategies).toEqual(together.strategies.map((strategy, i) => ({ ...strategy, name: names[i] })));
  expect(merged).toMatchObject({ dates: together.dates, windows: together.windows, comparison: { baseline: "ew #1" } });
  expect(codes(merged).filter((code) => code.startsWith("different"))).toEqual([]);
});

test("a longer run is cut, with its figures worked out again or left empty", async () => {
  const merged = await merge(
    { strategies: holding({ A: 1 }), costBps: 100, symbols: ["B", "A"] },
    { lookback: 15, to: DATES[30], symbols: ["A", "C"], benchmark: "B" },
  );
  expect(merged.dates).toEqual(DATES.slice(15, 31));
  expect(codes(merged)).toEqual(expect.arrayContaining(["different-periods", "different-data"]));
  const [cut, whole, benchmark] = merged.strategies;
  // The purchase and its cost came before these dates.
  expect(cut.metrics.totalReturn).toBeCloseTo(PRICES.A[30] / PRICES.A[14] - 1, 12);
  expect(cut.metrics.costs).toBeCloseTo(0, 12);
  expect(cut.metrics.beta).not.toBeNull();
  expect(cut.rebalances.map(({ executed, weights }) => [executed, weights])).toEqual(
    [14, 19, 24, 29].map((bar) => [DATES[bar], { A: 1 }]),
  );
  expect([cut.statistics.inSample.sharpe, cut.statistics.varTest, cut.riskContributions]).toEqual([null, null, {}]);
  expect(whole.rebalances[0].weights).toEqual({ A: 0.5, C: 0.5 });
  expect(whole.statistics.varTest.observations).toBe(16);
  expect(benchmark).toMatchObject({ name: "B #2", isBenchmark: true });
});

test("turnover and costs count the trades within the dates, and borrowing makes the costs unknown", async () => {
  const short = holding({ A: 1.2, B: -0.2 }, { minWeight: -1, maxWeight: 2 });
  const study = { strategies: ["ew", short], costBps: 50, borrowRate: 0.05 };
  const [long, levered] = (await merge(study, { lookback: 35 })).strategies;
  const growth = Object.values(PRICES).map((prices) => prices[34] / prices[29]);
  const total = growth[0] + growth[1] + growth[2];
  const traded = growth.reduce((sum, one) => sum + Math.abs(one / total - 1 / 3), 0);
  expect(long.metrics.turnover).toBeCloseTo(traded / 5, 12);
  expect(long.metrics.costs).toBeCloseTo(0.005 * traded, 12);
  expect([levered.status, levered.metrics.costs]).toEqual(["ok", null]);
});

test("a bar that one calendar lacks is compounded into the next", async () => {
  const merged = await merge({ strategies: holding({ A: 1 }) }, { without: [12, 13] }, { without: [22] });
  expect(merged.dates).toHaveLength(32);
  const [{ returns, metrics }] = merged.strategies;
  expect(returns[merged.dates.indexOf(DATES[14])]).toBeCloseTo(PRICES.A[14] / PRICES.A[11] - 1, 12);
  expect(metrics.totalReturn).toBeCloseTo(PRICES.A[39] / PRICES.A[4] - 1, 12);
});

test("a bankruptcy counts only within the dates", async () => {
  const short = { strategies: holding({ A: 1, C: -1 }, { minWeight: -1 }) };
  const statusWith = async (other) => (await merge(short, other)).strategies[0];
  expect(await statusWith({ to: DATES[19] })).toMatchObject({ status: "ok" });
  expect(await statusWith({ to: DATES[20] })).toMatchObject({ status: "bankrupt", metrics: { totalReturn: -1 } });
  expect(await statusWith({ lookback: 21 })).toMatchObject({ status: "failed", error: { date: DATES[20] } });
});

test("one benchmark and one risk-free rate serve for all", async () => {
  const merged = await merge({ benchmark: "B" }, { benchmark: "B", riskFree: 0.5 }, { benchmark: "A" });
  expect(merged.strategies.map(({ name, isBenchmark }) => (isBenchmark ? `[${name}]` : name)).join()).toBe(
    "ew #1,[B #1],ew #2,ew #3,A #3",
  );
  expect(merged.strategies[2].metrics.sharpe).toBeCloseTo(merged.strategies[0].metrics.sharpe, 9);
  expect(merged.strategies[2].statistics.inSample.sharpe).toBeNull();
  expect(codes(merged)).toContain("different-rates");
});

test("runs that share too little are refused", async () => {
  await expect(merge({ to: DATES[15] }, { lookback: 20 })).rejects.toThrow(/fewer than 2 returns/);
  await expect(merge({ without: [10, 12, 14, 16] }, { without: [11, 13, 15, 17] })).rejects.toThrow(/27 of 31 bars/);
});
