import { expect, test } from "vitest";
import { expandSymbols } from "../../../src/data/cache/symbol-lists.js";
import { tempFile } from "../../support/cli.js";

test.each([
  ["@idx-banks", 31],
  ["@idx-banks-9", 9],
  ["@idx-lq45", 30],
])("%s has its %d Jakarta symbols", (list, length) => {
  const symbols = expandSymbols([list]);
  expect(symbols).toEqual(Array(length).fill(expect.stringMatching(/^[A-Z]{4}\.JK$/)));
  expect(symbols).toContain("BBCA.JK");
});

test("a user's list may have comments, commas and a byte-order mark; repeats count once", () => {
  const path = tempFile("mine.txt", "\ufeff# mine\r\nA, ^B\r\n\r\nC=X # cash\r\nA\r\n");
  expect(expandSymbols(["Z", `@${path}`, "^B"])).toEqual(["Z", "A", "^B", "C=X"]);
});

test("a list that is unknown, missing or empty is refused", () => {
  expect(() => expandSymbols(["@idx-lq54"])).toThrow('Did you mean "@idx-lq45"?');
  expect(() => expandSymbols(["@no/such.txt"])).toThrow(/Cannot read no\/such.txt/);
  expect(() => expandSymbols([`@${tempFile("e.txt", "# nothing\n")}`])).toThrow(/is empty/);
});
