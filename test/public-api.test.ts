// Everything in the pinned files is a promise to programs written against an earlier release. Lines may be added
// (`npx vitest run test/public-api.test.ts -u`); a line that goes missing is a break.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { WARNINGS_BY_TOPIC } from "../src/common/warning-codes.js";
import { configFields } from "../src/config/schema.js";
import { runCli, tempFile, tempFolder } from "./support/cli.js";
import { csvOf, tableOf } from "./support/markets.js";

const pin = (name, lines) =>
  expect(`${[...new Set(lines)].sort().join("\n")}\n`).toMatchFileSnapshot(`frozen/${name}.txt`);

it("pins the exports", async () => {
  const lines = [];
  for (const entry of ["index", "strategy"]) {
    const values = Object.keys(await import(`../dist/${entry}.js`));
    const types = [
      ...readFileSync(`dist/types/src/${entry}.d.ts`, "utf8").matchAll(/export type \{([^}]+)\}/g),
    ].flatMap(([, names]) => names.split(","));
    lines.push(
      ...values.map((name) => `${entry} ${name}`),
      ...types.map((name) => `${entry} type ${name.trim().split(" as ").at(-1)}`),
    );
  }
  await pin("exports", lines);
});

it("pins the codes of warnings", () => pin("warnings", Object.values(WARNINGS_BY_TOPIC).flatMap(Object.keys)));

it("pins the commands and their flags", async () => {
  const flagsOf = async (path) => {
    const { stdout } = await runCli([...path, "--help"]);
    const [own, commands = ""] = stdout.split("\nCommands:\n");
    const names = [...commands.split("\n\n")[0].matchAll(/^ {2}(?!help)([a-z]+)/gm)].map(([, name]) => name);
    const flags = [...own.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => [...path, flag].join(" "));
    return [...flags, ...(await Promise.all(names.map((name) => flagsOf([...path, name])))).flat()];
  };
  await pin("flags", await flagsOf([]));
});

it("pins the keys of configs, strategies and solvers", async () => {
  const { strategies, solvers, searchKeys, commonKeys } = JSON.parse((await runCli(["strategies", "--json"])).stdout);
  const keysOf = (owner, keys) => [
    owner,
    ...keys.flatMap(({ name, choices }) => [
      `${owner} ${name}`,
      ...(choices ?? []).map((choice) => `${owner} ${name}=${choice}`),
    ]),
  ];
  await pin("keys", [
    ...Object.keys(configFields).map((key) => `config ${key}`),
    ...strategies.flatMap(({ name, keys }) => keysOf(`strategy ${name}`, keys)),
    ...solvers.flatMap(({ name, keys }) => keysOf(`solver ${name}`, keys)),
    ...keysOf("every strategy", commonKeys),
    ...keysOf("every solver", searchKeys),
  ]);
});

it("pins the fields of the JSON", async () => {
  const db = ["--db", `${tempFolder()}/pinned.db`];
  const prices = tempFile("p.csv", "Date,SIM-A\n2024-01-01,10.5\n2024-01-02,10.6\n2024-01-03,1060\n2024-01-04,10.7\n");
  const money = ["--initial", "100", "--horizon", "1"];
  const commands = {
    backtest: ["--demo", "--strategy", "gmv", "--benchmark", "SIM-BOND", ...money, ...db],
    optimize: ["--demo", "--strategy", "cluster-ga-pso", "--no-save"],
    frontier: ["--demo", "--tau", "1", "--no-save"],
    sweep: ["--demo", "--strategy", "ew", "--grid", "lookback=60,90", "--subsets", "1", ...money, "--no-save"],
    orders: ["--demo", "--strategy", "ew", "--cash", "1000"],
    strategies: [],
    "runs list": db,
    "data import": [prices, ...db],
    "data list": db,
    "data check": db,
    "data remove": ["SIM-A", ...db],
    "runs remove": ["1", ...db],
  };
  const pathsOf = (value, path) => {
    if (Array.isArray(value)) return [path, ...value.flatMap((item) => pathsOf(item, `${path}[]`))];
    if (typeof value !== "object" || value === null || path.endsWith(".config")) return [path];
    return Object.entries(value).flatMap(([key, inner]) =>
      pathsOf(inner, `${path}.${key.replace(/^SIM-.*/, "SYMBOL")}`),
    );
  };
  const lines = [];
  const young = tempFile("young.csv", csvOf(tableOf({ "SIM-A": [null, 5, 6, 5, 7, 8], "SIM-B": [9, 8, 9, 7, 9, 8] })));
  const standIns = ["--prices", young, "--backfill", "SIM-A=SIM-C", "--synthetic", "SIM-C=SIM-B:leverage=2"];
  const lengthened = ["backtest", [...standIns, "--strategy", "ew", "--lookback", "3", "--no-save"]];
  for (const [command, args] of [...Object.entries(commands), lengthened]) {
    lines.push(
      ...pathsOf(JSON.parse((await runCli([...command.split(" "), ...args, "--json"])).stdout), `${command} `),
    );
  }
  await pin("json", lines);
});
