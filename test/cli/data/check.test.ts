import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { addDays } from "../../../src/common/dates.js";
import { runCli, tempFile, tempFolder } from "../../support/cli.js";

const day = (n) => addDays("2024-01-01", n);
const rows = Array.from({ length: 40 }, (_, n) => {
  const price = 100 + (n % 2);
  return `${day(n)},${n < 20 ? 5 * price : price},${price},${n < 10 ? 7 : n < 25 ? 7.1 : price / 14}\n`;
});
const PRICES = `Date,SPLIT,CALM,THIN\n${rows.join("")}`;
const SPLIT = { code: "likely-split", symbol: "SPLIT", date: day(20), until: null, detail: "505 to 100, near 5-for-1" };

const check = (...args) => runCli(["data", "check", ...args]);
const findingsOf = async (...args) => JSON.parse((await check(...args, "--json")).stdout).findings;

test("prints each kind of finding within 80 columns, and succeeds", async () => {
  const { code, stdout } = await check("--prices", tempFile("p.csv", PRICES));
  expect(code).toBe(0);
  expect(stdout).toContain("Checked 3 symbols on 40 dates, 2024-01-01 to 2024-02-09: 3 findings.");
  expect(stdout).toMatch(/SPLIT +2024-01-21 +505 to 100, near 5-for-1/);
  expect(stdout).toMatch(/THIN +2024-01-11 +2024-01-25 +15 equal prices; 1 more run/);
  expect(Math.max(...stdout.split("\n").map((line) => line.length))).toBeLessThanOrEqual(80);
});

test("checks only the symbols and dates asked for", async () => {
  const path = tempFile("p.csv", PRICES);
  expect((await check("--prices", path, "--symbols", "CALM")).stdout).toContain("nothing suspect");
  expect(await findingsOf("--prices", path, "--from", day(18))).toEqual([SPLIT]);
});

test("finds the same in the cache as in the file", async () => {
  const [path, db] = [tempFile("p.csv", PRICES), join(tempFolder(), "cache.db")];
  await runCli(["data", "import", path, "--db", db]);
  expect(await findingsOf("--db", db, "--symbols", "SPLIT")).toEqual([SPLIT]);
});

test("reads standard input, gzipped too, and says which column it used", async () => {
  const input = gzipSync("Date,Close,Adj Close\n2024-01-02,2,1\n2024-01-03,2,1.01");
  const { stdout, stderr } = await runCli(["data", "check", "--prices", "-", "--symbols", "X", "--json"], { input });
  const range = { from: "2024-01-02", to: "2024-01-03" };
  expect(JSON.parse(stdout)).toEqual({ schemaVersion: 1, symbols: ["X"], ...range, findings: [], warnings: [] });
  expect(stderr).toBe('Read the column "Adj Close".\n');
});

test("checks returns as the prices that they compound to", async () => {
  const path = tempFile("r.csv", "Date,A\n2024-01-02,0.01\n2024-01-03,-0.8\n2024-01-04,-0.01\n2024-01-05,0.01");
  expect(await findingsOf("--returns", path)).toMatchObject([{ code: "likely-split", date: "2024-01-03" }]);
});

test.each([
  [["--returns", "r.csv"], "not both"],
  [["--from", "2030-01-01"], "The dates run from 2024-01-01 to 2024-02-09"],
  [["--date-format", "soon"], "--date-format must be dmy, mdy, ymd"],
])("%j is refused in one line", async (args, message) => {
  const { code, stdout, stderr } = await check("--prices", tempFile("p.csv", PRICES), ...args);
  expect([code, stdout, stderr.split("\n").length]).toEqual([2, "", 2]);
  expect(stderr).toContain(message);
});
