import { join } from "node:path";
import { expect, test } from "vitest";
import { runCli, tempFile, tempFolder } from "../../support/cli.js";
import { rowsOf, stock, useYahoo } from "../../support/yahoo-server.js";

const SYMBOLS = ["C.JK", "A.JK", "B.JK"];
let [yahoo, db] = [];
useYahoo((started) => {
  yahoo = started;
  db = join(tempFolder(), "w.db");
  for (const [seed, symbol] of SYMBOLS.entries()) {
    yahoo.stocks.set(symbol, stock({ seed, shown: 100, dividends: { "2021-03-01": seed } }));
  }
});

const run = (...args) => runCli([...args, "--db", db], { env: yahoo.env });
const STUDY = ["--lookback", "30", "--rebalance", "10", "--strategy", "gmv", "--strategy", "rp", "--json"];
const fromCache = (...args) => run("backtest", "--symbols", SYMBOLS.join(), ...STUDY, ...args);

function resultOf({ code, stdout, stderr }) {
  expect(code, stderr).toBe(0);
  const { dates, strategies } = JSON.parse(stdout);
  expect(dates.length).toBeGreaterThan(50);
  return { dates, strategies };
}

/** What the server shows now, written as a price file by the test itself. */
function priceFile() {
  const columns = SYMBOLS.map((symbol) => rowsOf(yahoo.stocks.get(symbol)));
  const lines = columns[0].map(({ date }, row) => [date, ...columns.map((rows) => rows[row].adjusted)]);
  return tempFile("p.csv", [["Date", ...SYMBOLS], ...lines].join("\n"));
}

test("a backtest fetches what it needs once, and equals one from the same prices in a file", async () => {
  const expected = resultOf(await run("backtest", "--prices", priceFile(), ...STUDY));
  const first = await fromCache("--from", "2021-01-01");
  expect(first.stderr).toMatch(/^Fetching 3 symbols from Yahoo/);
  expect(first.stderr).not.toContain("yahoo-finance2");
  expect(resultOf(first)).toEqual(expected);
  expect(resultOf(await fromCache("--from", "2021-01-01"))).toEqual(expected);
  expect(resultOf(await fromCache("--offline"))).toEqual(expected);
  expect(yahoo.requests).toHaveLength(3);
});

test("symbols in another case are fetched and cached once", async () => {
  const lower = resultOf(await run("backtest", "--symbols", SYMBOLS.join().toLowerCase(), ...STUDY));
  expect(resultOf(await fromCache())).toEqual(lower);
  expect(yahoo.requests).toHaveLength(3);
});

test("a backtest of an imported file equals one of the file, fingerprint and all", async () => {
  const file = priceFile();
  await run("data", "import", file);
  const [direct, cached] = [await run("backtest", "--prices", file, ...STUDY), await fromCache()];
  expect(resultOf(cached)).toEqual(resultOf(direct));
  const fingerprintOf = ({ stdout }) => stdout.match(/"fingerprint":"(\w+)"/)[1];
  expect(fingerprintOf(cached)).toBe(fingerprintOf(direct));
  expect(yahoo.requests).toEqual([]);
});

test("a backtest does not run on fewer symbols than were asked for", async () => {
  yahoo.stocks.delete("A.JK");
  expect(await fromCache()).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/error: .*A.JK: unknown/),
  });
  expect(await fromCache("--offline")).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(/for A.JK\./),
  });
  expect(yahoo.requests).toHaveLength(3);
});

test("two refreshes and a backtest at once all succeed", async () => {
  await run("data", "fetch", ...SYMBOLS);
  const end = ["--to", yahoo.stocks.get("A.JK").dates[99]];
  const before = resultOf(await fromCache(...end));
  // Halving is exact in binary, so the returns before the split are the same to the bit whichever state is read.
  for (const listed of yahoo.stocks.values()) Object.assign(listed, { shown: 120, splits: { [listed.dates[110]]: 2 } });

  // The replies wait until both refreshes have asked, so that they race for the same symbols.
  let release = () => {};
  const bothAsked = new Promise((resolve) => {
    release = resolve;
  });
  yahoo.requests.length = 0;
  yahoo.intercept = () => (yahoo.requests.length < 6 ? bothAsked : release());
  const [first, second, backtest] = await Promise.all([
    run("data", "refresh"),
    run("data", "refresh"),
    fromCache(...end),
  ]);
  // The stand-in's prices are years old, so the refresh that comes second warns that it got nothing new.
  const stderr = expect.stringMatching(/^(warning: Yahoo sent nothing new.*\n)?$/);
  expect([first, second]).toMatchObject(Array(2).fill({ code: 0, stdout: "", stderr }));
  expect(resultOf(backtest)).toEqual(before);
  expect(resultOf(await fromCache())).toEqual(resultOf(await run("backtest", "--prices", priceFile(), ...STUDY)));
});
