import { expect, test } from "vitest";
import { addDays } from "../../../src/common/dates.js";
import { readReturnsFile } from "../../../src/data/files/read.js";
import { runCli, tempFile } from "../../support/cli.js";
import { read, refusal, table } from "./support.js";

const day = (i) => addDays("2024-01-01", i);
const wide = (cells) => `Date,A,B\n${cells.map((cell, i) => `${day(i)},${i + 1},${cell}`).join("\n")}`;
const long = (cells) =>
  `date,symbol,price\n${cells.map((cell, i) => `${day(i)},A,${i + 1}\n${day(i)},B,${cell}`).join("\n")}`;

test.each([wide, long].flatMap((shape) => ["0", "-3", "oops", "1x"].map((bad) => [bad, shape])))(
  "the error for %s names flags that get past it, and they do",
  async (bad, shape) => {
    const content = shape([bad, 20, bad, 21, 22, 23, 24, 25, 26, 27]);
    expect(await refusal(read(content))).toContain("leave B out of --symbols or add --from 2024-01-04.");
    expect((await table(content, { from: day(3) })).B.slice(3, 5)).toEqual([21, 22]);
    expect((await table(content, { symbols: ["A"] })).A).toHaveLength(10);
    expect(await refusal(read(content, { from: day(2), symbols: ["B"] }))).toMatch(/2024-01-03.*past it, add --from/);
  },
);

test("near the end, it names --to", async () => {
  const content = `${wide([20, 21, 22])}\n${day(2)},3,23`;
  expect(await refusal(read(content))).toMatch(/B is 23 .*add --to 2024-01-02\./);
  expect((await table(content, { to: day(1) })).B.slice(0, 2)).toEqual([20, 21]);
});

test("a total loss before --from is no error", async () => {
  const path = tempFile("R.csv", `Date,A\n${day(0)},-1\n${day(1)},0.25\n${day(2)},0`);
  expect(await refusal(readReturnsFile(path))).toContain("--from 2024-01-02");
  expect([...(await readReturnsFile(path, { from: day(1) })).panel.prices]).toEqual([1, 1.25, 1.25]);
});

test("prices among returns are found though they start small", async () => {
  const rows = Array.from({ length: 200 }, (_, i) => `${day(i)},${i % 2 ? -0.01 : 0.01},-0.01,${0.1 + i / 200}`);
  expect(await refusal(readReturnsFile(tempFile("R.csv", `Date,A,B,C\n${rows.join("\n")}`)))).toContain("C in");
});

test("the command takes the advice", async () => {
  const args = ["data", "check", "--prices", tempFile("p.csv", wide([0, 20, 21, 22]))];
  const [, flag, date] = /add (--from) (\S+)\./.exec((await runCli(args)).stderr);
  expect((await runCli([...args, flag, date])).code).toBe(0);
});
