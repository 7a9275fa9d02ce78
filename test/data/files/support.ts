import { gzipSync } from "node:zlib";
import { expect } from "vitest";
import { InputError } from "../../../src/common/errors.js";
import { readPriceFiles } from "../../../src/data/files/read.js";
import { tempFile } from "../../support/cli.js";

/** A panel as `{ dates, SYMBOL: [prices] }`, with null for a missing price. */
export function plain({ dates, symbols, prices }) {
  const seriesOf = (column) => dates.map((_, row) => prices[row * symbols.length + column] || null);
  return Object.fromEntries([["dates", dates], ...symbols.map((symbol, column) => [symbol, seriesOf(column)])]);
}

export const read = (content, options = {}, name = "X.csv") => readPriceFiles([tempFile(name, content)], options);

export const table = async (content, options = {}, name = "X.csv") => plain((await read(content, options, name)).panel);

/** The message of the InputError that the promise must end in. */
export async function refusal(promise) {
  const error = await promise.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

/** A minimal xlsx file. A cell is text, a number, null, or `{ serial }` for a number formatted as a date. */
export function workbook(sheets) {
  const names = Object.keys(sheets);
  const list = (line) => names.map((name, i) => line(name, i + 1)).join("");
  const relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  return zip({
    "xl/workbook.xml": `<workbook xmlns:r="${relation}"><sheets>${list((name, n) => `<sheet name="${name}" sheetId="${n}" r:id="s${n}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${list((_, n) => `<Relationship Id="s${n}" Type="${relation}/worksheet" Target="worksheets/sheet${n}.xml"/>`)}<Relationship Id="t" Type="${relation}/styles" Target="styles.xml"/></Relationships>`,
    "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    ...Object.fromEntries(names.map((name, i) => [`xl/worksheets/sheet${i + 1}.xml`, sheetXml(sheets[name])])),
  });
}

function sheetXml(rows) {
  if (typeof rows === "string") return `<worksheet><sheetData>${rows}</sheetData></worksheet>`;
  const cellXml = (cell, at) => {
    if (cell === null) return "";
    if (typeof cell === "string") return `<c r="${at}" t="inlineStr"><is><t>${cell}</t></is></c>`;
    return typeof cell === "number"
      ? `<c r="${at}"><v>${cell}</v></c>`
      : `<c r="${at}" s="1"><v>${cell.serial}</v></c>`;
  };
  const rowXml = (cells, n) => cells.map((cell, i) => cellXml(cell, String.fromCharCode(65 + i) + n)).join("");
  return sheetXml(rows.map((cells, i) => `<row r="${i + 1}">${rowXml(cells, i + 1)}</row>`).join(""));
}

export function zip(files) {
  const bytes = (value, size) =>
    Buffer.from(Array.from({ length: size }, (_, i) => Math.floor(value / 256 ** i) % 256));
  const [entries, directory] = [[], []];
  for (const [path, text] of Object.entries(files)) {
    const gzipped = gzipSync(text);
    const packed = gzipped.subarray(10, -8);
    const sizes = [gzipped.subarray(-8, -4), bytes(packed.length, 4), gzipped.subarray(-4)];
    const facts = [bytes(20, 4), bytes(8, 6), ...sizes, bytes(path.length, 4)];
    const offset = bytes(Buffer.concat(entries).length, 4);
    directory.push(Buffer.from("PK\x01\x02\x14\x00"), ...facts, bytes(0, 10), offset, Buffer.from(path));
    entries.push(Buffer.from("PK\x03\x04"), ...facts, Buffer.from(path), packed);
  }
  const [body, index] = [Buffer.concat(entries), Buffer.concat(directory)];
  const count = bytes(Object.keys(files).length, 2);
  const end = [Buffer.from("PK\x05\x06"), bytes(0, 4), count, count, bytes(index.length, 4), bytes(body.length, 6)];
  return Buffer.concat([body, index, ...end]);
}

export const codes = ({ warnings }) => warnings.map(({ code }) => code);
