import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { plain, read, refusal, table } from "./support.js";

const dates = ["2024-01-12", "2024-01-15"];
const [D1, D2] = dates;
const CLEAN = `Date,Nestlé,B\n${D1},1.5,20\n${D2},2.5,21\n`;
const [HEAD, ROW1, ROW2] = CLEAN.split("\n");
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8 with a mark", `\ufeff${CLEAN}`],
  ["UTF-8 with a mark before a quote", `\ufeff${CLEAN.replace("Date", '"Date"')}`],
  ["UTF-16", utf16(`\ufeff${CLEAN}`)],
  ["UTF-16, big-endian", utf16(`\ufeff${CLEAN}`).swap16()],
  ["UTF-16 without a mark", utf16(CLEAN)],
  ["decomposed accents", CLEAN.normalize("NFD")],
  ["gzip", gzipSync(CLEAN)],
  ["two gzip members", Buffer.concat([gzipSync(`${HEAD}\n`), gzipSync(`${ROW1}\n${ROW2}`)])],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["CRCRLF", CLEAN.replaceAll("\n", "\r\r\n")],
  ["semicolons", CLEAN.replaceAll(",", ";")],
  ["semicolons and decimal commas", CLEAN.replaceAll(",", ";").replaceAll(".", ",")],
  ["tabs", CLEAN.replaceAll(",", "\t")],
  ["bars", CLEAN.replaceAll(",", "|")],
  ["a sep= line", `sep=:\n${CLEAN.replaceAll(",", ":")}`],
  ["quotes", CLEAN.replace(/[^,\n]+/g, '"$&"')],
  ["spaces around cells", CLEAN.replace(/[^,\n]+/g, " $&\u00a0")],
  ["spaces around quotes", CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
  ["a delimiter ending each row", CLEAN.replaceAll("\n", ",\n")],
  ["an empty first column", CLEAN.replace(/^(?=.)/gm, ",")],
  ["titles", `Prices; daily, 5" chart\nDate,2024-02-01\nPeriod,Daily\n"two\nlines",,\n\n${CLEAN}`],
  ["empty rows", `\n${HEAD}\n,,\n${ROW1}\n\n${ROW2}\n\n,,\n`],
  ["a footer", `${CLEAN}\nSource: the exchange, 5 May 2024\n(2 rows)\n\x1a`],
  ["a note in the margin", `${HEAD}\n${ROW1},<- checked in 2024\n${ROW2}`],
  ["a repeated header", `${HEAD}\n${ROW1}\n${HEAD}\n${ROW2}`],
  ["an unnamed date column", CLEAN.replace("Date", "")],
  ["a header in capitals", CLEAN.replace("Date", "DATE")],
  ["newest first", `${HEAD}\n${ROW2}\n${ROW1}`],
  ["repeated rows that agree", `${CLEAN}${ROW1}\n${D2},,21.0`],
  ["a holiday without prices", `${CLEAN}2024-01-16,null,null`],
])("%s", async (_, content) => {
  const { panel, warnings } = await read(content);
  expect(plain(panel)).toEqual({ dates, Nestlé: [1.5, 2.5], B: [20, 21] });
  expect(warnings).toEqual([]);
});

test("Windows-1252 keeps its euro sign, and a symbol that depends on it is flagged", async () => {
  const { panel, warnings } = await read(Buffer.from(`Date;Nestl\xe9\n${D1};1,5 \x80`, "latin1"));
  expect(plain(panel)).toEqual({ dates: [D1], Nestlé: [1.5] });
  expect(warnings).toMatchObject([{ code: "assumed-encoding" }]);
});

test("characters and line ends may straddle the pieces that a long file is decoded in", async () => {
  const rows = Array.from({ length: 30_000 }, (_, i) => `${D1};é${i};€1,5\r\n`);
  const content = `date;symbol;price\r\n${rows.join("")}`;
  expect((await read(content)).panel.symbols).toEqual(rows.map((_, i) => `é${i}`));
  expect(await refusal(read(`${content}${D1};Z;0`))).toContain("row 30002:");
});

test.each([
  ["1,234.5", 1234.5],
  ["1.234,5", 1234.5],
  ["1 234,5", 1234.5],
  ["1\u202f234,5", 1234.5],
  ["1'234.5", 1234.5],
  ["1,23,456.5", 123456.5],
  ["1.234.567", 1234567],
  ["1,234,567", 1234567],
  ["0,125", 0.125],
  ["1234,567", 1234.567],
  ["$ 12.50", 12.5],
  ["12,50 €", 12.5],
  ["Rp9.025,00", 9025],
  ["US$12.5", 12.5],
  ["12.5 USD", 12.5],
  ["1.25E+2", 125],
  ["1,25E-2", 0.0125],
  ["+.5", 0.5],
  ["１２．５", 12.5],
])("the number %s", async (text, value) => {
  expect((await table(`Date;A\n${D1};${text}`)).A).toEqual([value]);
});

test.each(["", "NA", "n/a", "NaN", "null", "None", "#N/A", "#N/A N/A", "#VALUE!", "-", "--", "—", "."])(
  "%j is a missing price",
  async (text) => {
    expect((await table(`Date,A,B\n${D1},${text},1\n${D2},2,1`)).A).toEqual([null, 2]);
  },
);

test("one number anywhere in the file settles the decimal mark", async () => {
  const filler = Array.from({ length: 500 }, (_, i) => `${D1};S${i};9.025\n`).join("");
  expect((await table(`date;symbol;price\n${filler}${D1};Z;12,5`)).S0).toEqual([9025]);
  expect((await table(`date;symbol;price\n${filler}${D1};Z;12.5`)).S0).toEqual([9.025]);
});

test.each([`Date;A\n${D1};9.025`, `Tanggal,A\n${D1},9.025`, `Date,A\n${D1},"9.025"`, `Date,A\n${D1},9.025\n${D2},995`])(
  "an unsettled decimal mark is asked for",
  async (content) => {
    expect(await refusal(read(content))).toMatch(/row 2: "9.025" could be 9.025 or 9025.*--decimal/);
    expect((await table(content, { decimal: "comma" })).A[0]).toBe(9025);
    expect((await table(content, { decimal: "." })).A[0]).toBe(9.025);
  },
);

test("bare numbers between commas and ISO dates have a decimal point, with a note", async () => {
  const { panel, notes } = await read(`Date,A\n${D1},9.025`);
  expect([...panel.prices]).toEqual([9.025]);
  expect(notes).toEqual([expect.stringContaining("--decimal comma")]);
});

const datesOf = async (texts, options = {}) =>
  (await table(`Date;A\n${texts.map((text, i) => `${text};${i + 1}`).join("\n")}`, options)).dates;

test.each([
  ["2024/1/12", "2024.01.15"],
  ["12/01/2024", "15/01/2024"],
  ["1/12/2024", "1/15/2024"],
  ["12.01.24", "15.01.24"],
  ["12-Jan-24", "15 January 2024"],
  ["Jan 12, 2024", "Monday, January 15th, 2024"],
  ["12 Januari 2024", "15JAN2024"],
  ["12. Jan. 2024", "15 de enero de 2024"],
  ["2024年1月12日", "2024-Jan-15"],
  ["20240112", "20240115"],
  ["12012024", "15012024"],
  ["45303", "45306.75"],
  ["1705017600", "1705276800000"],
  ["2024-01-12 00:00:00+09:00", "2024-01-15T23:30:00.000-05:00"],
  ["2024-01-12T00:00:00Z", "1/15/2024 4:00 PM"],
])("the dates %s and %s", async (...texts) => {
  expect(await datesOf(texts)).toEqual(dates);
});

test.each([
  ["2024-01", "2024-02"],
  ["202401", "202402"],
  ["01/2024", "2024M02"],
  ["Jan 2024", "February 2024"],
  ["Jan-24", "Feb-24"],
])("the months %s and %s stand for their last days", async (...texts) => {
  expect(await datesOf(texts)).toEqual(["2024-01-31", "2024-02-29"]);
});

test("quarters, years and two-digit years", async () => {
  expect(await datesOf(["2023Q4", "Q1 2024"])).toEqual(["2023-12-31", "2024-03-31"]);
  expect(await datesOf(["2022", "2023"])).toEqual(["2022-12-31", "2023-12-31"]);
  expect(await datesOf(["31/12/99", "03/01/00"])).toEqual(["1999-12-31", "2000-01-03"]);
});

test("an unsettled order of day and month is asked for", async () => {
  const texts = ["01/02/2024", "01/03/2024"];
  expect(await refusal(datesOf(texts))).toMatch(
    /row 2: "01\/02\/2024" could be 2024-02-01 or 2024-01-02.*--date-format/,
  );
  for (const dateFormat of ["dmy", "DD/MM/YYYY", "%d/%m/%Y"]) {
    expect(await datesOf(texts, { dateFormat })).toEqual(["2024-02-01", "2024-03-01"]);
  }
  expect(await datesOf(texts, { dateFormat: "MM/dd/yyyy" })).toEqual(["2024-01-02", "2024-01-03"]);
});

test("a short year may come first", async () => {
  const texts = ["24-01-12", "24-01-15"];
  expect(await refusal(datesOf(texts))).toContain("--date-format dmy or --date-format ymd");
  expect(await datesOf(texts, { dateFormat: "ymd" })).toEqual(dates);
});

test("certain dates around them settle uncertain ones", async () => {
  expect((await datesOf(["2024-01-31", "01/02/2024", "2024-02-02"]))[1]).toBe("2024-02-01");
  expect((await datesOf(["2024-01-01", "01/02/2024", "2024-01-03"]))[1]).toBe("2024-01-02");
});
