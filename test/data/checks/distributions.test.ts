import { describe, expect, test } from "vitest";
import { dayNumber } from "../../../src/common/dates.js";
import {
  checkAdjustedCloses,
  limitAdjustmentWarnings,
  rebuildAdjustedCloses,
  yieldsOf,
} from "../../../src/data/checks/distributions.js";
import { weekdays } from "../../support/yahoo-server.js";

const DATES = weekdays("2021-01-04", 60);
const wiggle = (row) => 1 + 0.004 * Math.sin(row * 2.1);

/**
 * A fund that is worth 100 x wiggle with everything reinvested. By row: `paid` really leaves the price, `counted` is
 * what the source adjusts for, and `listed` is what it lists.
 */
function fund({ paid = {}, counted = paid, listed = {} }) {
  let kept = 1;
  const closes = DATES.map((_, row) => {
    if (paid[row]) kept -= paid[row] / (100 * wiggle(row - 1));
    return 100 * wiggle(row) * kept;
  });
  const factorAt = (row) =>
    Object.entries(counted).reduce((f, [at, cash]) => (at > row ? f * (1 - cash / closes[at - 1]) : f), 1);
  const actions = Object.entries(listed).flatMap(([row, kinds]) =>
    Object.entries(kinds).map(([kind, value]) => ({ date: DATES[row], kind, value })),
  );
  const adjustedCloses = closes.map((close, row) => close * factorAt(row));
  return { symbol: "FUND", days: DATES.map(dayNumber), closes, adjustedCloses, actions };
}

const details = (history, range) => checkAdjustedCloses(history, range).findings.map(({ detail }) => detail);

function expectTrueReturns(history) {
  const { adjustedCloses } = rebuildAdjustedCloses(history);
  expect(adjustedCloses).toHaveLength(DATES.length);
  for (const [row, price] of adjustedCloses.entries()) {
    expect(price / adjustedCloses[0]).toBeCloseTo(wiggle(row), 10);
  }
}

const TWICE = { paid: { 30: 21 }, counted: { 30: 41 }, listed: { 30: { dividend: 21, "capital-gain": 20 } } };

describe("a wrong adjusted close", () => {
  test("is named with the size of its error, and rebuilt, in a case worked by hand", () => {
    const history = {
      symbol: "FUND",
      days: ["2020-01-02", "2020-01-03", "2020-01-06", "2020-01-07"].map(dayNumber),
      closes: [100, 100, 79.2, 79.2],
      adjustedCloses: [61, 61, 79.2, 79.2],
      actions: [
        { date: "2020-01-06", kind: "dividend", value: 20 },
        { date: "2020-01-06", kind: "capital-gain", value: 19 },
      ],
    };
    const { findings, warnings } = checkAdjustedCloses(history);
    const detail = "+29.84% for -1.00%: a capital gain is counted twice";
    expect(findings).toEqual([{ code: "wrong-adjustment", symbol: "FUND", date: "2020-01-06", until: null, detail }]);
    expect(warnings[0].message).toMatch(/FUND .* 2020-01-06 .*\+29.84% in all for -1.00%.*--rebuild-adjusted/);
    const rebuilt = rebuildAdjustedCloses(history);
    expect([...rebuilt.adjustedCloses]).toEqual([80, 80, 79.2, 79.2].map((price) => expect.closeTo(price, 10)));
    expect(rebuilt.warnings).toMatchObject([{ code: "rebuilt-adjusted-close", symbols: ["FUND"] }]);
  });

  test.each([
    ["a capital gain is counted twice", TWICE],
    [
      "a capital gain is left out",
      { paid: { 9: 9 }, counted: { 9: 1 }, listed: { 9: { dividend: 1, "capital-gain": 8 } } },
    ],
    ["a distribution is left out", { paid: { 9: 0.3 }, counted: {}, listed: { 9: { dividend: 0.3 } } }],
    ["adjusted without a distribution", { counted: { 9: 2 } }],
    ["another amount than was paid", { paid: { 9: 3 }, counted: { 9: 1 }, listed: { 9: { dividend: 3 } } }],
  ])("%s", (fault, made) => {
    expect(details(fund(made))).toEqual([expect.stringContaining(fault)]);
    expectTrueReturns(fund(made));
  });

  test("a gain too small to show in the price is read like the fund's large ones", () => {
    const listed = { ...TWICE.listed, 9: { dividend: 0.5, "capital-gain": 0.2 } };
    const history = fund({ paid: { 9: 0.5, 30: 21 }, counted: { 9: 0.7, 30: 41 }, listed });
    expect(details(history)).toHaveLength(2);
    expectTrueReturns(history);
  });

  test("counts only where both of its rows are in the range", () => {
    expect(details(fund(TWICE), { from: DATES[29], to: DATES[30] })).toHaveLength(1);
    expect(details(fund(TWICE), { from: DATES[30] })).toEqual([]);
    expect(details(fund(TWICE), { to: DATES[29] })).toEqual([]);
  });

  test("cannot be rebuilt from a distribution that exceeds the price", () => {
    const history = fund({ paid: { 9: 80 }, counted: { 9: 2 }, listed: { 9: { dividend: 110 } } });
    expect(details(history)).toEqual([expect.stringContaining("no less than the price")]);
    expect(() => rebuildAdjustedCloses(history)).toThrow(/FUND cannot be rebuilt.*2021-01-15.*--from/);
    expect(rebuildAdjustedCloses(history, { from: DATES[9] }).adjustedCloses.every((price) => price > 0)).toBe(true);
  });

  test("of many symbols makes a few warnings that name them all", () => {
    const all = [..."ABCDEF"].flatMap((symbol) => checkAdjustedCloses({ ...fund(TWICE), symbol }).warnings);
    expect(limitAdjustmentWarnings(all).map(({ symbols }) => symbols.join(""))).toEqual(["A", "B", "C", "DEF"]);
  });
});

describe("a right adjusted close passes, and is rebuilt as it was", () => {
  test.each([
    ["a dividend", { paid: { 9: 2 }, listed: { 9: { dividend: 2 } } }],
    ["a gain beside a smaller dividend", { paid: { 9: 9 }, listed: { 9: { dividend: 1, "capital-gain": 8 } } }],
    ["a gain beside a larger dividend", { paid: { 9: 14 }, listed: { 9: { dividend: 8, "capital-gain": 6 } } }],
    ["a gain within the dividend", { paid: { 9: 8 }, listed: { 9: { dividend: 8, "capital-gain": 6 } } }],
    ["a small gain beside it", { paid: { 9: 1.1 }, listed: { 9: { dividend: 1, "capital-gain": 0.1 } } }],
    ["a small gain within it", { paid: { 9: 1 }, listed: { 9: { dividend: 1, "capital-gain": 0.1 } } }],
    ["a split that the closes are adjusted for", { listed: { 9: { split: 4 } } }],
  ])("%s", (_, made) => {
    expect(checkAdjustedCloses(fund(made))).toEqual({ findings: [], warnings: [] });
    expectTrueReturns(fund(made));
  });

  test.each([
    [2, true],
    [2, false],
    [0.1, false],
    [1.05, true],
  ])("closes as traded across a split of %d (listed: %s)", (split, isListed) => {
    const history = fund({ listed: isListed ? { 9: { split } } : {} });
    history.closes = history.closes.map((close, row) => (row < 9 ? close * split : close));
    expect(details(history)).toEqual([]);
    expectTrueReturns(history);
  });

  test("an ex-date without a price", () => {
    const history = fund({ paid: { 9: 2 }, listed: { 9: { dividend: 2 } } });
    history.closes[9] = Number.NaN;
    expect(details(history)).toEqual([]);
    expect(rebuildAdjustedCloses(history).adjustedCloses[9]).toBeNaN();
  });

  test("small adjusted closes rounded to cents", () => {
    const history = fund({ paid: { 9: 2 }, listed: { 9: { dividend: 2 } } });
    history.adjustedCloses = history.adjustedCloses.map((price) => Number((price / 77).toFixed(2)));
    expect(details(history)).toEqual([]);
  });

  test("reinvestment at the next close, as CRSP has it", () => {
    const days = ["2020-01-02", "2020-01-03"].map(dayNumber);
    const actions = [{ date: "2020-01-03", kind: "dividend", value: 20 }];
    expect(details({ symbol: "A", days, closes: [100, 90], adjustedCloses: [90 / 1.1, 90], actions })).toEqual([]);
  });
});

describe("a dividend is held against the price's drop", () => {
  const codes = (history) => checkAdjustedCloses(history).findings.map(({ code }) => code);
  const each = (cash) => ({ 9: cash, 24: cash, 39: cash });

  test.each([
    ["in pence", { paid: { 9: 0.3 }, listed: { 9: { dividend: 30 } } }, 0.3],
    ["above the price", { paid: { 9: 2 }, listed: { 9: { dividend: 200 } } }, 2],
    ["in pounds, for a price in pence", { paid: { 9: 1 }, listed: { 9: { dividend: 0.01 } } }, 1],
    ["in another currency", { paid: each(0.8), listed: each({ dividend: 1 }) }, 0.8],
  ])("one %s leaves a right adjusted close alone", (_, made, paid) => {
    const history = fund(made);
    expect([...new Set(codes(history))]).toEqual(["wrong-dividend"]);
    expect(checkAdjustedCloses(history).warnings[0].message).not.toContain("--rebuild-adjusted");
    expectTrueReturns(history);
    expect(yieldsOf(history)[9]).toBeCloseTo(paid / history.closes[9], 10);
  });

  test.each([
    ["100 times too large", { paid: { 9: 0.22 }, counted: { 9: 22 }, listed: { 9: { dividend: 22 } } }],
    ["1000 times too large", { paid: { 9: 2 }, counted: {}, listed: { 9: { dividend: 2000 } } }],
    ["left out", { paid: { 9: 1 }, counted: { 9: 0.01 }, listed: { 9: { dividend: 1 } } }],
    ["before the split", { paid: { 9: 2 }, counted: { 9: 8 }, listed: { 9: { dividend: 8, split: 4 } } }],
  ])("an adjusted close is put right: %s", (fault, made) => {
    expect(details(fund(made))).toEqual([expect.stringContaining(fault)]);
    expectTrueReturns(fund(made));
  });

  test.each([
    ["a large one that the price shows", { paid: { 9: 30 }, listed: { 9: { dividend: 30 } } }],
    [
      "one that the price shows two days late",
      { paid: { 11: 30 }, counted: { 9: 30 }, listed: { 9: { dividend: 30 } } },
    ],
    ["a modest one that good news hides", { counted: { 9: 6 }, listed: { 9: { dividend: 6 } } }],
    ["one for each old share of a split", { paid: { 9: 0.5 }, listed: { 9: { dividend: 2, split: 4 } } }],
  ])("%s passes", (_, made) => {
    expect(codes(fund(made))).toEqual([]);
  });
});
