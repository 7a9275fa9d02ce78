import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { importPanel } from "../../../src/data/cache/import.js";
import { loadCachedFundamentals } from "../../../src/data/cache/load-fundamentals.js";
import { refreshCache } from "../../../src/data/cache/refresh.js";
import { withDatabase } from "../../../src/data/store/database.js";
import { tempFolder } from "../../support/cli.js";
import { setClock, useYahoo } from "../../support/yahoo-server.js";

const year = {
  NetIncome: 30,
  StockholdersEquity: 200,
  TotalDebt: 100,
  CashAndCashEquivalents: 20,
  CurrentLiabilities: 80,
};
let [yahoo, db] = [];
useYahoo((started) => {
  yahoo = started;
  db = join(tempFolder(), "w.db");
});

const load = (symbols, rest = {}) => loadCachedFundamentals({ db, symbols, ...rest });
const report = (accounts) => yahoo.stocks.set("A", { accounts });
const ratiosOf = ({ records }) => records.map(({ roe, debtToEquity, cashRatio }) => [roe, debtToEquity, cashRatio]);

test("the ratios count from 90 days after the period, and are fetched once", async () => {
  const fetch = vi.spyOn(globalThis, "fetch");
  report({ "2022-12-31": year });
  const record = { periodEnd: "2022-12-31", published: "2023-03-31", roe: 0.15, debtToEquity: 0.5, cashRatio: 0.25 };
  for (const _ of [1, 2]) expect(await load(["A"])).toEqual({ records: [{ symbol: "A", ...record }], warnings: [] });
  expect(fetch.mock.calls.map(([url]) => new URL(url).origin)).toEqual([yahoo.url]);
});

test("no debt is 0, and a ratio without a positive divisor is unknown", async () => {
  report({
    "2020-12-31": { ...year, TotalDebt: 0 },
    "2021-12-31": { ...year, CurrentLiabilities: undefined },
    "2022-12-31": { ...year, NetIncome: -30, StockholdersEquity: -200 },
    "2023-12-31": { NetIncome: 5 },
  });
  expect(ratiosOf(await load(["A"]))).toEqual([
    [0.15, 0, 0.25],
    [0.15, 0.5, null],
    [null, null, 0.25],
  ]);
});

test("padded and reordered replies are read, with nothing written to stdout", async () => {
  const log = vi.spyOn(console, "log");
  const entry = (raw) => [null, { asOfDate: "2022-12-31", reportedValue: { raw } }];
  const result = [{ annualNetIncome: entry(1), meta: {} }, { annualStockholdersEquity: entry(4) }];
  yahoo.intercept = () => ({ body: { timeseries: { result } } });
  expect(ratiosOf(await load(["A"]))).toEqual([[0.25, null, null]]);
  expect(log).not.toHaveBeenCalled();
});

test("a weekly refresh adds periods, and keeps those that Yahoo drops or restates", async () => {
  setClock("2023-06-01");
  report({ "2021-12-31": year, "2022-12-31": { ...year, TotalDebt: undefined } });
  await load(["A"]);
  report({ "2022-12-31": { ...year, NetIncome: 2 }, "2023-12-31": { ...year, NetIncome: 50 } });
  expect((await refreshCache(db, [], false)).fundamentals).toEqual([]);
  setClock("2024-06-01");
  await refreshCache(db, [], false);
  expect(ratiosOf(await load(["A"]))).toEqual([
    [0.15, 0.5, 0.25],
    [0.15, 0.5, 0.25],
    [0.25, 0.5, 0.25],
  ]);
});

test("a symbol without accounts is named and not asked for again; a failed one is", async () => {
  const messageOf = async (...args) => (await load(...args)).warnings[0].message;
  yahoo.intercept = () => ({ status: 403 });
  expect(await messageOf(["ETF"])).toMatch(/no fundamentals for ETF.*HTTP 403/);
  yahoo.intercept = undefined;
  for (const _ of [1, 2]) expect(await messageOf(["ETF"])).toBe("There are no fundamentals for ETF. Yahoo has none.");
  expect(yahoo.requests).toHaveLength(2);
});

test("nothing is fetched offline, or for an imported symbol", async () => {
  const panel = { dates: ["2021-01-04"], symbols: ["MINE"], prices: Float64Array.of(1) };
  await withDatabase(db, {}, (store) => importPanel(store, panel, {}));
  const warnings = [{ code: "missing-fundamentals", message: expect.stringContaining("data fetch --fundamentals") }];
  expect(await load(["A"], { offline: true })).toEqual({ records: [], warnings });
  expect(await load(["MINE"])).toEqual({ records: [], warnings });
  expect(yahoo.requests).toEqual([]);
});
