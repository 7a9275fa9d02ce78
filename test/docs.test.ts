// Runs the offline examples of the README and the docs. A code block that names a file after its language is saved
// under that name, and the commands of the page then run beside it.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { transformSync } from "esbuild";
import { describe, expect, it } from "vitest";
import { runCli, tempFile, tempFolder } from "./support/cli.js";

const GUIDES = readdirSync("docs/guides").map((name) => `docs/guides/${name}`);
const PAGES = [
  "README.md",
  "CHANGELOG.md",
  ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const IS_OFFLINE =
  /^walkfolio (demo|strategies|\w+ .*(--demo|study\.yaml|config\/([\w-]+\.yaml|papers\/(amal|sihotang))))/;

const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");
const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w*) ?(\S*)\n(.*?)^```$/gms)].map(([, language, file, code]) => ({
    language,
    file,
    code,
  }));
const commandsOf = (page) =>
  blocksOf(page)
    .flatMap(({ language, code }) => (language === "sh" ? code.replaceAll("\\\n", "").split("\n") : []))
    .map((line) => line.replace(/^npx /, "").replace(/ +#.*/, ""))
    .filter((line) => IS_OFFLINE.test(line) && !line.includes("--queue"));

it("finds the examples", () => {
  expect(commandsOf("README.md").length).toBeGreaterThanOrEqual(3);
  expect(PAGES.flatMap(commandsOf).length).toBeGreaterThan(15);
});

const percent = (value, digits = 1) => `${(100 * value).toFixed(digits)}%`;

/** For each kind of result, figures that its text must show: at least one for each row. */
const FIGURES = {
  backtest: ({ strategies }) => strategies.flatMap(({ metrics }) => [percent(metrics.cagr), metrics.sharpe.toFixed(2)]),
  optimize: ({ strategies }) => strategies.map(({ statistics }) => statistics.sharpe.toFixed(4)),
  frontier: ({ strategies }) =>
    strategies.flatMap(({ points }) => points.map(({ statistics }) => statistics.sharpe.toFixed(5))),
  sweep: ({ candidates }) => candidates.map(({ score }) => score.median.toFixed(2)),
  orders: ({ positions }) =>
    positions.filter(({ shares }) => shares !== 0).map(({ targetWeight }) => percent(targetWeight)),
};

/** The JSON of a command that has just run: from its saved run, or by running it again if it saves none. */
async function resultOf(args, options) {
  const isSaved = !["demo", "orders"].includes(args[0]);
  const { code, stdout, stderr } = await runCli([...(isSaved ? ["runs", "show", "1"] : args), "--json"], options);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Runs a command, and holds its text to the figures of its result. */
async function expectFigures(args, cwd) {
  const options = { cwd, env: { WALKFOLIO_DB: join(tempFolder(), "own.db") } };
  const { code, stdout, stderr } = await runCli(args, options);
  expect(code, stderr).toBe(0);
  expect(stdout + stderr).not.toMatch(/NaN|undefined|\[object|Infinity|failed/);
  if (args[0] === "strategies") {
    // It lists a plugin's keys, and has no result.
    const [, key] = /z\.object\(\{\s*(\w+)/.exec(read(join(cwd, args[1])));
    expect(stdout).toContain(key);
    return stdout;
  }
  const result = await resultOf(args, options);
  const figures = FIGURES[result.kind](result);
  expect(figures.length).toBeGreaterThan(0);
  expect(stdout.split(/\s+/)).toEqual(expect.arrayContaining(figures));
  return stdout;
}

const hasExamples = (page) => commandsOf(page).length > 0 || blocksOf(page).some(({ file }) => file);

describe.each(PAGES.filter(hasExamples))("%s", (page) => {
  const folder = tempFolder();
  const files = blocksOf(page).filter(({ file }) => file !== "");
  for (const { file, code } of files) tempFile(file, code, folder);

  for (const command of commandsOf(page)) {
    it.concurrent(command, async () => {
      const args = command.replaceAll("'", "").split(/ +/).slice(1);
      const stdout = await expectFigures(args, folder);
      const valuesOf = (flag) => args.filter((_, i) => args[i - 1] === flag);
      for (const spec of valuesOf("--strategy"))
        expect(stdout).toContain(/label=([^,]+)/.exec(spec)?.[1] ?? /([\w-]+)(\.\w+)?(:|$)/.exec(spec)[1]);
      for (const report of valuesOf("--report")) expect(read(join(folder, report))).toContain("<h1>");
      for (const out of valuesOf("--out")) expect(read(join(folder, out, "about.csv"))).toContain(`kind,${args[0]}`);
    });
  }

  for (const { file, code } of files.filter(({ code }) => code.includes("await "))) {
    it(`runs ${file}`, () => {
      const project = tempFolder();
      mkdirSync(join(project, "node_modules"));
      symlinkSync(resolve("."), join(project, "node_modules", "walkfolio"), "junction");
      const program = tempFile("program.mjs", transformSync(code, { loader: "ts" }).code, project);
      const printed = execFileSync(process.execPath, [program], { encoding: "utf8", stdio: "pipe" });
      // A program shows what it prints in its last lines, as comments that begin with "// >".
      const shown = [...code.matchAll(/^\/\/ > (.*)$/gm)].map(([, line]) => line);
      expect(shown.length).toBeGreaterThan(0);
      expect(printed.trim().split(/\r?\n/)).toEqual(shown);
    });
  }
});

it.each([...PAGES, ...GUIDES])("%s links only to files and headings that exist", (page) => {
  const links = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)];
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = links.filter(([, target, anchor]) => {
    const path = target === "" ? page : join(dirname(page), target);
    return !existsSync(path) || (anchor !== undefined && !anchorsOf(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it("finds the shipped examples from any folder", async () => {
  const examples = [
    ["frontier", "--moments", "config/papers/amal-2024-moments.yaml", "--points", "3"],
    ["backtest", "--demo", "--strategy", "config/trend.ts"],
  ];
  for (const args of examples) await expectFigures(args, tempFolder());
});
