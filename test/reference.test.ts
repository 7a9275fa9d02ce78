// docs/reference.md is made here, from the schemas. To write it anew: npx vitest run test/reference.test.ts -u
import { expect, it } from "vitest";
import { defaultOf, flagOf, metaOf } from "../src/common/options.js";
import { WARNINGS_BY_TOPIC } from "../src/common/warning-codes.js";
import {
  backtestSchema,
  configFields,
  frontierSchema,
  optimizeSchema,
  ordersSchema,
  sweepSchema,
} from "../src/config/schema.js";
import { formatValue } from "../src/config/spec.js";
import { inTopicOrder, topicOf } from "../src/config/topics.js";
import { buildCatalog } from "../src/plugins/catalog.js";

const SCHEMAS = {
  backtest: backtestSchema,
  sweep: sweepSchema,
  optimize: optimizeSchema,
  frontier: frontierSchema,
  orders: ordersSchema,
};
const COMMANDS = Object.keys(SCHEMAS);

const cell = (text) => text.replaceAll("|", "\\|");
const code = (text) => (text ? `\`${text}\`` : "");
const shown = (value) =>
  value === undefined || value === null || value === false ? "" : code([value].flat().map(formatValue).join(" "));
const table = (headings, rows) =>
  [headings, headings.map(() => "---"), ...rows].map((row) => `| ${row.map(cell).join(" | ")} |`).join("\n");

/** The first command's default, then those of the commands that have another. */
function defaultsOf(key, commands) {
  const [usual, ...others] = commands.map((command) => [command, shown(defaultOf(SCHEMAS[command].shape[key]))]);
  const own = others
    .filter(([, value]) => value !== usual[1])
    .map(([command, value]) => `${command}: ${value || "none"}`);
  return [usual?.[1], ...own].filter(Boolean).join("; ");
}

function studyRow(key) {
  const field = configFields[key];
  const { description, value } = metaOf(field);
  const takers = COMMANDS.filter((command) => key in SCHEMAS[command].shape);
  const others = COMMANDS.filter((command) => !takers.includes(command));
  const scope = others.length === 0 ? "" : others.length < 3 ? `not ${others.join(", ")}` : takers.join(", ");
  const flag = flagOf(key, field);
  return [
    code(key),
    code(flag && [flag, value].filter(Boolean).join(" ")),
    defaultsOf(key, takers),
    description,
    scope,
  ];
}

const keyRow = ({ name, default: value, description, choices }) => [
  code(name),
  shown(value),
  description + (choices ? `: ${choices.join(", ")}` : ""),
];
const withDefaults = (keys) =>
  keys.map(({ name, default: value }) => code(value === null ? name : `${name}=${formatValue(value)}`)).join(" ");

it("lists every flag, key and warning in the reference", async () => {
  const keys = inTopicOrder(Object.keys(configFields));
  const { strategies, solvers, commonKeys, searchKeys } = buildCatalog();
  const parts = [
    "# Flags, keys and warnings",
    "Generated from the schema. A key serves in [study files](configuration.md) and in [the library](library.md). `walkfolio strategies` also explains each strategy's and solver's own keys.",
    ...[...new Set(keys.map(topicOf))].flatMap((topic) => [
      `## ${topic}`,
      table(
        ["key", "flag", "default", "meaning", "commands"],
        keys.filter((key) => topicOf(key) === topic).map(studyRow),
      ),
    ]),
    "## Strategies",
    table(
      ["strategy", "solver", "own keys"],
      strategies.map(({ name, solver, keys: own }) => [code(name), code(solver), withDefaults(own)]),
    ),
    "## Keys of every strategy",
    table(["key", "default", "meaning"], commonKeys.map(keyRow)),
    "## Solvers",
    `Every metaheuristic takes ${withDefaults(searchKeys)}.`,
    table(
      ["solver", "own keys"],
      solvers.map(({ name, keys: own }) => [code(name), withDefaults(own)]),
    ),
    "## Warnings",
    "Rely on a warning's `code`, not on its `message`. A later release may add codes. Those in bold change what the figures mean, so a report shows them beside its answer.",
    ...Object.entries(WARNINGS_BY_TOPIC).flatMap(([topic, kinds]) => [
      `### ${topic}`,
      table(
        ["code", "meaning"],
        Object.entries(kinds).map(([name, { meaning, isWeighty }]) => [
          isWeighty ? `**${code(name)}**` : code(name),
          meaning,
        ]),
      ),
    ]),
  ];
  await expect(`${parts.join("\n\n")}\n`).toMatchFileSnapshot("../docs/reference.md");
});
