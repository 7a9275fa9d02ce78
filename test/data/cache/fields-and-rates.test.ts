import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../src/common/errors.js";
import { importPanel } from "../../../src/data/cache/import.js";
import { loadCachedPrices, loadCachedSeries } from "../../../src/data/cache/load-prices.js";
import { refreshCache } from "../../../src/data/cache/refresh.js";
import { withDatabase } from "../../../src/data/store/database.js";
import { tempFolder } from "../../support/cli.js";
import { setClock, stock, useYahoo, weekdays } from "../../support/yahoo-server.js";

const dates = weekdays("2021-01-04", 10);
const FIELDS = ["opens", "dollarVolumes"];
let [yahoo, db] = [];
useYahoo((started) => {
  yahoo = started;
  db = join(tempFolder(), "w.db");
});

const list = (symbol, closes, rest = {}) => {
  yahoo.stocks.set(symbol, stock({ length: closes.length, closes, ...rest }));
  return yahoo.stocks.get(symbol);
};
const load = (symbols, rest = {}) => loadCachedPrices({ db, symbols, to: dates[9], ...rest });
const near = (values) => values.map((value) => (Number.isNaN(value) ? value : expect.closeTo(value, 3)));
const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe("opens and traded values", () => {
  test("are on the basis of the prices, and as traded, across a split and a dividend", async () => {
    // The stand-in opens at 99% of the close, and trades 1,000 shares a day.
    list("A", [100, 50, 40], { splits: { [dates[1]]: 2 }, dividends: { [dates[2]]: 12.5 }, currency: "ZAc" });
    const { panel } = await load(["A"], { fields: FIELDS });
    expect([...panel.opens]).toEqual(near([37.125, 37.125, 39.6]));
    expect([...panel.dollarVolumes]).toEqual([100_000, 50_000, 40_000]);
    expect(Object.keys((await load(["A"], { fields: ["opens"] })).panel)).not.toContain("dollarVolumes");
    expect((await load(["A"])).panel).toEqual({
      dates: dates.slice(0, 3),
      symbols: ["A"],
      prices: panel.prices,
      currencies: ["ZAc"],
    });
  });

  test("keep a volume of 0, and take nothing else that is missing for a number", async () => {
    list("A", [10, 20, 30]);
    list("B", [1, 2], { start: dates[1], currency: null });
    yahoo.intercept = ({ symbol }, { body }) => {
      if (symbol === "A")
        Object.assign(body.chart.result[0].indicators.quote[0], { open: [0, null, 29], volume: [0, null, 2] });
    };
    const { panel } = await load(["A", "B"], { fields: FIELDS });
    expect([...panel.opens]).toEqual([Number.NaN, Number.NaN, Number.NaN, 0.99, 29, 1.98]);
    expect([...panel.dollarVolumes]).toEqual([0, Number.NaN, Number.NaN, 1000, 60, 2000]);
    expect(panel.currencies).toEqual(["USD", null]);
  });
});

describe("a gain that Yahoo counts twice", () => {
  // 20 leaves the price on the fourth day, 19 of it a gain. Yahoo takes off 39.
  const fund = () => list("F", [100, 100, 100, 80, 84], { dividends: { [dates[3]]: 20 }, gains: { [dates[3]]: 19 } });

  test("is named with its size, and left as it is", async () => {
    fund();
    const { panel, warnings, findings } = await load(["F"]);
    expect([...panel.prices]).toEqual(near([61, 61, 61, 80, 84]));
    expect(warnings).toMatchObject([
      { code: "wrong-adjustment", message: expect.stringContaining("+31.15% for +0.00%") },
    ]);
    expect(findings).toMatchObject([{ symbol: "F", date: dates[3] }]);
    expect(codes(await load(["F"], { from: dates[3] }))).toEqual([]);
  });

  test("is taken out on request, of the opens too, and the cache stays as Yahoo has it", async () => {
    fund();
    const rebuilt = await load(["F"], { rebuildAdjusted: true, fields: ["opens"] });
    expect([...rebuilt.panel.prices]).toEqual(near([80, 80, 80, 80, 84]));
    expect([...rebuilt.panel.opens]).toEqual(near([79.2, 79.2, 79.2, 79.2, 83.16]));
    expect(codes(rebuilt)).toEqual(["rebuilt-adjusted-close"]);
    expect(codes(await load(["F"]))).toEqual(["wrong-adjustment"]);
  });

  test("counts once in adjusted closes that have to be worked out", async () => {
    fund().editRows = (rows) => rows.map((row) => ({ ...row, adjusted: null }));
    expect([...(await load(["F"])).panel.prices]).toEqual(near([80, 80, 80, 80, 84]));
  });

  test("cannot be taken out of an import, which is said", async () => {
    const panel = { dates: dates.slice(0, 2), symbols: ["MINE"], prices: Float64Array.of(1, 2) };
    await withDatabase(db, {}, (store) => importPanel(store, panel, {}));
    expect(codes(await load(["MINE"], { rebuildAdjusted: true }))).toEqual(["not-rebuilt"]);
  });
});

describe("a rate", () => {
  const rate = (rest = {}) => loadCachedSeries({ db, symbol: "^R", ...rest });
  const values = async (rest) => [...(await rate(rest)).panel.prices];

  test("keeps zero and negative values, which never come back as prices", async () => {
    list("^R", [0.5, 0, -0.25, 0.125]);
    const { panel, warnings } = await rate({ to: dates[3] });
    expect([panel.dates, [...panel.prices], warnings]).toEqual([dates.slice(0, 4), [0.5, 0, -0.25, 0.125], []]);
    expect(await values({ from: dates[1], to: dates[2], offline: true })).toEqual([0, -0.25]);
    const asPrices = await load(["^R"], { to: dates[3] });
    expect([[...asPrices.panel.prices], codes(asPrices)]).toEqual([[0.5, 0.125], ["dropped-close"]]);
    expect(yahoo.requests).toHaveLength(1);
  });

  test("can be read offline after it was fetched as prices", async () => {
    list("^R", [0.5, -0.25]);
    await load(["^R"]);
    expect(await values({ offline: true })).toEqual([0.5, -0.25]);
  });

  test.each([[[0.5, -0.25, -0.5, 0.25]], [[-0.5, -0.25, 0, 0.25]]])(
    "%j is refreshed day by day, in silence",
    async (closes) => {
      setClock(Date.parse("2021-01-08T12:00Z"));
      const listed = list("^R", closes, { shown: 2 });
      await rate();
      for (listed.shown = 3; listed.shown <= 4; listed.shown++) {
        expect(await refreshCache(db, [], false)).toMatchObject({ symbols: [{ error: null }], warnings: [] });
        expect(await values({ offline: true })).toEqual(closes.slice(0, listed.shown));
      }
    },
  );

  test("that is never positive has no prices", async () => {
    list("^R", [-0.5, -0.25]);
    await expect(load(["^R"])).rejects.toThrow(/\^R: Yahoo has no prices/);
    await rate();
    await expect(load(["^R"])).rejects.toThrow(/There are no prices .*for \^R/);
  });

  test("is named when it is not cached, or has no value in the range", async () => {
    list("^R", [1, 2]);
    await expect(rate({ offline: true })).rejects.toThrow(/for \^R. Leave out --offline/);
    await rate();
    await expect(rate({ from: dates[5] })).rejects.toThrow(/no values from 2021-01-11 for \^R/);
  });
});

describe("a symbol cached in format 2", () => {
  const CLOSES = [100, 102, 100, 52, 53, 51];
  const open = (rest = {}) => {
    copyFileSync("test/frozen/format-2.db", db);
    list("AAA", CLOSES, { dividends: { [dates[2]]: 2.04 }, splits: { [dates[3]]: 2 }, ...rest });
  };
  const range = { to: dates[5] };

  test("has its opens and volumes already", async () => {
    open();
    const { panel } = await load(["AAA"], { ...range, fields: FIELDS, offline: true });
    expect([...panel.opens]).toEqual(near([49, 49.98, 50, 52, 53, 51].map((price) => 0.99 * price)));
    expect([...panel.dollarVolumes]).toEqual(CLOSES.map((close) => 1000 * close));
  });

  test.each([
    ["capital gains", (rest) => load(["AAA"], { ...range, rebuildAdjusted: true, ...rest })],
    ["values of zero or less", (rest) => loadCachedSeries({ db, symbol: "AAA", ...range, ...rest })],
  ])("is fetched again, once, for its %s", async (lacking, use) => {
    open();
    const error = await use({ offline: true }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(new RegExp(`AAA without ${lacking}.*data refresh`));
    await use();
    await use();
    expect(yahoo.requests).toHaveLength(1);
  });

  test("whose bars were dated a day early is put right by a refresh", async () => {
    // Stamped at 23:00 in Sao Paulo on the cached days, so each belongs to the day after.
    open({ timeZone: "America/Sao_Paulo", opensAt: 26 });
    expect((await refreshCache(db, ["AAA"], false)).warnings).toEqual([]);
    const { panel } = await load(["AAA"], { offline: true });
    expect(panel.dates).toEqual(["05", "06", "07", "08", "09", "12"].map((day) => `2021-01-${day}`));
  });
});
