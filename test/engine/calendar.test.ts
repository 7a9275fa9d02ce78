import { describe, expect, it } from "vitest";
import { addDays, weekday } from "../../src/common/dates.js";
import { panelFromTable } from "../../src/data/price-table.js";
import { findBars, inferPeriodsPerYear } from "../../src/engine/bars.js";
import { createSchedule } from "../../src/engine/schedule.js";
import { backtest } from "../../src/index.js";
import { codesOf, randomTable, tableOf, weekdays } from "../support/markets.js";

const everyDays = (step, length, from = "2024-01-01") => Array.from({ length }, (_, i) => addDays(from, i * step));

describe("schedules", () => {
  const dates = weekdays(280, "2023-12-20");
  const roundsOf = (timing) =>
    createSchedule(dates, { lookback: 3, expanding: false, offset: 0, execution: "next-close", ...timing }).periods;

  it.each([
    ["weekly", ["2023-12-22", "2023-12-25", "2024-01-01", "2024-01-08"]],
    ["monthly", ["2023-12-22", "2024-01-01", "2024-02-01", "2024-03-01"]],
    ["quarterly", ["2023-12-22", "2024-01-01", "2024-04-01", "2024-07-01"]],
    ["yearly", ["2023-12-22", "2024-01-01", "2025-01-01"]],
    ["never", ["2023-12-22"]],
    [10, ["2023-12-22", "2024-01-05", "2024-01-19", "2024-02-02"]],
  ])("decides %s", (rebalance, expected) => {
    expect(
      roundsOf({ rebalance })
        .slice(0, 4)
        .map(({ last }) => dates[last]),
    ).toEqual(expected);
  });

  it("re-solves quarterly while rebalancing monthly", () => {
    const [, period] = roundsOf({ rebalance: "monthly", optimize: "quarterly" });
    expect(period.rebalances.map((bar) => dates[bar])).toEqual(["2024-01-01", "2024-02-01", "2024-03-01"]);
  });

  it("rolls, expands and starts late", () => {
    expect(roundsOf({ rebalance: 10 })[1]).toMatchObject({ first: 10, last: 12 });
    expect(roundsOf({ rebalance: 10, expanding: true })[1]).toMatchObject({ first: 0, last: 12 });
    expect(roundsOf({ rebalance: 10, offset: 4 })[1]).toMatchObject({ first: 14, last: 16 });
  });
});

describe("bars", () => {
  const barsOf = (dates, series, opening = 0) => {
    const prices = Object.fromEntries(
      series.map((has, i) => [`S${i}`, dates.map((date, row) => (has(date, row) ? 1 : null))]),
    );
    return findBars(panelFromTable({ dates, prices }), opening).map((row) => dates[row]);
  };
  const stock = (date) => weekday(date) < 5;
  const coin = () => true;
  const month = everyDays(1, 28);

  it("drops the weekends of a coin among stocks, and keeps those of coins", () => {
    expect(barsOf(month, [stock, stock, coin])).toEqual(month.filter(stock));
    expect(barsOf(month, [stock, coin])).toEqual(month.filter(stock));
    expect(barsOf(month, [stock, coin, coin])).toEqual(month);
    expect(barsOf(month, [coin, (_, row) => row !== 12])).toEqual(month);
  });

  it("does not count assets that are not listed yet or long gone", () => {
    const dates = weekdays(90);
    const late = (_, row) => row >= 80;
    expect(barsOf(dates, [coin, late, late, (_, row) => row < 10, (_, row) => row >= 40 && row < 50])).toEqual(dates);
  });

  it("goes on when most assets end at once", () => {
    const dates = weekdays(40);
    const early = (_, row) => row < 10;
    expect(barsOf(dates, [coin, early, early])).toEqual([...dates.slice(0, 10), ...dates.slice(22)]);
  });

  it("merges no months when most assets end, but drops a stray row between two", () => {
    const months = everyDays(30, 12);
    const early = (_, row) => row < 5;
    expect(barsOf(months, [coin, early, early])).toEqual(months);
    const stray = addDays(months[3], 21);
    const regular = (date) => date !== stray;
    expect(barsOf(months.toSpliced(4, 0, stray), [coin, regular, regular])).toEqual(months);
  });

  it("drops a holiday at the very start", () => {
    const fromSaturday = everyDays(1, 9, "2024-01-06");
    expect(barsOf(fromSaturday, [stock, stock, coin], 5)).toEqual(fromSaturday.filter(stock));
  });

  it("gives the same result with a stray row as without", async () => {
    const clean = randomTable(1);
    const prices = Object.entries(clean.prices).map(([symbol, series]) => [
      symbol,
      series.toSpliced(65, 0, symbol === "A" ? 5 : null),
    ]);
    const stray = {
      dates: clean.dates.toSpliced(65, 0, addDays(clean.dates[64], 2)),
      prices: Object.fromEntries(prices),
    };
    const [expected, actual] = await Promise.all(
      [clean, stray].map((priceTable) => backtest({ priceTable, lookback: 40, strategies: "gmv" })),
    );
    expect(actual.strategies).toEqual(expected.strategies);
    expect(codesOf(actual)).toContain("dates-skipped");
  });
});

it.each([
  [252, weekdays(40)],
  [252, everyDays(1, 56).filter((date) => ![4, 5].includes(weekday(date)))],
  [365, everyDays(1, 40)],
  [52, everyDays(7, 40)],
  [12, ["2024-01-31", "2024-02-29", "2024-03-28", "2024-04-30"]],
  [4, everyDays(91, 9)],
  [undefined, everyDays(1, 40).filter((date) => weekday(date) < 6)],
  [undefined, everyDays(14, 40)],
])("infers %s periods a year", (periods, dates) => {
  expect(inferPeriodsPerYear(dates)).toBe(periods);
});

describe("eligibility", () => {
  const prices = {
    MOVES: [1, 2, 3, 4, 5, 6, 7],
    HALF: [1, 1, 2, null, 3, 4, 5],
    MOSTLY: [1, 1, null, 1, 2, 3, 4],
    FLAT: [1, 1, 1, 1, 1, 2, 3],
    LATE: [null, 2, 3, 4, 5, 6, 7],
    ABSENT: [1, 2, 3, 4, null, 6, 7],
  };
  const run = (maxStale) => backtest({ priceTable: tableOf(prices), lookback: 5, strategies: "ew", maxStale });

  it("names each asset left out, and why", async () => {
    const { strategies, excluded, warnings } = await run(0.5);
    expect(strategies[0].rebalances[0].weights).toEqual({ MOVES: 0.5, HALF: 0.5 });
    expect(excluded.map(({ symbol, reason }) => `${symbol} ${reason}`)).toEqual([
      "MOSTLY stale",
      "FLAT stale",
      "LATE short-history",
      "ABSENT no-price",
    ]);
    expect(warnings.find(({ code }) => code === "excluded-stale").message).toContain("MOSTLY, FLAT");
  });

  it("leaves out an asset that never moved even with the check off", async () => {
    expect(Object.keys((await run(1)).strategies[0].rebalances[0].weights)).toEqual(["MOVES", "HALF", "MOSTLY"]);
  });
});
