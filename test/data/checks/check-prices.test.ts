import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { addDays, dateOfDay, weekday } from "../../../src/common/dates.js";
import { checkPrices, summarizeFindings } from "../../../src/data/checks/check-prices.js";
import { randomStream } from "../../../src/numerics/random.js";

const EVERY_DAY = Array.from({ length: 280 }, (_, day) => addDays("2024-01-01", day));
const WEEKDAYS = EVERY_DAY.filter((date) => weekday(date) < 5);
const MONTH_ENDS = Array.from({ length: 60 }, (_, month) => dateOfDay(Date.UTC(2015, month + 1, 0) / 86_400_000));

/** Random walks named A, B, C and so on; `edit` rewrites the price of A on each row. */
function market(edit = (price, _row, _walk) => price, { dates = WEEKDAYS, sigma = 0.015, width = 3, seed = 1 } = {}) {
  const random = randomStream(seed);
  const symbols = Array.from({ length: width }, (_, i) => String.fromCharCode(65 + i));
  const walks = symbols.map(() => {
    let price = 100;
    return dates.map(() => (price *= Math.exp(sigma * random.normal())));
  });
  walks[0] = walks[0].map(edit);
  return { dates, symbols, prices: Float64Array.from(dates.flatMap((_, row) => walks.map((walk) => walk[row]))) };
}

const scaled =
  (factor, from, to = Infinity) =>
  (price, row) =>
    row >= from && row < to ? price * factor : price;
const found = (panel) => checkPrices(panel).map(({ code, symbol, date, until }) => [code, symbol, date, until]);
const at = (code, row, until = null) => [code, "A", WEEKDAYS[row], WEEKDAYS[until] ?? null];

test.each([
  ["a 5-for-1 split", scaled(1 / 5, 50), [at("likely-split", 50)]],
  ["a 2-for-1 split on the last day", scaled(1 / 2, 199), [at("likely-split", 199)]],
  ["a reverse split on the second day", scaled(10, 1), [at("likely-split", 1)]],
  [
    "a 3-for-2 split",
    (price, row, walk) => (row < 50 ? price : (price * walk[49]) / walk[50] / 1.5),
    [at("likely-split", 50)],
  ],
  ["pence for a week", scaled(100, 50, 55), [at("unit-flip", 50), at("unit-flip", 55)]],
  ["a lost thousands mark", scaled(1 / 1000, 50), [at("unit-flip", 50)]],
  ["a spike, once", scaled(2, 50, 51), [at("price-spike", 50)]],
  ["a jump near no ratio", scaled(1 / 2.45, 50), [at("price-jump", 50)]],
  ["ten equal prices", (price, row, walk) => (row >= 50 && row < 60 ? walk[50] : price), [at("stale-prices", 50, 59)]],
  ["a price frozen to the end", (price, row, walk) => (row >= 150 ? walk[150] : price), [at("stale-prices", 150, 199)]],
  ["a missing week", scaled(Number.NaN, 50, 55), [at("price-gap", 49, 55)]],
  ["an early end", scaled(Number.NaN, 195), [at("ends-early", 194)]],
  ["a bill fund that gains a cent a month", (_, row) => 91 + (row < 5 ? row : 5 + Math.floor(row / 21)) / 100, []],
  [
    "a bill fund whose prices stop and then catch up",
    (_, row) => 91 + (row > 50 && row < 100 ? 50 : row) / 100,
    [at("stale-prices", 50, 99)],
  ],
  ["nine equal prices", (price, row, walk) => (row >= 50 && row < 59 ? walk[50] : price), []],
  ["four missing days", scaled(Number.NaN, 50, 54), []],
  ["an end four days early", scaled(Number.NaN, 196), []],
  ["a late listing", scaled(Number.NaN, 0, 100), []],
  ["a fall of a quarter", scaled(0.75, 50), []],
  ["a price of 1 or 2", (_, row) => 1 + (Math.floor(row / 3) % 2), []],
])("%s", (_, edit, findings) => {
  expect(found(market(edit))).toEqual(findings);
});

test("the evidence is given", () => {
  const panel = { dates: WEEKDAYS.slice(0, 4), symbols: ["A"], prices: Float64Array.of(505, 500, 101, 102) };
  expect(checkPrices(panel)).toMatchObject([{ detail: "500 to 101, near 5-for-1" }]);
});

test("sound prices raise nothing, calm or wild, daily or monthly", () => {
  const settings = fc.record({
    seed: fc.nat(),
    sigma: fc.constantFrom(0.002, 0.02, 0.2),
    dates: fc.constantFrom(WEEKDAYS, EVERY_DAY, MONTH_ENDS),
  });
  fc.assert(
    fc.property(settings, (options) => {
      expect(checkPrices(market(undefined, options))).toEqual([]);
    }),
    { seed: 4 },
  );
});

test("an empty panel and a single row raise nothing", () => {
  expect([0, 1].flatMap((rows) => checkPrices(market(undefined, { dates: WEEKDAYS.slice(0, rows) })))).toEqual([]);
});

describe("calendars", () => {
  const onlyOn = (isOpen, dates = WEEKDAYS) =>
    market((price, row) => (isOpen(dates[row], row) ? price : Number.NaN), { dates });

  test("a stock among coins, and a monthly fund among stocks, have no gaps", () => {
    expect(found(onlyOn((date) => weekday(date) < 5, EVERY_DAY))).toEqual([]);
    expect(found(onlyOn((date) => date.endsWith("-01"), EVERY_DAY))).toEqual([]);
  });

  test("a market with its own holidays may close for seven weekdays, but not ten", () => {
    const closedFor = (days) => onlyOn((_, row) => row !== 10 && row !== 30 && (row < 50 || row >= 50 + days));
    expect(found(closedFor(7))).toEqual([]);
    expect(found(closedFor(10))).toEqual([at("price-gap", 49, 60)]);
  });

  test("a stray Sunday is no gap, and does not break a stale run", () => {
    const dates = [...WEEKDAYS, "2024-03-10"].sort();
    const edit = (price, row, walk) => (row === 50 ? Number.NaN : row >= 45 && row <= 55 ? walk[45] : price);
    expect(found(market(edit, { dates }))).toEqual([["stale-prices", "A", "2024-03-04", "2024-03-15"]]);
  });

  test("a month missing from every series is one finding", () => {
    const dates = WEEKDAYS.filter((date) => !date.startsWith("2024-03"));
    expect(found(market(undefined, { dates }))).toEqual([["price-gap", null, "2024-02-29", "2024-04-01"]]);
  });

  test("in monthly data one missing month is a gap", () => {
    const panel = market(scaled(Number.NaN, 12, 13), { dates: MONTH_ENDS });
    expect(found(panel)).toEqual([["price-gap", "A", "2015-12-31", "2016-02-29"]]);
  });

  test("monthly history before daily history is no gap", () => {
    const dates = [...MONTH_ENDS, ...EVERY_DAY.map((_, day) => addDays("2020-01-01", day))];
    expect(found(market(undefined, { dates }))).toEqual([]);
  });
});

test("the summary has a line for each kind, gravest first, however many findings there are", () => {
  const stale = Array.from({ length: 900 }, (_, i) => ({ code: "stale-prices", symbol: `S${i}`, date: "2024-01-02" }));
  expect(summarizeFindings([...stale, { code: "unit-flip", symbol: "AET.L", date: "2022-05-09" }])).toEqual([
    { code: "unit-flip", message: "Change of unit: AET.L 2022-05-09." },
    {
      code: "stale-prices",
      message:
        'Stale run: S0 2024-01-02, S1 2024-01-02, S2 2024-01-02 and 897 more. For details, run "walkfolio data check".',
    },
  ]);
  expect(summarizeFindings([])).toEqual([]);
});
