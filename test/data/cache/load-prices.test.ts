import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError, RunError } from "../../../src/common/errors.js";
import { importPanel } from "../../../src/data/cache/import.js";
import { loadCachedPrices } from "../../../src/data/cache/load-prices.js";
import { refreshCache } from "../../../src/data/cache/refresh.js";
import { withDatabase } from "../../../src/data/store/database.js";
import { tempFolder } from "../../support/cli.js";
import { rowsOf, setClock, stock, useYahoo, weekdays } from "../../support/yahoo-server.js";

const dates = weekdays("2021-01-04", 120);
let [yahoo, db] = [];

/** Moves to the morning after the given number of trading days. */
function afterDays(shown) {
  setClock(Date.parse(dates[shown - 1]) + 34 * 3_600_000);
  for (const listed of yahoo.stocks.values()) listed.shown = shown;
}

useYahoo((started) => {
  yahoo = started;
  db = join(tempFolder(), "w.db");
  for (const [seed, symbol] of ["A", "B", "C"].entries()) yahoo.stocks.set(symbol, stock({ seed }));
  afterDays(80);
});

/** Loads, and tells which symbols were asked of the server. */
async function load(symbols, rest = {}) {
  const before = yahoo.requests.length;
  const { panel, warnings, latestCloses } = await loadCachedPrices({ db, symbols, ...rest });
  const asked = [...new Set(yahoo.requests.slice(before).map(({ symbol }) => symbol))].sort();
  return { ...panel, warnings, codes: warnings.map(({ code }) => code), latestCloses, asked };
}

test("fetches what is missing, in the order asked, and a repeat needs no network", async () => {
  const notes = [];
  const range = { from: dates[5], to: dates[6], onNote: (note) => notes.push(note) };
  const first = await load(["B", "A"], range);
  const [a, b] = ["A", "B"].map((symbol) => rowsOf(yahoo.stocks.get(symbol)).map(({ adjusted }) => adjusted));
  expect(first).toMatchObject({ symbols: ["B", "A"], dates: dates.slice(5, 7), asked: ["A", "B"], warnings: [] });
  expect([...first.prices]).toEqual([b[5], a[5], b[6], a[6]]);
  afterDays(110);
  expect(await load(["B", "A"], range)).toEqual({ ...first, asked: [] });
  expect(notes).toEqual(["Fetching 2 symbols from Yahoo: B, A."]);
  expect((await load(["A", "C"], range)).asked).toEqual(["C"]);
});

test("a range that starts before the listing, or ends on a weekend, is not asked for twice", async () => {
  const range = { from: "2015-01-01", to: "2021-02-07" };
  expect((await load(["A"], range)).asked).toEqual(["A"]);
  expect(await load(["A"], range)).toMatchObject({ asked: [], warnings: [] });
});

describe("an open end", () => {
  test("needs no network days later, and warns once the prices are old", async () => {
    await load(["A", "B"]);
    afterDays(82);
    expect(await load(["A", "B"])).toMatchObject({ asked: [], codes: [], dates: dates.slice(0, 80) });
    afterDays(100);
    const { asked, warnings } = await load(["A", "B"]);
    expect(asked).toEqual([]);
    expect(warnings).toEqual([{ code: "old-prices", message: expect.stringMatching(/A, B.*29 days.*data refresh/) }]);
  });

  test("is not met by a fetch that had an end, unless offline", async () => {
    await load(["A"], { from: dates[10], to: dates[20] });
    expect(await load(["A"], { offline: true })).toMatchObject({ dates: dates.slice(10, 21), codes: ["old-prices"] });
    expect((await load(["A"], { from: dates[10] })).dates).toEqual(dates.slice(10, 80));
    expect(await load(["A"])).toMatchObject({ dates: dates.slice(0, 80), codes: [] });
  });

  test("brings the other symbols level with a new one", async () => {
    await load(["A"]);
    afterDays(82);
    const { asked, prices, codes } = await load(["A", "B"]);
    expect([asked, prices.length, codes]).toEqual([["A", "B"], 164, []]);
    expect(prices.some(Number.isNaN)).toBe(false);
  });

  test("levels symbols that were fetched on different days, or says that they are not", async () => {
    await load(["A"]);
    afterDays(81);
    await load(["B"]);
    expect((await load(["A", "B"], { offline: true })).codes).toEqual(["partly-cached"]);
    expect(await load(["A", "B"])).toMatchObject({ asked: ["A"], codes: [] });
  });

  test("goes on with a warning when a cached symbol has been delisted, and asks for it once", async () => {
    await load(["A"]);
    afterDays(82);
    yahoo.stocks.delete("A");
    const { warnings } = await load(["A", "B"]);
    expect(warnings).toEqual([{ code: "partly-cached", message: expect.stringMatching(/A \(cached.*delisted/) }]);
    expect(await load(["A", "B"])).toMatchObject({ asked: [], warnings });
  });
});

test("an end in the future is fetched again only after a while", async () => {
  await load(["A"], { to: "2030-01-01" });
  expect(await load(["A"], { to: "2030-01-01" })).toMatchObject({ asked: [], codes: [] });
  afterDays(81);
  expect(await load(["A"], { to: "2030-01-01" })).toMatchObject({ asked: ["A"], dates: dates.slice(0, 81) });
});

test("offline names what is missing, and makes no database", async () => {
  await expect(load(["A"], { offline: true })).rejects.toThrow(InputError);
  expect(existsSync(db)).toBe(false);
  await load(["A"], { from: dates[10], to: dates[20] });
  for (const range of [{ from: dates[9] }, { to: dates[21] }]) {
    await expect(load(["A", "B"], { ...range, offline: true })).rejects.toThrow(
      `for A (cached ${dates[10]} to ${dates[20]}), B. Leave out --offline`,
    );
  }
  expect(yahoo.requests).toHaveLength(1);
});

test("never gives fewer symbols than were asked for, and keeps those that came", async () => {
  const error = await load(["A", "NOPE", "B"]).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RunError);
  expect(error.message).toMatch(/^Could not fetch NOPE: unknown to Yahoo/);
  expect((await load(["A", "B"])).asked).toEqual([]);

  yahoo.stocks.set("LATE", stock({ start: dates[60], length: 20 }));
  await load(["LATE"]);
  await expect(load(["A", "LATE"], { to: dates[30] })).rejects.toThrow(`no prices up to ${dates[30]} for LATE`);
});

test("without symbols, reads all that are cached in a fixed order and fetches nothing", async () => {
  await expect(load(undefined)).rejects.toThrow(/holds no prices/);
  for (const symbol of ["C", "A", "B"]) await load([symbol], { from: dates[10] });
  expect(await load(undefined)).toMatchObject({ symbols: ["A", "B", "C"], asked: [], codes: [] });
  expect(await load(undefined, { from: dates[0] })).toMatchObject({ asked: [], codes: ["partly-cached"] });
});

test("mixed currencies are named, and pence count as pounds", async () => {
  for (const [symbol, currency] of Object.entries({ A: "GBp", B: "GBP", C: "IDR" })) {
    yahoo.stocks.get(symbol).currency = currency;
  }
  expect((await load(["A", "B"])).warnings).toEqual([]);
  expect((await load(["A", "B", "C"])).warnings).toEqual([
    { code: "mixed-currencies", message: expect.stringMatching(/GBP \(A, B\), IDR \(C\).*--currency/) },
  ]);
});

test("the latest closes are the prices that were traded", async () => {
  const history = { closes: [100, 51, 40], splits: { [dates[1]]: 2 }, dividends: { [dates[2]]: 10 } };
  yahoo.stocks.set("A", stock({ length: 3, currency: "GBp", ...history }));
  const closeUpTo = async (to) => (await load(["A"], { to })).latestCloses.get("A");
  expect(await closeUpTo(undefined)).toEqual({ date: dates[2], close: 40, currency: "GBp" });
  expect((await closeUpTo(dates[1])).close).toBe(51);
  expect((await closeUpTo(dates[0])).close).toBe(100);
});

test("an imported symbol is never fetched or refreshed", async () => {
  const panel = { dates: dates.slice(3, 5), symbols: ["A"], prices: Float64Array.of(1, 2) };
  await withDatabase(db, {}, (store) => importPanel(store, panel, {}));
  expect((await load(["A", "B"], { from: dates[0] })).asked).toEqual(["B"]);
  await refreshCache(db, [], true);
  expect(yahoo.requests.map(({ symbol }) => symbol)).toEqual(["B", "B"]);
  expect(await load(["A"])).toMatchObject({ ...panel, warnings: [] });
});

test("a range that runs backwards is refused", async () => {
  await expect(load(["A"], { from: dates[2], to: dates[1] })).rejects.toThrow(/is after --to/);
});

describe("a null close on the last finished day", () => {
  const blank = (symbol, days, fields = { close: null, adjusted: null }) => {
    yahoo.stocks.get(symbol).editRows = (rows) =>
      rows.map((row) => (days.includes(row.date) ? { ...row, ...fields } : row));
  };

  test.each([
    ["an open end", {}, undefined],
    ["that day as the end", { to: dates[79] }, undefined],
    ["an adjusted close beside it", {}, { close: null }],
  ])("ends the study a day earlier, and is asked for until it comes (%s)", async (_, range, fields) => {
    blank("A", [dates[79]], fields);
    const first = await load(["A", "B"], range);
    expect(first).toMatchObject({ dates: dates.slice(0, 79), codes: ["pending-close"] });
    expect([...first.latestCloses.values()].map(({ date }) => date)).toEqual([dates[78], dates[78]]);
    expect(await load(["A", "B"], range)).toMatchObject({ asked: ["A"], codes: ["pending-close"] });
    blank("A", []);
    const complete = await load(["A", "B"], range);
    expect(complete).toMatchObject({ asked: ["A"], dates: dates.slice(0, 80), codes: [] });
    expect(complete.prices.some(Number.isNaN)).toBe(false);
    expect((await load(["A", "B"], range)).asked).toEqual([]);
  });

  test("is asked for again when no other symbol shows the day, but not for a study that ends before it", async () => {
    blank("A", [dates[79]]);
    await load(["A"]);
    expect(await load(["A"], { to: dates[78] })).toMatchObject({ asked: [], codes: [] });
    blank("A", []);
    expect((await load(["A"])).dates).toHaveLength(80);
  });

  test("is a suspension once it has lasted, and holds no one back", async () => {
    blank("A", dates.slice(70));
    await load(["A", "B"]);
    expect(await load(["A", "B"])).toMatchObject({ asked: [], dates: dates.slice(0, 80), codes: [] });
  });

  test.each([false, true])("that is already cached is kept by a refresh (full: %s)", async (full) => {
    const before = await load(["A", "B"]);
    blank("A", [dates[79]]);
    expect((await refreshCache(db, ["A"], full)).symbols).toMatchObject([{ status: "unchanged", error: null }]);
    expect(await load(["A", "B"])).toEqual({ ...before, asked: [] });
  });
});

test("warns when a refresh gets only old prices from a provider, but not of one old symbol among fresh ones", async () => {
  await load(["A", "B"]);
  const refresh = async () => (await refreshCache(db, [], false)).warnings;
  afterDays(100);
  for (const listed of yahoo.stocks.values()) listed.shown = 80;
  const message = expect.stringContaining(`latest price for A, B is from ${dates[79]}, 29 days ago`);
  expect(await refresh()).toEqual([{ code: "old-prices", message, symbols: ["A", "B"] }]);
  yahoo.stocks.get("A").shown = 100;
  expect(await refresh()).toEqual([]);
});
