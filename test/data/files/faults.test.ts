import { truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { addDays } from "../../../src/common/dates.js";
import { checkPanelSize } from "../../../src/data/files/limits.js";
import { readPriceFiles } from "../../../src/data/files/read.js";
import { tempFile } from "../../support/cli.js";
import { plain, read, refusal } from "./support.js";

const START = "Date,A,B\n2024-01-11,1.5,20\n";
const END = "\n2024-01-15,2.5,21\n";

test.each([
  ["a zero", `${START}2024-01-12,0,20${END}`, /X.csv, row 3: A is 0 on 2024-01-12, but a price must be above zero/],
  ["a negative price", `${START}2024-01-12,2,-20${END}`, /row 3: B is -20 on 2024-01-12, .*Correct it/],
  ["a negative price in a long file", "date,symbol,price\n2024-01-11,A,5\n2024-01-11,B,-40", /row 3: B is -40 on/],
  ["a word", `${START}2024-01-12,oops,20${END}`, /row 3: A is "oops" on 2024-01-12, which is not a number/],
  ["a word before the numbers", `Date,A,B\n2024-01-12,oops,20${END}`, /row 2: A is "oops"/],
  ["infinity", `${START}2024-01-12,1e999,20${END}`, /row 3: A is "1e999"/],
  ["hexadecimal", `${START}2024-01-12,0x10,20${END}`, /row 3: A is "0x10"/],
  ["a rounded volume", `${START}2024-01-12,1.2M,20${END}`, /row 3: A is "1.2M"/],
  ["two decimal marks", `${START}2024-01-12,"2,5",20${END}`, /row 3: .*decimal point as "1.5" in row 2 has.*--decimal/],
  ["rows that conflict", `${START}2024-01-11,1.5,22${END}`, /row 3: B is 22 on 2024-01-11, but row 2 has 20/],
  ["intraday rows", "Date,A\n2024-01-11 09:00,1\n2024-01-11 10:00,2", /one value a symbol a day/],
  ["a repeated symbol", "Date,A,B,A\n2024-01-11,1,2,3", /row 1: "A" heads both column 2 and column 4/],
  ["a repeated close", "Date,Close,Close.1\n2024-01-11,1,2", /"Close" heads both column 2 and column 3/],
  ["a second calendar", "Date,A,Datum,B\n2024-01-11,1,2024-01-12,2", /column 3, "Datum", has other dates/],
  ["an unnamed column", "Date,,B\n2024-01-11,1,2", /row 2: "1" is in column 2, which has no name/],
  ["a cell too many", `${START}2024-01-12,1,234.5,20${END}`, /row 3: "20" is in column 4/],
  ["a lost opening quote", `${START}2024-01-12,2,1,200.5"${END}`, /row 3: "200.5"" is in column 4/],
  ["a heading too many", "Date,A,B,C\n2024-01-11,1,2\n2024-01-12,1,2", /it has 3 cells, but the header has 4/],
  ["a cell too few", `${START}2024-01-12,20${END}`, /row 3: it has 2 cells, but the header has 3/],
  ["a file cut short", `${START}2024-01-12,2`, /row 3: it has 2 cells/],
  ["a file cut in a date", `${START}2024-0`, /row 3: .*Check that the file is whole/],
  ["a file cut in a year", `${START}2024`, /row 3: /],
  ["an open quote", `${START}2024-01-12,"2,20${END}`, /row 3: a quote \("\) is never closed/],
  ["another delimiter in one row", `${START}2024-01-12;2;20${END}`, /row 3: "2024-01-12;2;20" is not a date/],
  ["a day that does not exist", `${START}2023-02-29,2,20${END}`, /row 3: "2023-02-29" is not a date/],
  ["a missing date", `${START},2,20${END}`, /row 3: the date is missing/],
  ["a missing first date", `,A,B\n,2,20${END}`, /row 2: the date is missing/],
  ["a price where the date should be", `${START}20500,2,20${END}`, /row 3: "20500" is not a date/],
  ["last dates in unknown words", `${START}Ocak 12 2024,2,20`, /row 3: "Ocak 12 2024" is not a date/],
  ["days without a year", "Date,A\nJan-20,1\nJan-21,2", /row 2: "Jan-20" has no year/],
  [
    "both orders",
    "Date,A\n13/01/2024,1\n01/14/2024,2",
    /row 3: "01\/14\/2024" cannot have the day first, and .* row 2/,
  ],
  ["dates half swapped by Excel", "Date,A\n2024-11-01,1\n2024-12-01,2\n15/01/2024,3\n2024-01-02,4", /row 2: .*swapped/],
  ["other columns halfway down", `${START}Date,B,A${END}`, /row 3: "Date" is not a date/],
  ["stacked tables", "A\nDate,Close\n2024-01-11,1\nMSFT\nDate,Close\n2024-01-12,9", /row 4: "MSFT" is not a date/],
  ["a missing symbol", "date,symbol,price\n2024-01-11,A,1\n2024-01-12,,2", /row 3: the symbol is missing/],
  ["no header", "2024-01-11,1,2\n2024-01-12,1,2", /row 1: the data has no header/],
  ["no rows", "Date,A\n", /has a header but no rows/],
  ["nothing", "", /X.csv is empty/],
  ["one column", "Date\n2024-01-11", /only one column/],
  ["no dates", "A,B\n45000,2\n45001,3", /no column of dates/],
  ["dates across the top", "Symbol,2024-01-11,2024-01-12,2024-01-15\nA,1,2,3\nB,1,2,3", /Transpose/],
  ["an endless number", `Date,A\n2024-01-11,${"1".repeat(1_000_000)}x`, /row 2: A is "1{37}..."/],
  ["a web page", "<!DOCTYPE html><html>Too many requests", /is a web page/],
  ["JSON", '{"chart": null}', /is JSON/],
  ["an old workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), /old .xls/],
  ["a gzip file cut short", gzipSync(START).subarray(0, -9), /gzip data is damaged or cut short/],
])("refuses %s", async (_, content, message) => {
  expect(await refusal(read(content))).toMatch(message);
});

test("rows whose empty last cells were left off are read, with a warning", async () => {
  const { panel, warnings } = await read("Date,A,B\n2024-01-11,1\n2024-01-12,2\n2024-01-15,3,4");
  expect(plain(panel)).toMatchObject({ A: [1, 2, 3], B: [null, null, 4] });
  expect(warnings).toMatchObject([{ code: "uneven-rows", message: expect.stringContaining("2, 3") }]);
});

describe("limits", () => {
  const wide = (columns) =>
    `Date,${Array.from({ length: columns }, (_, i) => `S${i}`)}\n2024-01-11${",1".repeat(columns)}`;

  test("leave room for 20,000 symbols over 30 years", () => {
    expect(() => checkPanelSize("x", 30 * 252, 20_000)).not.toThrow();
    expect(() => checkPanelSize("x", 30 * 252, 30_000)).toThrow("200,000,000 dates times symbols");
  });

  test("refuse a large file without reading it", async () => {
    const path = tempFile("big.csv", "");
    truncateSync(path, 2_000_000_001);
    expect(await refusal(readPriceFiles([path]))).toContain("over the limit of 2,000 MB");
  });

  test("refuse a gzip file that expands beyond reason", async () => {
    const bomb = Buffer.concat(Array(101).fill(gzipSync(Buffer.alloc(1_000_000, ","))));
    expect(await refusal(read(bomb))).toMatch(/Decompressed, .* over the limit of 100 MB. Decompress it first/);
  });

  test("refuse too many symbols, unless fewer are picked, and too many columns", async () => {
    expect(await refusal(read(wide(50_001)))).toContain("50,000 symbols");
    expect((await read(wide(50_001), { symbols: ["S7"] })).panel.symbols).toEqual(["S7"]);
    expect(await refusal(read(wide(200_000)))).toContain("200,000 columns");
  });

  test("refuse an endless line", async () => {
    expect(await refusal(read("1".repeat(17_000_000)))).toMatch(/A line of .* over the limit of 16 MB/);
  });

  test("refuse a small long file that would spread into a vast panel", async () => {
    const rows = Array.from({ length: 15_000 }, (_, i) => `${addDays("1970-01-01", i)},S${i},1\n`);
    expect(await refusal(read(`date,symbol,price\n${rows.join("")}`))).toContain("dates times symbols");
  });
});
