// A program, a plugin and commands that were written against version 0.1.0, beside what that version gave for them.
// Never rewrite test/frozen/release-0.1.0. A result may gain fields, and may differ only as CHANGELOG.md says.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { runCli, tempFolder } from "./support/cli.js";

const DATA = "--demo --symbols SIM-BANK,SIM-BOND,SIM-GOLD,SIM-SHOP --to 2015-07-31 --json".split(" ");
/** CAGR counts calendar years now, and messages are not promised. */
const CORRECTED = /\.(version|cagr|calmar|message|seconds)$/;

const cwd = tempFolder();
cpSync("test/frozen/release-0.1.0", cwd, { recursive: true });
const released = JSON.parse(gunzipSync(readFileSync(join(cwd, "results.json.gz"))));

function differences(then, now, path = "") {
  if (CORRECTED.test(path)) return [];
  if (typeof then !== "object" || then === null) {
    const isClose =
      typeof then === "number" && typeof now === "number" && Math.abs(now - then) <= 1e-8 * Math.max(1, Math.abs(then));
    return isClose || now === then ? [] : [`${path} was ${then}, and is ${now}`];
  }
  if (path.endsWith(".warnings"))
    return then.flatMap(({ code }) => (now.some((warning) => warning.code === code) ? [] : [`${path} lacks ${code}`]));
  if (Array.isArray(then) && then.length !== now?.length) return [`${path} has another length`];
  return Object.entries(then).flatMap(([key, value]) => differences(value, now?.[key], `${path}.${key}`));
}

it("gives a program what it gave", () => {
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(resolve("."), join(cwd, "node_modules", "walkfolio"), "junction");
  const results = JSON.parse(execFileSync(process.execPath, ["client.mjs"], { cwd, encoding: "utf8" }));
  expect(results).toHaveLength(5);
  expect(differences(released.client, results)).toEqual([]);
});

it.each(readFileSync(join(cwd, "commands.txt"), "utf8").trim().split("\n"))(
  "gives what it gave for %s",
  async (command) => {
    const { code, stdout, stderr } = await runCli([...command.split(" "), ...DATA], { cwd });
    expect(code, stderr).toBe(0);
    expect(released[command].schemaVersion).toBe(1);
    expect(differences(released[command], JSON.parse(stdout))).toEqual([]);
  },
);
