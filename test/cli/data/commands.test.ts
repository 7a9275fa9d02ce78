import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCli, tempFile, tempFolder } from "../../support/cli.js";
import { stock, useYahoo } from "../../support/yahoo-server.js";

let [yahoo, db] = [];
useYahoo((started) => {
  yahoo = started;
  db = join(tempFolder(), "w.db");
  yahoo.stocks.set("BBCA.JK", stock({ length: 4, shown: 3, closes: [10, 11, 12, 13], currency: "IDR" }));
  yahoo.stocks.set("^JKSE", stock({ start: "2021-01-05", length: 2, closes: [0.5, 0.25], currency: "IDR" }));
});

const data = (...args) => runCli(["data", ...args, "--db", db], { env: yahoo.env });
const json = async (...args) => JSON.parse((await data(...args, "--json")).stdout);

test("fetch, export, refresh, list and remove", async () => {
  expect(await data("fetch", "BBCA.JK,^JKSE")).toMatchObject({
    code: 0,
    stdout: "2 symbols: 2 new; 5 prices added.\n",
    stderr: "",
  });
  expect((await data("export")).stdout).toBe(
    "Date,BBCA.JK,^JKSE\n2021-01-04,10,\n2021-01-05,11,0.5\n2021-01-06,12,0.25\n",
  );

  yahoo.stocks.get("BBCA.JK").shown = 4;
  expect(await data("refresh")).toMatchObject({ code: 0, stdout: "", stderr: "" });
  const out = join(tempFolder(), "out.csv");
  expect((await data("export", out, "--symbols", "BBCA.JK", "--from", "2021-01-06")).stdout).toBe("");
  expect(readFileSync(out, "utf8")).toBe("Date,BBCA.JK\n2021-01-06,12\n2021-01-07,13\n");

  expect(await json("remove", "^JKSE")).toEqual({ schemaVersion: 1, removed: ["^JKSE"] });
  expect(await json("list")).toMatchObject({
    schemaVersion: 1,
    symbols: [{ symbol: "BBCA.JK", source: "yahoo", currency: "IDR", lastDate: "2021-01-07", bars: 4, old: false }],
  });
});

test("an unknown symbol is asked for once and named, and the rest are stored", async () => {
  const { code, stdout, stderr } = await data("fetch", "NOPE", "BBCA.JK", "--json");
  expect(code).toBe(1);
  expect(JSON.parse(stdout).symbols).toEqual([
    { symbol: "NOPE", status: "failed", newBars: 0, error: expect.stringContaining("unknown") },
    { symbol: "BBCA.JK", status: "new", newBars: 3, error: null },
  ]);
  expect(stderr).toMatch(/^error: Could not fetch NOPE: unknown to Yahoo[^\n]*\n$/);
  expect(yahoo.requests).toHaveLength(2);
});

test("a failed refresh exits with 1, and the list shows why within 80 columns", async () => {
  await data("fetch", "BBCA.JK", "^JKSE", "--to", "2021-01-05");
  yahoo.stocks.delete("^JKSE");
  expect(await data("refresh", "^JKSE")).toMatchObject({ code: 1, stdout: "" });
  const { stdout } = await data("list");
  expect(stdout).toMatch(/BBCA.JK +yahoo +IDR +2021-01-04 +2021-01-05 +2 +\d+ (sec|min) ago +old\n/);
  expect(stdout).toMatch(/failed\n\n\^JKSE: unknown to Yahoo/);
  expect(stdout.split("\n").filter((line) => line.length > 80 && !line.includes(db))).toEqual([]);
});

test("an imported file is exported as it came, and its symbols are not fetched over", async () => {
  const csv = "Date,Z,BBCA.JK\n2021-01-04,0.30000000000000004,\n2021-01-05,0.31,123456789.12345679\n";
  expect((await json("import", tempFile("p.csv", csv))).symbols).toEqual([
    { symbol: "Z", status: "new", bars: 2 },
    { symbol: "BBCA.JK", status: "new", bars: 1 },
  ]);
  expect(await data("fetch", "BBCA.JK")).toMatchObject({ code: 1, stderr: expect.stringContaining("imported") });
  yahoo.stocks.get("BBCA.JK").accounts = { "2020-12-31": { NetIncome: 1, StockholdersEquity: 5 } };
  expect((await json("fetch", "BBCA.JK", "--fundamentals")).fundamentals).toEqual([
    { symbol: "BBCA.JK", periods: 1, error: null },
  ]);
  expect((await data("export")).stdout).toBe(csv);
  expect((await data("list")).stdout).toMatch(/Fundamentals.*\n.*\nBBCA.JK +1 +2020-12-31/);
});

test("a name that looks like a formula or a list stays a name", async () => {
  await data("import", tempFile("p.csv", 'Date,=1+1,"Bonds, long",@cash\n2021-01-04,10,20,30\n2021-01-05,11,21,31\n'));
  expect((await json("remove", "Bonds, long", "@cash")).removed).toEqual(["Bonds, long", "@cash"]);
  expect((await data("export")).stdout).toBe("Date,'=1+1\n2021-01-04,10\n2021-01-05,11\n");
});

test("an import with one bad file stores none of them", async () => {
  const good = tempFile("good.csv", "Date,A\n2021-01-04,10\n2021-01-05,11\n");
  expect((await data("import", good, tempFile("bad.csv", "Date,B\n2021-01-04,10\n2021-01-05,-11\n"))).code).toBe(2);
  expect((await json("list")).symbols).toEqual([]);
  expect(existsSync(db)).toBe(false);
});

test("bad requests get one line and exit 2, and change nothing", async () => {
  await data("fetch", "BBCA.JK");
  const before = readFileSync(db);
  const cases = [
    [["remove", "BBCA.JK", "BBCA"], 'no BBCA in the cache.*Did you mean "BBCA.JK"'],
    [["export", "--symbols", "X"], "no X in the cache"],
    [["export", db], "is the database"],
    [["refresh", "X"], "no X in the cache"],
    [["refresh", "--timezone", "UTC"], "Give --cron"],
    [["refresh", "--cron", "soon"], "--cron must be a schedule"],
    [["refresh", "--cron", "0 0 30 2 *"], "never comes round"],
    [["refresh", "--cron", "* * * * *", "--timezone", "Asia/Djakarta"], "--timezone must be"],
    [["fetch", "A", "--from", "2021-02-30"], "--from must be a real date"],
    [["fetch", ","], "cannot be empty"],
    [["import", "p.csv", "--replace", "--splice"], "not both"],
  ];
  for (const [args, message] of cases) {
    const stderr = expect.stringMatching(new RegExp(`^error: .*${message}.*\n$`));
    expect(await data(...args)).toMatchObject({ code: 2, stdout: "", stderr });
  }
  expect(readFileSync(db).equals(before)).toBe(true);
});
