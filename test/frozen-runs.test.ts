// test/frozen/saved-runs/ holds a database that each release wrote, and beside it what that release gave for each of
// its runs: the terminal's text, the JSON and the CSV files. Never rewrite one.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import Database from "better-sqlite3";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { loadCachedPrices, loadCachedSeries } from "../src/data/cache/load-prices.js";
import { runCli, tempFile, tempFolder } from "./support/cli.js";
import { differences, readGzippedJson } from "./support/released.js";

const STUDIES = ["backtest", "optimize", "frontier", "sweep"];

function copyOf(version) {
  const cwd = tempFolder();
  const db = join(cwd, "saved.db");
  writeFileSync(db, gunzipSync(readFileSync(`test/frozen/saved-runs/${version}.db.gz`)));
  const run = async (command) => {
    const { code, stdout, stderr } = await runCli([...command.split(" "), "--db", db], { cwd });
    expect(code, stderr).toBe(0);
    return stdout;
  };
  return { cwd, db, run, json: async (command) => JSON.parse(await run(`${command} --json`)) };
}

function query(path, sql) {
  const db = new Database(path);
  try {
    return db.prepare(sql).pluck().all();
  } finally {
    db.close();
  }
}

/** Numbers with a decimal point or a thousands mark, such as -2.30, 8.7% and 89,030. */
const figuresIn = (text) => text.match(/-?\d+[.,]\d[\d.,]*(?<![.,])(e-\d+|%)?/g) ?? [];
const textOfPage = (html) => html.replace(/<(script|style)\b.*?<\/\1>/gs, "").replace(/<[^>]*>/g, " ");
const rowsOf = (csv) => parse(csv, { columns: true });
const exactly = () => 0;

describe.each([
  { version: "0.1.0", format: 2, kinds: STUDIES },
  { version: "0.2.0", format: 3, kinds: [...STUDIES, "backtest"] },
  { version: "0.3.0", format: 5, kinds: [...STUDIES, "backtest", "backtest"] },
])("the database of $version", ({ version, format, kinds }) => {
  const released = readGzippedJson(`test/frozen/saved-runs/${version}.json.gz`);
  const { cwd, db, run, json } = copyOf(version);
  const read = (...path) => readFileSync(join(cwd, ...path), "utf8");

  it(`is of format ${format}, and lists its runs`, async () => {
    expect(query(db, "PRAGMA user_version")).toEqual([format]);
    expect(released.map(({ json }) => [json.kind, json.version])).toEqual(kinds.map((kind) => [kind, version]));
    expect((await json("runs list")).runs.map(({ kind }) => kind)).toEqual(kinds);
  });

  it.each(released)("shows and redraws run $id with the figures that it had", async (then) => {
    const { id } = then;
    expect(differences(then.json, await json(`runs show ${id}`), exactly)).toEqual([]);

    const text = await run(`runs show ${id}`);
    await run(`report ${id} --report ${id}.html --out ${id}`);
    const page = textOfPage(read(`${id}.html`));
    expect(text + page).not.toMatch(/NaN|undefined|\[object|Infinity/);

    const printed = figuresIn(then.text);
    expect(printed.length).toBeGreaterThan(8);
    const lackingIn = (now) => printed.filter((figure) => !figuresIn(now).includes(figure));
    // The terminal's table of 0.1.0 had the mean returns where it now has CAGR. The page has both.
    expect(lackingIn(text)).toEqual(version === "0.1.0" && id === 1 ? ["11.7%", "7.1%", "35.8%"] : []);
    // The page leaves out the timings of optimize, and gives a frontier's targets as percentages.
    const isOnPage = (figure) => !["optimize", "frontier"].includes(then.json.kind) || figure.endsWith("%");
    expect(lackingIn(page).filter(isOnPage)).toEqual([]);

    expect(Object.keys(then.files)).toContain(then.json.kind === "frontier" ? "frontier.csv" : "metrics.csv");
    for (const [name, csv] of Object.entries(then.files))
      expect(differences(rowsOf(csv), rowsOf(read(String(id), name)), exactly, name)).toEqual([]);
  });

  it.each(released.filter(({ json }) => json.kind === "backtest"))(
    "compares backtest $id with a new one of its config",
    async ({ id, json: then }) => {
      tempFile("again.json", await run(`runs show ${id} --config`), cwd);
      const again = await json("backtest again.json --offline");
      const newId = (await json("runs list")).runs.at(-1).id;
      const merged = await json(`report ${id} ${newId} --report both.html`);
      expect(merged.dates).toEqual(then.dates);
      expect(merged.warnings.filter(({ code }) => code.startsWith("different-"))).toEqual([]);

      const policies = then.strategies.filter(({ isBenchmark }) => !isBenchmark);
      expect(policies.length).toBeGreaterThan(0);
      const named = (name) => merged.strategies.find((strategy) => strategy.name === name);
      for (const { name, returns, metrics, money } of policies) {
        // Merging works the metrics out again, so a run of 0.1.0 gets today's CAGR, which counts calendar years.
        const { cagr, calmar } =
          version === "0.1.0" ? again.strategies.find((one) => one.name === name).metrics : metrics;
        const expected = { returns, metrics: { ...metrics, cagr, calmar }, ...(money && { money }) };
        expect(returns.length).toBe(then.dates.length);
        expect(differences(expected, named(`${name} #${id}`), () => 1e-12)).toEqual([]);
        expect(differences(expected, named(`${name} #${newId}`), () => 1e-8)).toEqual([]);
        expect(read("both.html")).toContain(`${name} #${newId}`);
      }
    },
  );
});

describe("what else 0.3.0 stores", () => {
  const { db, run, json } = copyOf("0.3.0");

  it("has, between its two frozen databases, a row in every table", () => {
    const paths = [db, tempFile("format-5.db", readFileSync("test/frozen/format-5.db"))];
    const tables = query(db, "SELECT name FROM sqlite_master WHERE type = 'table'");
    expect(tables).toEqual(expect.arrayContaining(["announcements", "series_fields", "sweep_checkpoints"]));
    const isEmpty = (table) => paths.every((path) => query(path, `SELECT count(*) FROM ${table}`)[0] === 0);
    expect(tables.filter(isEmpty)).toEqual([]);
  });

  it("does not announce a decision again, and announces the next", async () => {
    const orders =
      "orders --symbols AAA,BBB,CCC --offline --lookback 20 --rebalance month-end --strategy rp:label=pension --cash 10000 --if-due";
    expect(await run(`${orders} --to 2021-03-12`)).toBe("");
    expect((await json(`${orders} --to 2021-04-01`)).due).toMatchObject({ decided: "2021-03-31", reason: "schedule" });
  });

  it("gives a series with several fields", async () => {
    const { panel } = await loadCachedSeries({ db, offline: true, to: "2021-01-06", symbol: "ecb:rates" });
    expect(panel.symbols).toEqual(["USD", "JPY"]);
    expect([...panel.prices]).toEqual([1.2, 120, 1.5, 125, 1.25, 130]);
  });

  it("gives a fund's distributions, and the error of its last refresh", async () => {
    // A dividend of 20, which includes a gain of 19, took the close from 100 to 80.
    const request = { db, offline: true, from: "2021-01-04", to: "2021-01-11", symbols: ["FUND"], fields: ["yields"] };
    expect([...(await loadCachedPrices(request)).panel.yields]).toEqual([0, 0, 20 / 80, 0, 0, 0]);
    const { symbols } = await json("data list");
    expect(symbols.find(({ symbol }) => symbol === "FUND").lastError).toContain("delisted");
  });
});
