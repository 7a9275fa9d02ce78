import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { importPanel } from "../../../src/data/cache/import.js";
import { loadCachedPrices } from "../../../src/data/cache/load-prices.js";
import { refreshCache } from "../../../src/data/cache/refresh.js";
import { fingerprint } from "../../../src/data/panel.js";
import { withDatabase } from "../../../src/data/store/database.js";
import { tempFolder } from "../../support/cli.js";
import { stock, useYahoo, weekdays } from "../../support/yahoo-server.js";

const dates = weekdays("2021-01-04", 10);
let [yahoo, db] = [];
useYahoo((started) => {
  yahoo = started;
  db = join(tempFolder(), "w.db");
});

const store = (panel, mode = {}) => withDatabase(db, {}, (opened) => importPanel(opened, panel, mode));
async function read(fields = []) {
  const { currencies: _, ...panel } = (await loadCachedPrices({ db, fields })).panel;
  return panel;
}
/** The same prices under each symbol, from the given day. */
const file = (start, prices, symbols = ["A"]) => ({
  dates: dates.slice(start, start + prices.length),
  symbols,
  prices: Float64Array.from(prices.flatMap((price) => symbols.map(() => price))),
});

test("any panel comes back bit for bit", async () => {
  const symbols = ["z", "__proto__", "'; DROP TABLE symbols; --", "Z", "007", "日本"];
  const price = fc.double({ min: Number.MIN_VALUE, max: Number.MAX_VALUE, noNaN: true });
  const row = fc.array(fc.option(price, { nil: Number.NaN }), { minLength: 6, maxLength: 6 });
  const rows = fc.array(
    row.filter((cells) => !cells.every(Number.isNaN)),
    { maxLength: 20 },
  );
  const property = fc.asyncProperty(rows, fc.constantFrom("1871-01-02", "1969-12-22"), async (more, start) => {
    const table = [[1, 2, 3, 4, 5, 0.1], ...more];
    const panel = { dates: weekdays(start, table.length), symbols, prices: Float64Array.from(table.flat()) };
    await store(panel, { replace: true });
    expect(await read()).toEqual(panel);
    expect(fingerprint(await read())).toBe(fingerprint(panel));
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test("a file that agrees with the cached series extends it at either end", async () => {
  await store(file(2, [3, 4]));
  expect((await store(file(2, [3, 4]))).imported).toEqual([{ symbol: "A", status: "unchanged", bars: 2 }]);
  expect((await store(file(3, [4.000000001, 5]))).imported[0].status).toBe("extended");
  expect((await store(file(0, [1, 2, 3]))).warnings).toEqual([]);
  expect(await read()).toEqual(file(0, [1, 2, 3, 4, 5]));
});

test.each([
  ["disagrees", 1, /A \(2 on 2021-01-05, where the file has 20\)/, [1, 20, 30]],
  ["has no date in common", 2, /A \(with no date in common/, [1, 2, 20, 30]],
])("a file that %s changes nothing unless told to splice or replace", async (_, start, message, spliced) => {
  await store(file(0, [1, 2]));
  await expect(store(file(start, [20, 30], ["NEW", "A"]))).rejects.toThrow(message);
  expect(await read()).toEqual(file(0, [1, 2]));

  expect((await store(file(start, [20, 30]), { splice: true })).warnings).toMatchObject([{ code: "spliced-prices" }]);
  expect(await read()).toEqual(file(0, spliced));
  await store(file(5, [7]), { replace: true });
  expect(await read()).toEqual(file(5, [7]));
});

test("even an agreeing file is not joined to Yahoo's series unless told to, and refreshes then leave it alone", async () => {
  yahoo.stocks.set("A", stock({ length: 2, closes: [1, 2] }));
  await loadCachedPrices({ db, symbols: ["A"] });
  await expect(store(file(1, [2, 3]))).rejects.toThrow(/A \(from Yahoo\).*--replace.*--splice/);
  await store(file(1, [2, 3]), { splice: true });
  expect((await refreshCache(db, [], true)).warnings).toMatchObject([{ code: "nothing-to-refresh" }]);
  expect(await read()).toEqual(file(0, [1, 2, 3]));
});

describe("opens and traded values", () => {
  const FIELDS = ["opens", "dollarVolumes"];
  const bars = (start, prices, opens, dollarVolumes) => ({
    ...file(start, prices),
    opens: Float64Array.from(opens),
    dollarVolumes: Float64Array.from(dollarVolumes),
  });

  test("come back only when asked for, with zero and missing apart", async () => {
    const panel = bars(0, [1, 2, 3], [0.9, Number.NaN, 2.9], [0, 20, Number.NaN]);
    await store(panel);
    expect(await read(FIELDS)).toEqual(panel);
    expect(await read()).toEqual(file(0, [1, 2, 3]));
  });

  test("are refused by name until a file brings them, and outlast a file without them", async () => {
    await store(file(0, [1, 2]));
    await expect(read(["opens"])).rejects.toThrow(/no opens for A, imported without them.*data import/);
    await expect(read(["dollarVolumes"])).rejects.toThrow(/no volumes for A/);
    expect((await store(bars(0, [1, 2], [0.9, 1.9], [10, 20]))).imported[0].status).toBe("extended");
    expect((await store(bars(0, [1, 2], [0.9, 1.9], [10, 20]))).imported[0].status).toBe("unchanged");
    await store(file(1, [2, 3]));
    expect(await read(FIELDS)).toEqual(bars(0, [1, 2, 3], [0.9, 1.9, Number.NaN], [10, 20, Number.NaN]));
    await expect(loadCachedPrices({ db, fields: FIELDS, from: dates[2] })).rejects.toThrow(/no opens from 2021-01-06/);
  });

  test("never stand beside a spliced price that is adjusted differently", async () => {
    yahoo.stocks.set("A", stock({ length: 2, closes: [100, 200] }));
    await loadCachedPrices({ db, symbols: ["A"] });
    await store(file(1, [2, 3]), { splice: true });
    const missing = [Number.NaN, Number.NaN];
    expect(await read(FIELDS)).toEqual(bars(0, [100, 2, 3], [99, ...missing], [100_000, ...missing]));
  });
});
