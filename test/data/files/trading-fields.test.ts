import { expect, test } from "vitest";
import { readPriceFiles } from "../../../src/data/files/read.js";
import { tempFile } from "../../support/cli.js";
import { read } from "./support.js";

const [D1, D2] = ["2024-01-12", "2024-01-15"];
const fields = ["opens", "dollarVolumes"];
const NONE = Number.NaN;
const ONE = "Date,Open,Close,Adj Close,Volume";
const A = ["8,10,5,100", "0,20,20,0"];
const B = ["3,4,1,", "6,8,4,2.5K"];

function expectFields({ panel }) {
  expect([...panel.prices]).toEqual([5, 1, 20, 4]);
  expect([...panel.opens]).toEqual([4, 0.75, NONE, 3]);
  expect([...panel.dollarVolumes]).toEqual([1000, NONE, 0, 20_000]);
}

test.each([
  ["long", `Symbol,${ONE}\nA,${D2},${A[1]}\nB,${D1},${B[0]}\nA,${D1},${A[0]}\nB,${D2},${B[1]}`],
  [
    "two levels",
    `Ticker,A,A,A,A,B,B,B,B\nPrice${",Open,Close,Adj Close,Volume".repeat(2)}\n${D1},${A[0]},${B[0]}\n${D2},${A[1]},${B[1]}`,
  ],
  [
    "flattened",
    `Date,A.Open,A.Close,A.Adjusted,A.Volume,B.Open,B.Close,B.Adjusted,B.Volume\n${D1},${A[0]},${B[0]}\n${D2},${A[1]},${B[1]}`,
  ],
])("opens are adjusted and volumes priced at the plain close: %s", async (_, content) => {
  expectFields(await read(content, { fields }));
});

test("a file a symbol gives the same, and one without the fields leaves them missing", async () => {
  const file = (name, rows) => tempFile(name, `${ONE}\n${D1},${rows[0]}\n${D2},${rows[1]}`);
  expectFields(await readPriceFiles([file("A.csv", A), file("B.csv", B)], { fields }));
  const { panel } = await readPriceFiles([file("A.csv", A), tempFile("C.csv", `Date,C\n${D1},7\n${D2},7`)], { fields });
  expect([...panel.opens]).toEqual([4, NONE, NONE, NONE]);
});

test("a field is left out unless it is asked for and a file has it", async () => {
  const content = `Date,Open,Close\n${D1},oops,10\n${D2},9,20`;
  expect(Object.keys((await read(content)).panel)).toEqual(["dates", "symbols", "prices"]);
  expect((await read(content, { fields: ["dollarVolumes"] })).panel.dollarVolumes).toBeUndefined();
  const { panel, warnings } = await read(content, { fields });
  expect([...panel.opens]).toEqual([NONE, 9]);
  expect(warnings).toMatchObject([{ code: "unread-figures", message: expect.stringMatching(/row 2: Open is "oops"/) }]);
  expect((await read(`Date,Open,Adj Close\n${D1},8,5`, { fields })).panel.opens).toBeUndefined();
});
