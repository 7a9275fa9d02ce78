import { describe, expect, it } from "vitest";
import { addDays, weekday } from "../../src/common/dates.js";
import { backtest } from "../../src/index.js";
import { runCli, tempFile, tempFolder } from "../support/cli.js";
import { codesOf, csvOf, randomTable } from "../support/markets.js";
import { expectAll, returnsOf } from "../support/textbook.js";

const daily = randomTable(1, { assets: 2, bars: 523 });
const { dates } = daily;
const rowsWhere = (passes) => [...dates.keys()].filter((row) => passes(dates[row], dates[row + 1]));
const MONTH_ENDS = rowsWhere((date, next) => date.slice(0, 7) !== next?.slice(0, 7));
const FRIDAYS = rowsWhere((date) => weekday(date) === 4);
const STAMPS = {
  "last trading day": (date) => date,
  "first day": (date) => `${date.slice(0, 8)}01`,
  "last calendar day": (date) => addDays(`${addDays(date, 5).slice(0, 8)}01`, -1),
};
const fileOf = (symbol, rows, stamp = (date) => date) =>
  tempFile(
    "p.csv",
    csvOf({
      dates: rows.map((row) => stamp(dates[row])),
      prices: { [symbol]: rows.map((row) => daily.prices[symbol][row]) },
    }),
  );
const EVERY_BAR = { start: "first", execution: "same-close", rebalance: 1 };
const MIX = { ...EVERY_BAR, strategies: "fixed:weights={A:0.6,B:0.4}" };
const [a, b] = ["A", "B"].map((symbol) => returnsOf(MONTH_ENDS.map((row) => daily.prices[symbol][row])));
const MONTHLY_MIX = a.map((value, month) => 0.6 * value + 0.4 * b[month]);

it.each(Object.keys(STAMPS))("lines a monthly file dated on the %s up with another", async (stamp) => {
  const result = await backtest({ ...MIX, prices: [fileOf("A", MONTH_ENDS), fileOf("B", MONTH_ENDS, STAMPS[stamp])] });
  expectAll(result.strategies[0].returns, MONTHLY_MIX);
  expect(result.warnings).toEqual([]);
});

it("keeps each period's last price when asked, and else says to ask", async () => {
  const prices = [fileOf("A", [...dates.keys()]), fileOf("B", MONTH_ENDS, STAMPS["first day"])];
  const result = await backtest({ ...MIX, prices, frequency: "monthly" });
  expectAll(result.strategies[0].returns, MONTHLY_MIX);
  expect(result.data.periodsPerYear).toBe(12);
  expect(codesOf(await backtest({ ...MIX, prices }))).toContain("mixed-frequencies");
  await expect(backtest({ prices: prices[1], frequency: "weekly" })).rejects.toThrow(/faster than the prices/);
});

describe("a series against itself", () => {
  const all = [...dates.keys()];
  const study = { ...EVERY_BAR, strategies: "fixed:weights.A=1", riskFree: 0.03 };
  it.each([
    ["weekly", all, undefined, FRIDAYS, undefined],
    ...Object.entries(STAMPS).flatMap(([name, stamp]) => [
      [`monthly on the ${name}`, all, undefined, MONTH_ENDS, stamp],
      [`both monthly, one on the ${name}`, MONTH_ENDS, stamp, MONTH_ENDS, undefined],
      [`daily against months on the ${name}`, MONTH_ENDS, stamp, all, undefined],
    ]),
  ])("has a beta of 1 and no alpha: %s", async (_, rows, stamp, otherRows, otherStamp) => {
    const { strategies } = await backtest({
      ...study,
      prices: fileOf("A", rows, stamp),
      benchmark: fileOf("A", otherRows, otherStamp),
    });
    const { beta, alpha, trackingError } = strategies[0].metrics;
    expectAll([beta, alpha, trackingError], [1, 0, 0], 11);
  });

  it("gives a slower benchmark the figures of its own bars, in a merged report too", async () => {
    const [prices, benchmark] = [fileOf("A", all), fileOf("A", FRIDAYS)];
    const db = `${tempFolder()}/runs.db`;
    const { strategies } = await backtest({ ...study, riskFree: 0, prices, benchmark, db, save: true });
    const [alone] = (await backtest({ ...study, riskFree: 0, prices: benchmark, db, save: true })).strategies;
    for (const name of ["cagr", "volatility", "sharpe", "var"])
      expect(strategies[1].metrics[name]).toBeCloseTo(alone.metrics[name], 11);
    expect(strategies[0].statistics.versusBaseline.difference).toBeCloseTo(0, 11);

    await backtest({ ...study, riskFree: 0, prices, start: "2024-06-01", db, save: true });
    const merged = JSON.parse((await runCli(["report", "1", "3", "--db", db, "--json"])).stdout);
    expectAll([merged.strategies[0].metrics.beta, merged.strategies[2].metrics.beta], [1, 1], 11);
  });

  it("refuses a slower benchmark that ends early", async () => {
    const short = { ...study, prices: fileOf("A", all), benchmark: fileOf("A", FRIDAYS.slice(0, -4)) };
    await expect(backtest(short)).rejects.toThrow(/has no price from 2025-11-28 to 2025-12-31/);
  });
});
