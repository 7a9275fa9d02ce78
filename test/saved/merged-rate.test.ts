import { expect, it } from "vitest";
import { backtestSchema } from "../../src/config/schema.js";
import { mergeBacktests } from "../../src/saved/merge.js";
import { runBacktest } from "../../src/study/backtest/run-backtest.js";
import { average, deviationOf } from "../support/textbook.js";

it("counts the rate of an unfinished last month by its days, in merged runs as in the runs themselves", async () => {
  const dates = ["2023-01-31", "2023-02-28", "2023-03-31", "2023-04-28", "2023-05-31", "2023-06-30", "2023-07-07"];
  const prices = [100, 102, 101, 105, 104, 108, 108.5];
  const strategies = [{ name: "fixed", weights: { A: 1 } }];
  const keys = { priceTable: { dates, prices: { A: prices } }, start: "first", riskFree: 0.12, strategies };
  const run = await runBacktest(backtestSchema.parse(keys), {});
  const merged = mergeBacktests([1, 2].map((id) => ({ id, run })));

  const rates = [0.01, 0.01, 0.01, 0.01, 0.01, (0.12 * 7) / 365.25];
  const excess = rates.map((rate, i) => prices[i + 1] / prices[i] - 1 - rate);
  const sharpe = (Math.sqrt(12) * average(excess)) / deviationOf(excess);
  expect(run.strategies[0].metrics.sharpe).toBeCloseTo(sharpe, 10);
  expect(merged.strategies[0].metrics.sharpe).toBeCloseTo(sharpe, 10);
});
