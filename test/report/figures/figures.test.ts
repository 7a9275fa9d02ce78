import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { dayNumber } from "../../../src/common/dates.js";
import { calendarReturns } from "../../../src/report/figures/calendar.js";
import { drawdownEpisodes } from "../../../src/report/figures/episodes.js";
import { medianScores } from "../../../src/report/figures/grid-scores.js";
import { histogramOf } from "../../../src/report/figures/histogram.js";
import { layersOf } from "../../../src/report/figures/layers.js";
import { thin } from "../../../src/report/figures/thin.js";
import { logTicksOf, ticksOf } from "../../../src/report/figures/ticks.js";
import { rollingOf, rollingWindow, underwaterOf, wealthOf } from "../../../src/report/figures/tracks.js";

const near = (values) => values.map((value) => (value === null ? null : expect.closeTo(value, 10)));
const someReturns = fc.array(
  fc.integer({ min: -9000, max: 9000 }).map((n) => n / 1e4),
  { minLength: 1, maxLength: 300 },
);
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 6 });

test("wealth and drawdown start at the first trade, which counts as a peak", () => {
  expect(wealthOf([-0.5, 0.5, 1, -1])).toEqual([1, 0.5, 0.75, 1.5, 0]);
  expect(underwaterOf([-0.5, 0.5, 1, -1])).toEqual([0, -0.5, -0.25, 0, -1]);
});

test("calendar returns compound, and stop with the record", () => {
  const dates = ["2020-12-30", "2020-12-31", "2021-01-04", "2021-03-01", "2022-01-03"];
  const returns = [0.1, 0.1, -0.5, 0.2];
  expect([...calendarReturns(returns, dates, "year")]).toEqual([
    ["2020", ...near([0.21])],
    ["2021", ...near([-0.4])],
  ]);
  const months = calendarReturns(returns, dates, "month");
  expect([...months.keys()]).toEqual(["2020-12", "2021-01", "2021-03"]);
  expect([...months.values()]).toEqual(near([0.21, -0.5, 0.2]));
});

describe("rolling figures", () => {
  test("match a hand calculation", () => {
    // The windows have means of 0.02 and 0.04, and deviations of 0.01 and the root of 0.0007; a year has 4 bars.
    const { sharpe, volatility } = rollingOf([0.01, 0.02, 0.03, 0.07], 3, 4, 0.04);
    expect(volatility).toEqual(near([null, null, null, 0.02, 2 * Math.sqrt(0.0007)]));
    expect(sharpe).toEqual(near([null, null, null, 2, 0.06 / Math.sqrt(0.0007)]));
  });

  test("have no ratio in a flat stretch after a wild one", () => {
    const { sharpe, volatility } = rollingOf([5, -0.9, 0.1, 0.1, 0.1], 3, 252, 0);
    expect([sharpe[5], volatility[5]]).toEqual([null, 0]);
  });

  test("use a year, three of months, or half of a short record", () => {
    const windows = [
      [2000, 252],
      [300, 252],
      [120, 12],
      [23, 252],
    ].map(([bars, yearly]) => rollingWindow(bars, yearly));
    expect(windows).toEqual([252, 150, 36, undefined]);
  });
});

describe("drawdown episodes", () => {
  test("match a hand calculation", () => {
    // Wealth: 1, 0.75, 1.5, 1.5, 0.75, 0.375, 1.5, 0.75.
    expect(drawdownEpisodes([-0.25, 1, 0, -0.5, -0.5, 3, -0.5])).toEqual([
      { peak: 3, trough: 5, recovery: 6, depth: 0.75 },
      { peak: 6, trough: 7, recovery: null, depth: 0.5 },
      { peak: 0, trough: 1, recovery: 2, depth: 0.25 },
    ]);
    expect(drawdownEpisodes([0.1, 0])).toEqual([]);
  });

  test("end when rounding alone keeps wealth under its peak", () => {
    expect(drawdownEpisodes([-0.3, 1 / 0.7 - 1 - 1e-15])[0].recovery).toBe(2);
  });

  test("start with the greatest fall between any two bars", () => {
    check(someReturns, (returns) => {
      let deepest = 0;
      for (let from = 0; from < returns.length; from++) {
        for (let to = from, left = 1; to < returns.length; to++) {
          left *= 1 + returns[to];
          deepest = Math.max(deepest, 1 - left);
        }
      }
      expect(drawdownEpisodes(returns)[0]?.depth ?? 0).toBeCloseTo(deepest, 10);
    });
  });
});

describe("the histogram", () => {
  test("matches a count by hand", () => {
    const counted = histogramOf([-0.03, -0.001, 0, 0.019, 0.02, 0.06]);
    expect(counted).toEqual({ first: -2, width: 0.02, counts: [1, 1, 2, 1, 0, 1] });
    expect(histogramOf([0, 0]).counts).toEqual([2]);
  });

  test("holds every return, and keeps losses apart from gains", () => {
    check(someReturns, (returns) => {
      const { first, counts } = histogramOf(returns);
      const total = (some) => some.reduce((sum, count) => sum + count, 0);
      expect(total(counts)).toBe(returns.length);
      expect(total(counts.slice(0, Math.max(0, -first)))).toBe(returns.filter((value) => value < 0).length);
      expect(counts.length).toBeLessThan(103);
    });
  });
});

describe("thinning", () => {
  test("keeps both ends and each column's extremes, in order", () => {
    check(someReturns, fc.integer({ min: 1, max: 40 }), (values, stretches) => {
      const columns = [values, values.map((value) => Math.sin(40 * value))];
      const kept = thin(columns, stretches);
      expect([kept[0], kept.at(-1)]).toEqual([0, values.length - 1]);
      expect(kept).toEqual([...new Set(kept)].sort((a, b) => a - b));
      expect(kept.length).toBeLessThanOrEqual(stretches + 6);
      for (const column of columns)
        for (const end of [Math.min, Math.max]) expect(end(...kept.map((row) => column[row]))).toBe(end(...column));
    });
  });

  test("keeps a lesser spike too", () => {
    const values = Array.from({ length: 1000 }, (_, i) => ({ 123: 1, 777: 0.3 })[i] ?? 0);
    expect(thin([values], 10)).toEqual(expect.arrayContaining([123, 777]));
  });
});

describe("layers of weights", () => {
  test("keep other longs, other shorts and cash apart", () => {
    const layers = layersOf(
      [
        [0.1, 0.9, -0.2, 0],
        [0.3, 1.2, -0.1, 0],
      ],
      1,
    );
    expect(layers).toEqual([
      { asset: 1, values: [0.9, 1.2] },
      { asset: "other long", values: [0.1, 0.3] },
      { asset: "other short", values: [-0.2, -0.1] },
      { asset: "cash", values: near([0.2, -0.4]) },
    ]);
  });

  test("name a brief large bet before a steady small one", () => {
    const portfolios = Array.from({ length: 100 }, (_, i) => (i === 50 ? [0.05, 0.95] : [0.05, 0]));
    expect(layersOf(portfolios, 1)[0].asset).toBe(1);
  });
});

test("a bankrupt candidate drags its place down whatever its score", () => {
  const candidate = (rank, place, median, status = "ok") => ({ rank, place, score: { median }, trials: [{ status }] });
  const candidates = [
    ...[candidate(1, "a", 3), candidate(3, "a", 1), candidate(6, "a", 9, "bankrupt")],
    ...[candidate(2, "b", 2), candidate(4, "b", 0.5)],
    candidate(5, "c", 9, "bankrupt"),
  ];
  expect(Object.fromEntries(medianScores(candidates, ({ place }) => place))).toEqual({ a: 1, b: 1.25, c: null });
});

test("ticks are round, and say where they stand", () => {
  const labels = (ticks) => ticks.map(({ label }) => label);
  const dates = (from, to) => ticksOf("date", dayNumber(from), dayNumber(to), 4);
  expect(labels(ticksOf("percent", -0.012, 0.003, 4))).toEqual(["-1.0%", "-0.5%", "0%"]);
  expect(labels(ticksOf("whole", 0, 1.3, 9))).toEqual(["0", "1"]);
  expect(labels(ticksOf("number", 0, 4e-9, 2))).toEqual(["0", "2e-9", "4e-9"]);
  expect(labels(logTicksOf(-0.4, 1.1, 6))).toEqual(["0.5", "1", "2", "5", "10"]);
  expect(logTicksOf(-12.5, -0.5, 3)).toEqual([
    { at: -12, label: "1e-12" },
    { at: -8, label: "1e-8" },
    { at: -4, label: "0.0001" },
  ]);
  expect(labels(dates("2016-01-02", "2022-09-26"))).toEqual(["2018", "2020", "2022"]);
  expect(dates("2019-11-15", "2020-05-01")[0]).toEqual({ at: dayNumber("2020-01-01"), label: "Jan 2020" });
  expect(labels(dates("2020-02-28", "2020-03-01"))).toEqual(["28 Feb", "29 Feb", "1 Mar"]);
});
