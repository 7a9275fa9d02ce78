import { describe, expect, test } from "vitest";
import { addDays, dayNumber } from "../../../src/common/dates.js";
import { readValuesFile } from "../../../src/data/files/read.js";
import { tempFile } from "../../support/cli.js";
import { codes, plain, read, refusal, table, workbook } from "./support.js";

const dates = ["2024-01-12", "2024-01-15"];
const [D1, D2] = dates;
const lines = (count, line) => Array.from({ length: count }, (_, i) => line(addDays("2020-01-01", i), i)).join("\n");

describe("tables one below another", () => {
  const STACKED = `Made up, for a test\n\n  Weighted by value\n,A,B\n202401,1.5,20\n202402,2.5,21\n\n  Weighted equally\n,A,B\n202401,3,4\n202402,5,6\n\n Annual:\nJanuary-December\n\n,C\n2023,6\n2024,7\n\nCopyright 2024 Nobody`;
  const months = ["2024-01-31", "2024-02-29"];

  test("the first is read, and the others are named", async () => {
    const { panel, warnings } = await read(STACKED);
    expect(plain(panel)).toEqual({ dates: months, A: [1.5, 2.5], B: [20, 21] });
    expect(warnings).toMatchObject([
      { code: "several-tables", message: expect.stringMatching(/3 tables.*--table.*2 "Weighted equally"/) },
    ]);
  });

  test("--table picks one by number or title", async () => {
    expect(await table(STACKED, { table: "EQUAL" })).toEqual({ dates: months, A: [3, 5], B: [4, 6] });
    expect(await table(STACKED, { table: 3 })).toEqual({ dates: ["2023-12-31", "2024-12-31"], C: [6, 7] });
    expect(codes(await read(STACKED, { table: 1 }))).toEqual([]);
    expect(await refusal(read(STACKED, { table: "weighted" }))).toContain("more than one table");
    expect(await refusal(read(STACKED, { table: 4 }))).toContain('no table "4"');
  });

  test.each([
    ["a header on every page", `Prices\nDate,A\n${D1},1\n\nContinued\nDate,A\n${D2},2`],
    ["downloads that overlap", `Prices\nDate,A\n${D1},1\n\nPrices\nDate,A\n${D1},1\n${D2},2`],
  ])("%s make one table", async (_, content) => {
    const result = await read(content);
    expect([plain(result.panel), codes(result)]).toEqual([{ dates, A: [1, 2] }, []]);
  });

  test("groups of a long file make one table", async () => {
    const group = (title, symbol) => `${title}\ndate,symbol,price\n${D1},${symbol},1\n${D2},${symbol},2\n`;
    expect((await read(`${group("Banks", "A")}\n${group("Mines", "B")}`)).panel.symbols).toEqual(["A", "B"]);
  });
});

describe("blocks side by side", () => {
  const D3 = "2024-01-16";
  const expected = { dates: [D1, D2, D3], A: [1.5, 2.5, null], B: [20, null, 21] };
  test.each([
    ["symbols as headings", `Date,A,Date,B\n${D1},1.5,${D1},20\n${D2},2.5,${D3},21`],
    ["pandas' numbered dates", `Date,A,Date.1,B\n${D1},1.5,${D1},20\n${D2},2.5,${D3},21`],
    ["dates named by symbol", `A Date,A,B Date,B\n${D1},1.5,${D1},20\n${D2},2.5,${D3},21`],
    ["names over dates", `A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n${D1},1.5,,${D1},20\n${D2},2.5,,${D3},21`],
    ["names over values", `,A,,B\nDate,Index,Date,Index\n${D1},1.5,${D1},20\n${D2},2.5,${D3},21`],
    ["names alone", `A,,B,\n${D1},1.5,${D1},20\n${D2},2.5,${D3},21`],
    ["names to the left", `A,Date,Close,B,Date,Close\n,${D1} 16:00:00,1.5,,${D1},20\n,${D2} 16:00:00,2.5,,${D3},21`],
    ["a column of symbols each", `Ticker,Date,Close,Ticker,Date,Close\nA,${D1},1.5,B,${D1},20\nA,${D2},2.5,B,${D3},21`],
    ["other fields", `A,,,B,,\nDate,Open,Close,Date,Close,Open\n${D1},9,1.5,${D1},20,9\n${D2},9,2.5,${D3},21,9`],
    ["unequal lengths", `Date,A,Date,B\n${D1},1.5,${D1},20\n${D2},2.5,${D2},#N/A N/A\n,,${D3},21\nSource: a test`],
    [
      "a workbook",
      workbook({
        S: [
          ["Date", "A", "Date", "B"],
          [D1, 1.5, D1, 20],
          [D2, 2.5, D3, 21],
        ],
      }),
    ],
  ])("%s", async (_, content) => expect(await table(content)).toEqual(expected));

  test("calendars that part after many rows stay apart", async () => {
    const content = `Date,A,Date,B\n${lines(300, (date, i) => `${date},${i + 1},${i < 250 ? date : addDays(date, 1)},${i + 1}`)}`;
    const { A, B } = await table(content);
    expect([A.slice(249, 252), B.slice(249, 252)]).toEqual([
      [250, 251, 252],
      [250, null, 251],
    ]);
  });

  test.each([
    ["blocks without names", `Date,Close,Date,Close\n${D1},1,${D1},2`, /Write each symbol above/],
    ["a value without its date", `Date,A,Date,B\n${D1},1,,2\n${D2},1,${D2},2`, /row 2: the date is missing/],
    ["a cell too many", `Date,A,Date,B\n${D1},1,${D1},2\n${D2},1,${D2},2,5`, /row 3: "5" is in column/],
  ])("refuses %s", async (_, content, message) => expect(await refusal(read(content))).toMatch(message));
});

describe("what the first rows suggest is held against the whole file", () => {
  test.each(["Datum", "Updated"])("a second column of dates, headed %s", async (heading) => {
    const content = `Date,A,${heading},B\n${lines(300, (date, i) => `${date},1,${i < 250 ? date : addDays(date, 1)},2`)}`;
    expect(await refusal(read(content))).toMatch(/row 252: column 3, .* has other dates/);
  });

  test("a column of symbols under a heading of its own", async () => {
    const content = `Date,Firm,Level\n${["X", "Y"].map((firm, n) => lines(250, (date) => `${date},${firm},${n + 1}`)).join("\n")}`;
    expect((await read(content)).panel.symbols).toEqual(["X", "Y"]);
  });

  test("a column that looks like row numbers", async () => {
    const content = `Index,Date,A\n${lines(250, (date, i) => `${i < 240 ? 100 : 100.5},${date},1`)}`;
    expect((await read(content)).panel.symbols).toEqual(["Index", "A"]);
  });

  test("an adjusted close that starts as words", async () => {
    const content = `Date,Symbol,Close,Adj Close\n${lines(250, (date, i) => `${date},A,2,${i < 240 ? "pending" : 1}`)}`;
    expect(await refusal(read(content))).toContain('row 2: A is "pending"');
  });

  test("the style that makes 9.025 a decimal", async () => {
    const content = `Date,A\n${lines(250, (date, i) => `${date},${i < 240 ? "9.025" : '"9.025"'}`)}`;
    expect(await refusal(read(content))).toContain("--decimal");
  });

  test("bars under unknown headings that start flat", async () => {
    const bar = (date, i) => (i < 300 ? `${date},9,9,9,9` : `${date},${10 + (i % 2)},11.5,9.5,${11 - (i % 2)}`);
    expect(await refusal(read(`Date,Avaus,Ylin,Alin,Paatos\n${lines(400, bar)}`))).toContain("--column");
  });
});

describe("without a header", () => {
  const bars = [
    [10, 11.5, 9.5, 11],
    [11.1, 11.5, 10.2, 10.5],
    [10.4, 12.5, 10.1, 12],
    [12.1, 12.5, 11.2, 11.5],
  ];
  const file = (row) => bars.map((bar, i) => row(addDays(D1, i), ...bar)).join("\n");
  const closes = [11, 10.5, 12, 11.5];
  test.each([
    ["one figure", (date, _o, _h, _l, c) => `${date},${c}`],
    ["a time and one figure", (date, _o, _h, _l, c) => `${date},17:30,${c}`],
    ["bars after a time", (date, o, h, l, c) => `${date.replaceAll("-", ".")},00:00,${o},${h},${l},${c},70`],
    ["bars in microseconds", (date, o, h, l, c) => `${dayNumber(date) * 864e8},${o},${h},${l},${c},70.5,1,2`],
    ["bars with the low first", (date, o, h, l, c) => `${dayNumber(date) * 86400},${l},${h},${o},${c},70`],
    ["bars with the close second", (date, o, h, l, c) => `${date.replaceAll("-", "")};${o};${c};${h};${l}`],
    ["bars with an adjusted close", (date, o, h, l, c) => `${date},${2 * o},${2 * h},${2 * l},${2 * c},${c},70`],
    ["a symbol first", (date, o, h, l, c) => `X,${date},${o},${h},${l},${c},70`],
  ])("%s", async (_, row) => {
    expect(await table(file(row))).toEqual({ dates: bars.map((_, i) => addDays(D1, i)), X: closes });
  });

  test("figures that could be anything need --column", async () => {
    const assets = file((date, o, h, l, c) => `${date},${o},${3 * h},${l / 3},${2 * c}`);
    expect(await refusal(read(assets))).toMatch(/no header.*--column/);
    expect((await table(assets, { column: "5" })).X).toEqual([22, 21, 24, 23]);
    expect(await refusal(read(file((date, o, h, l, c) => `${date},${c},${h},${l},${o}`)))).toContain("no header");
  });
});

test.each([
  ["Year,Month,A\n1871,9,1\n1871,10,2", ["1871-09-30", "1871-10-31"]],
  ["Month;Year;A\nSeptember;2023;1\nOct;2023;2", ["2023-09-30", "2023-10-31"]],
  ["year,month,day,A\n2024,1,12,1\n2024,1,15,2", dates],
  ["Year,Quarter,A\n2023,Q4,1\n2024,1,2", ["2023-12-31", "2024-03-31"]],
  ["Date,A\n1871.09,1\n1871.1,2", ["1871-09-30", "1871-10-31"]],
  ["Date;A\n1871,09;1\n1871,10;2", ["1871-09-30", "1871-10-31"]],
  ["time,A\n-34200,1\n52200,2", ["1969-12-31", "1970-01-01"]],
  ["time,A\n-1325583000000,1\n-1325496600000,2", ["1927-12-30", "1927-12-31"]],
  ["Date,A\n15012024,1\n22012024,2", ["2024-01-15", "2024-01-22"]],
  ["time,A\n31536000,1\n31622400,2", ["1971-01-01", "1971-01-02"]],
  ["日付,A\n2024年1月,1\n2024年2月,2", ["2024-01-31", "2024-02-29"]],
])("the dates of %j", async (content, dates) => expect(await table(content)).toEqual({ dates, A: [1, 2] }));

test.each([
  ["fractions of years", "Date,A\n1871.04,1\n1871.13,2"],
  ["a thirteenth month", "Year,Month,A\n2023,12,1\n2023,13,2"],
  [
    "a price among Unix times",
    `time,A\n${lines(300, (date, i) => `${i === 280 ? 20500 : dayNumber(date) * 86400},1`)}`,
  ],
])("refuses %s", async (_, content) => expect(await refusal(read(content))).toContain("is not a date"));

describe("spaces between the cells", () => {
  test.each([
    `"Index" "A" "B C"\n${D1} 1.5 20\n${D2} 2.5 21`,
    `"A" "B C"\n"${D1}" 1.5 20\n"${D2}" 2.5 21`,
    `Closing prices of two funds, daily\n\n               A   B C\nDate\n${D1}   1.5    20\n${D2}   2.5    21`,
    `Date  A  B C\n${D1}  1,5  20\n${D2}  2,5  21`,
    `Date  A  B C\n${D1} 16:00:00  1.5  20\n${D2} 16:00:00  2.5  21`,
  ])("%j", async (content) => expect(await table(content)).toEqual({ dates, A: [1.5, 2.5], "B C": [20, 21] }));

  test("a gap would move the cells after it, and is refused", async () => {
    const content = `Date A B\n2024-01-10    5\n2024-01-11    6\n${D1} 1 7\n${D2} 2 8\n2024-01-16 3 9`;
    expect(await refusal(read(content))).toMatch(/row 2: it has 2 cells.*write NA/);
  });

  test("French's text files", async () => {
    const content = `This file has 2 factors.\n\n        Mkt-RF      RF\n192607    2.50    0.20\n192608  -99.99    0.25\n\n Annual Factors: January-December\n        Mkt-RF      RF\n  1927   29.00    3.00`;
    const { panel } = await readValuesFile(tempFile("f.txt", content), {});
    expect(plain(panel)).toEqual({ dates: ["1926-07-31", "1926-08-31"], "Mkt-RF": [2.5, null], RF: [0.2, 0.25] });
  });
});
