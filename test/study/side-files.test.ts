import { describe, expect, it } from "vitest";
import { backtest, orders } from "../../src/index.js";
import { workbook } from "../data/files/support.js";
import { runCli, tempFile, tempFolder } from "../support/cli.js";

const DATES = ["2023-01-31", "2023-02-28", "2023-03-31", "2023-04-30"];
const PRICES = [["Date", "A", "B"], ...DATES.map((date, i) => [date, [100, 110, 121, 121][i], 53 - i])];
const prices = tempFile("prices.csv", PRICES.join("\n"));
const STUDY = { rebalance: 1, start: "first", execution: "same-close" };

describe("one workbook", () => {
  const book = tempFile(
    "book.xlsx",
    workbook({
      Prices: PRICES,
      Bills: [["Date", "1 Mo", "3 Mo"], ...DATES.map((date) => [date, 6, 12])],
      Plan: [
        ["Date", "a", "Cash"],
        [DATES[0], 0.5, 0.5],
      ],
      Savings: [
        ["Date", "Type", "Amount"],
        [DATES[1], "Withdrawal", 55],
      ],
    }),
  );
  const study = { ...STUDY, prices: [book], riskFree: book, strategies: [{ name: "from-file", path: book }] };

  it("gives each role its own sheet and column", async () => {
    const choices = { sheet: "Prices,risk-free=Bills,weights=Plan", column: "risk-free=3 Mo" };
    const { strategies } = await backtest({ ...study, ...choices, flows: book, initial: 1000 });
    // Half earns 10%, 10% and 0%, and half 1% a month.
    expect(strategies[0].money.finalValue).toBeCloseTo((1055 - 55) * 1.055 * 1.005, 9);
  });

  it("does not read the prices' sheet as another file's", () =>
    expect(backtest({ ...study, sheet: "Prices" })).rejects.toThrow("--sheet weights=NAME"));
});

it("sells a holding that is in the cache and not among the policy's assets", async () => {
  const db = `${tempFolder()}/cache.db`;
  expect((await runCli(["data", "import", prices, "--db", db])).stderr).not.toMatch(/error/i);
  const study = { db, offline: true, strategies: ["fixed:weights={B:1}"] };
  for (const holdings of [tempFile("held.csv", "symbol,quantity\na,50"), { A: 50 }]) {
    const { positions } = await orders({ ...study, holdings });
    expect(Object.fromEntries(positions.map(({ symbol, shares }) => [symbol, shares]))).toEqual({ A: -50, B: 121 });
  }
  const unknown = tempFile("held.csv", "symbol,quantity\nZZZ,50");
  await expect(orders({ ...study, holdings: unknown })).rejects.toThrow("row 2: there are no prices for ZZZ");
});

describe("a file that is piped in", () => {
  const run = (input, ...flags) =>
    runCli(
      [
        "backtest",
        "--rebalance",
        "1",
        "--start",
        "first",
        "--execution",
        "same-close",
        "--no-save",
        "--json",
        ...flags,
      ],
      { input },
    );
  const totalReturnOf = ({ stdout }) => JSON.parse(stdout).strategies[0].metrics.totalReturn;

  it("is asked about its short positions", async () => {
    const weights = `Date,Symbol,Side,Weight\n${DATES[0]},A,Long,0.6\n${DATES[0]},B,Short,0.4`;
    const { stderr } = await run(weights, "--prices", prices, "--strategy", "from-file:path=-");
    expect(stderr).toContain("calls some positions short");
  });

  it("has its symbols matched", async () => {
    const plan = tempFile("plan.csv", `Date,A\n${DATES[0]},1`);
    const result = await run(
      PRICES.join("\n"),
      "--prices",
      "-",
      "--symbols",
      "a",
      "--strategy",
      `from-file:path=${plan}`,
    );
    expect(totalReturnOf(result)).toBeCloseTo(121 / 100 - 1, 12);
  });
});
