import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkOutputs } from "../../../src/api/outputs.js";
import { InputError } from "../../../src/common/errors.js";
import { tempFile, tempFolder } from "../../support/cli.js";

test("accepts new folders and old outputs, and writes nothing", () => {
  const folder = tempFolder();
  const prices = [tempFile("prices.csv", "", folder)];
  tempFile("returns.csv", "", folder);
  checkOutputs({ prices, report: join(folder, "a", "b", "page.html"), out: folder });
  checkOutputs({ prices, report: join(folder, "new", "page.html"), out: join(folder, "new") });
  expect(readdirSync(folder).sort()).toEqual(["prices.csv", "returns.csv"]);
});

test("refuses to overwrite any kind of input", () => {
  const path = tempFile("input.js", "");
  const studies = [
    ...["returns", "moments", "fundamentals", "benchmark", "db"].map((key) => ({ [key]: path })),
    { prices: ["-", path] },
    { symbols: ["A", `@${path}`] },
    { strategies: ["ew", `${path}:top=3`] },
    { strategies: [{ plugin: path }] },
  ];
  for (const study of studies) expect(() => checkOutputs({ ...study, report: path })).toThrow(/which the study reads/);
  expect(() => checkOutputs({ report: path }, path)).toThrow(InputError);
});

test("sees an input behind a link to its folder", () => {
  const folder = tempFolder();
  const link = join(tempFolder(), "link");
  symlinkSync(folder, link, "junction");
  const returns = tempFile("returns.csv", "", folder);
  expect(() => checkOutputs({ returns, out: link })).toThrow(/would overwrite .*returns\.csv/);
  expect(() => checkOutputs({ prices: [folder], out: link })).toThrow(/folder of prices/);
});

test("refuses paths that cannot be written", () => {
  const folder = tempFolder();
  const file = tempFile("file", "", folder);
  mkdirSync(join(folder, "metrics.csv"));
  expect(() => checkOutputs({ report: folder })).toThrow(/it is a folder/);
  expect(() => checkOutputs({ report: `${folder}/new/` })).toThrow(/it is a folder/);
  expect(() => checkOutputs({ report: join(file, "a", "page.html") })).toThrow(/not a folder/);
  expect(() => checkOutputs({ out: file })).toThrow(/not a folder/);
  expect(() => checkOutputs({ out: folder })).toThrow(/metrics\.csv \(--out\): it is a folder/);
  const out = join(folder, "new");
  for (const report of [out, join(out, "weights.csv")]) expect(() => checkOutputs({ out, report })).toThrow(/needs/);
});
