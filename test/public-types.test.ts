import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { expect, it } from "vitest";
import { isWeighty } from "../src/common/warning-codes.js";
import { tempFile } from "./support/cli.js";

const typesOf = (module) => JSON.stringify(resolve(`dist/types/src/${module}.js`));

function expectToCompile(source) {
  const flags = "--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext".split(" ");
  const { status, stdout } = spawnSync(
    process.execPath,
    ["node_modules/typescript/bin/tsc", ...flags, tempFile("client.mts", source)],
    { encoding: "utf8" },
  );
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
}

it("lets a plugin limit an objective that has no keys of its own", () => {
  expectToCompile(`import type { OptimizeRequest } from ${typesOf("strategy")};
    export const capped: OptimizeRequest = { objective: "variance", maxWeight: 0.8 };
    // @ts-expect-error The types are really checked.
    export const wrong: OptimizeRequest = { objective: "variance", maxHoldings: true };`);
});

it("lets a program treat a warning's code as any text", () => {
  expectToCompile(`import type { BacktestResult, Warning } from ${typesOf("index")};
    declare const result: BacktestResult;
    declare const text: string;
    const own: Warning = { code: text, message: "" };
    result.warnings.push(own);
    const counts: Record<Warning["code"], number> = {};
    export const found = result.warnings.some(({ code }) => code === "of-a-later-release" && counts[code] > 0);
    // @ts-expect-error The types are really checked.
    own.code = 1;`);
});

it("gives no weight to a code that this release does not know", () => {
  expect(["bankrupt", "delisted", "of-a-later-release", "constructor"].map(isWeighty)).toEqual([
    true,
    false,
    false,
    false,
  ]);
});
