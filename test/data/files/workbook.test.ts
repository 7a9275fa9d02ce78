import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { read, refusal, table, workbook, zip } from "./support.js";

const prices = (last) => [
  ["Closing prices"],
  [],
  ["Date", "A", 7203],
  [{ serial: 45303 }, 9.025, null],
  ["15/01/2024", "1,5", last],
];
const expected = (last) => ({ dates: ["2024-01-12", "2024-01-15"], A: [9.025, 1.5], 7203: [null, last] });

test("stored numbers and dates stay as they are, beside ones typed as text", async () => {
  expect(await table(workbook({ Sheet1: prices(7) }), {}, "book.xlsx")).toEqual(expected(7));
});

test("a fault is named by the sheet's own row", async () => {
  expect(await refusal(read(workbook({ Sheet1: prices(0) })))).toContain("row 5: 7203 is 0");
});

test("the only sheet with a table is taken; among several, one is asked for", async () => {
  expect(await table(workbook({ About: [["From the exchange"]], Data: prices(7) }))).toEqual(expected(7));
  const two = workbook({ Old: prices(7), 2024: prices(8), New: prices(9) });
  expect(await refusal(read(two))).toContain("several sheets: 2024, Old, New. Choose one with --sheet");
  expect(await table(two, { sheet: "new" })).toEqual(expected(9));
  expect(await table(two, { sheet: 2 })).toEqual(expected(7));
  expect(await table(two, { sheet: 2024 })).toEqual(expected(8));
  expect(await refusal(read(two, { sheet: "Newer" }))).toContain('no sheet "Newer"');
});

test("other archives, vast sheets and vast contents are refused", async () => {
  expect(await refusal(read(zip({ "a.pdf": "Date,A" })))).toContain("is a zip archive");
  const farCell = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>';
  expect(await refusal(read(workbook({ Sheet1: farCell })))).toContain("limit of 50,000,000 cells");
  // The size that it claims has to be one that its packed size could unpack to.
  const vast = workbook({ Sheet1: [[randomBytes(300_000).toString("hex")]] });
  vast.writeUInt32LE(300_000_000, vast.lastIndexOf("PK\x01\x02") + 24);
  expect(await refusal(read(vast))).toContain("limit of 250 MB");
});

test("damage to any one byte gives the same prices or an error", async () => {
  const whole = workbook({ Sheet1: prices(7) });
  for (let at = 0; at < whole.length; at++) {
    const damaged = Buffer.from(whole);
    damaged[at] ^= 1 << (at % 8);
    const result = await table(damaged).catch((error) => error);
    if (result.name !== "InputError") expect(result).toEqual(expected(7));
  }
});
