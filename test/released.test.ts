// Programs, plugins, study files and commands that were written against each release, beside what that release gave.
// Never rewrite test/frozen/release-*. A result may gain fields, and may differ only as CHANGELOG.md says.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { runCli, tempFolder } from "./support/cli.js";
import { differences, readGzippedJson } from "./support/released.js";

const ROUNDING = 1e-8;

/** A copy of a release's frozen folder, with today's walkfolio installed in it. */
function projectOf(version) {
  const cwd = tempFolder();
  cpSync(`test/frozen/release-${version}`, cwd, { recursive: true });
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(resolve("."), join(cwd, "node_modules", "walkfolio"), "junction");
  symlinkSync(resolve("node_modules/zod"), join(cwd, "node_modules", "zod"), "junction");
  return {
    released: readGzippedJson(join(cwd, "results.json.gz")),
    commands: readFileSync(join(cwd, "commands.txt"), "utf8").trim().split(/\r?\n/),
    node(script) {
      const { status, stdout, stderr } = spawnSync(process.execPath, [script], { cwd, encoding: "utf8" });
      expect(status, stdout + stderr).toBe(0);
      return stdout;
    },
    async resultOf(command) {
      const { code, stdout, stderr } = await runCli([...command.split(" "), "--json"], { cwd });
      expect(code, stderr).toBe(0);
      return JSON.parse(stdout);
    },
  };
}

describe("0.1.0", () => {
  const { released, commands, node, resultOf } = projectOf("0.1.0");
  const DATA = "--demo --symbols SIM-BANK,SIM-BOND,SIM-GOLD,SIM-SHOP --to 2015-07-31";
  /** Since 0.2.0, CAGR counts calendar years. */
  const changes = (then, now) =>
    differences(then, now, (path) => (/\.(cagr|calmar)$/.test(path) ? Infinity : ROUNDING));

  it("has its commands", () => expect(commands).toHaveLength(9));

  it("gives a program what it gave", () => {
    const results = JSON.parse(node("client.mjs"));
    expect(results).toHaveLength(5);
    expect(changes(released.client, results)).toEqual([]);
  });

  it.each(commands)("gives what it gave for %s", async (command) => {
    expect(released[command].schemaVersion).toBe(1);
    expect(changes(released[command], await resultOf(`${command} ${DATA}`))).toEqual([]);
  });
});

describe("0.2.0", () => {
  const { released, commands, node, resultOf } = projectOf("0.2.0");
  const changes = (then, now) => differences(then, now, () => ROUNDING);
  /** Commands that meet a correction: the end of the command, its entries in the changelog, and the fields that move. */
  const CORRECTED = [
    [
      "--contribute 500 --cost-bps 20",
      ["Flows with trading costs", "`money.values` with trading costs"],
      /^\.strategies\.0\.(metrics|returns|statistics|costs\.trading|money\.values)/,
    ],
    ["--rebalance 15 --strategy from-file:path=weights.csv", ["`from-file`"], /^\.(windows|strategies\.0\.)/],
    [
      "retire.json --from 2015-01-01",
      ["`--horizon` with a first trade inside a period"],
      /^\.strategies\.0\.statistics\.horizon\./,
    ],
  ];
  const unchanged = commands.filter((command) => !CORRECTED.some(([end]) => command.endsWith(end)));

  it("has its commands", () => expect([commands.length, unchanged.length]).toEqual([20, 17]));

  it("compiles a TypeScript program and its plugin, and gives it what it gave", () => {
    node(resolve("node_modules/typescript/bin/tsc"));
    const results = JSON.parse(node("client.js"));
    expect(results).toHaveLength(7);
    expect(changes(released.client, results)).toEqual([]);
  });

  it.each(unchanged)("gives what it gave for %s", async (command) => {
    expect(released[command].schemaVersion).toBe(1);
    expect(changes(released[command], await resultOf(command))).toEqual([]);
  });

  it.each(CORRECTED)("differs for %s only as the changelog says", async (end, entries, fields) => {
    const command = commands.find((one) => one.endsWith(end));
    const found = changes(released[command], await resultOf(command));
    expect(found.length).toBeGreaterThan(0);
    expect(found.filter((line) => !fields.test(line))).toEqual([]);
    for (const entry of entries) expect(readFileSync("CHANGELOG.md", "utf8")).toContain(`| ${entry} `);
  });
});
