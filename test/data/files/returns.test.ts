import { expect, test } from "vitest";
import { addDays } from "../../../src/common/dates.js";
import { readReturnsFile } from "../../../src/data/files/read.js";
import { tempFile } from "../../support/cli.js";
import { plain, read, refusal } from "./support.js";

const readReturns = (content, options = {}) => readReturnsFile(tempFile("R.csv", content), options);
const index = async (content, options = {}) => plain((await readReturns(content, options)).panel);
const column = (values) => `Date,A\n${values.map((value, i) => `${addDays("2024-01-01", i)},${value}`).join("\n")}`;

const MONTHLY = ",A,B\n2024-01-31,0.25,\n2024-02-29,-0.125,\n2024-03-31,,0.0625\n2024-04-30,0.125,0";

test("returns compound from 1, for a late starter too, and a missing one is a missing price", async () => {
  expect(await index(MONTHLY)).toEqual({
    dates: ["2023-12-31", "2024-01-31", "2024-02-29", "2024-03-31", "2024-04-30"],
    A: [1, 1.25, 1.09375, null, 1.23046875],
    B: [null, null, 1, 1.0625, 1.0625],
  });
});

test("a range keeps its first return, on top of the previous row's date", async () => {
  const range = { from: "2024-02-01", to: "2024-02-29", symbols: ["A"] };
  expect(await index(MONTHLY, range)).toEqual({ dates: ["2024-01-31", "2024-02-29"], A: [1, 0.875] });
  expect(await refusal(index(MONTHLY, { from: "2025-01-01" }))).toContain("2024-01-31 to 2024-04-30");
});

test.each([
  ["weekdays", ["2024-01-08", "2024-01-09"], "2024-01-05"],
  ["every day", ["2024-01-08", "2024-01-09", "2024-01-10", "2024-01-13"], "2024-01-07"],
  ["weeks", ["2024-01-12", "2024-01-19"], "2024-01-05"],
  ["last trading days", ["2024-03-28", "2024-04-30"], "2024-02-29"],
  ["firsts of the month", ["2024-03-01", "2024-04-01"], "2024-02-01"],
  ["quarters", ["2024-03-31", "2024-06-30"], "2023-12-31"],
  ["years", ["2022-12-30", "2023-12-29"], "2021-12-31"],
])("the added bar before %s", async (_, dates, before) => {
  expect((await index(`Date,A\n${dates.map((date) => `${date},0.01`).join("\n")}`)).dates).toEqual([before, ...dates]);
});

test("the empty first row that pandas leaves is the starting bar", async () => {
  expect(await index(column(["", 0.25]))).toEqual({ dates: ["2024-01-01", "2024-01-02"], A: [1, 1.25] });
});

test("percentages give the same bits as fractions", async () => {
  const fractions = await index(column([0.011, -0.007, 0]));
  expect(await index(column(["1.1%", "-0.7 %", 0]))).toEqual(fractions);
  expect(await index(column(['"1,1%"', '"(0,7%)"', "0%"]))).toEqual(fractions);
  expect(await index(column([1.1, "−0.7", 0]), { returnUnit: "percent" })).toEqual(fractions);
  expect(await index(column(["1.1%", -0.007, 0]), { returnUnit: "fraction" })).toEqual(fractions);
});

test("a long file's column of returns is chosen over its prices", async () => {
  expect((await index("date,ticker,prc,ret\n2024-01-02,A,50,0.25")).A).toEqual([1, 1.25]);
});

test.each([
  ["prices", column([101, 102, 100]), /looks like prices.*--prices/],
  ["penny prices", column(Array(30).fill(0.14)), /looks like prices/],
  ["bars", "Date,Open,Close\n2024-01-02,0.01,0.02", /has prices \("Close"\), not returns/],
  ["unmarked percentages", column([0.8, -0.5, 0.3, 0.9, -0.6]), /looks like percentages.*--return-unit percent/],
  ["some marked percentages", column(["1%", 0.5]), /row 3: .*only some values.*--return-unit/],
  ["a total loss", column([0.01, -1]), /row 3: A is -1 on 2024-01-02, a loss of 100% or more/],
  ["one column of prices", column(Array(6).fill("-0.01,0.01,2")).replace("A", "A,B,C"), /C in .* looks like prices/],
])("%s are refused as returns", async (_, content, message) => {
  expect(await refusal(readReturns(content))).toMatch(message);
});

test("stating the unit lets large returns through, but not past every number", async () => {
  expect((await index(column([1, 1]), { returnUnit: "fraction" })).A).toEqual([1, 2, 4]);
  expect(await refusal(index(column([1e200, 1e200]), { returnUnit: "fraction" }))).toContain("by 2024-01-02");
});

test.each([column([0.01, -0.02, 0.03]), column([1.2, -0.8, 0.4]), column(["1%"]), "Date,Return\n2024-01-02,0.01"])(
  "returns are refused as prices",
  async (content) => {
    expect(await refusal(read(content))).toContain("with --returns");
  },
);

test.each([
  [[1.01, 0.99], ["looks-like-returns"]],
  [[0.01, 0.03], ["looks-like-returns"]],
  [[1.0002, 0.9999], []],
])("prices that alternate as %j get the warnings %j", async (pair, codes) => {
  const { warnings } = await read(column(Array(15).fill(pair).flat()));
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});
