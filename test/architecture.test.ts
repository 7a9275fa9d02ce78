import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, it } from "vitest";
import { WARNINGS_BY_TOPIC } from "../src/common/warning-codes.js";

/** Data flows from left to right, so a folder may import only from those before it. */
const LAYERS = [
  "common",
  "numerics",
  "data",
  "estimate",
  "select",
  "optimize",
  "engine",
  "evaluate",
  "config",
  "threads",
  "plugins",
  "study",
  "queue",
  "saved",
  "report",
  "api",
  "ui",
  "cli",
];
const PURE = ["numerics", "estimate", "select", "optimize", "engine", "evaluate"];

const sourceOf = (path) => path.replace(/\.js$/, existsSync(path.replace(/\.js$/, ".tsx")) ? ".tsx" : ".ts");

function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name.replaceAll("\\", "/")}`);
  return names
    .filter((path) => /\.(tsx?|mjs)$/.test(path))
    .map((path) => {
      const text = readFileSync(path, "utf8");
      const specifiers = [...text.matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, specifier]) => specifier);
      const imports = specifiers.map((one) =>
        one.startsWith(".") ? sourceOf(posix.join(posix.dirname(path), one)) : one,
      );
      return { path, text, imports };
    });
}

const sources = filesIn("src");
const layerOf = (path) => LAYERS.indexOf(path.split("/")[1]);

it("keeps every folder in a layer", () => {
  expect(sources.filter(({ path }) => layerOf(path) < 0).map(({ path }) => path)).toEqual([
    "src/index.ts",
    "src/strategy.ts",
  ]);
});

it("points imports against the flow of data", () => {
  const layered = sources.filter(({ path }) => layerOf(path) >= 0);
  const wrong = layered.flatMap(({ path, imports }) =>
    imports.filter((to) => to.startsWith("src/") && layerOf(to) > layerOf(path)).map((to) => `${path} -> ${to}`),
  );
  expect(wrong).toEqual([]);
});

it("has no import circle, through types and dynamic imports either", () => {
  const aliases = { "walkfolio/strategy": "src/strategy.ts" };
  const left = new Map(
    [...sources, ...filesIn("strategies")].map(({ path, imports }) => [path, imports.map((to) => aliases[to] ?? to)]),
  );
  // What remains after peeling off files that import nothing which is left lies on a circle, or leads to one.
  for (let size = 0; size !== left.size; ) {
    size = left.size;
    for (const [path, imports] of left) if (!imports.some((to) => left.has(to))) left.delete(path);
  }
  expect([...left.keys()]).toEqual([]);
});

it("draws every folder in the manual's diagram, in order", () => {
  const [, diagram] = /```text\n(.*?)```/s.exec(readFileSync("docs/architecture.md", "utf8"));
  expect([...diagram.matchAll(/\b([a-z]+)\/ /g)].map(([, folder]) => folder)).toEqual(LAYERS);
});

it("keeps files, clocks, the console and unseeded chance out of the pure layers", () => {
  const impure =
    /"node:|common\/(files|package)\.js|Math\.random|Date\.now|new Date\(|performance\.now|console\.|process\.(?!env\.WALKFOLIO_CHECK_MEMORY)/;
  const pure = sources.filter(({ path }) => PURE.includes(path.split("/")[1]));
  expect(pure.length).toBeGreaterThan(50);
  expect(pure.filter(({ text }) => impure.test(text)).map(({ path }) => path)).toEqual([]);
});

it("stops a study's whole config at study/", () => {
  const before = sources.filter(({ path }) => layerOf(path) >= 0 && layerOf(path) < LAYERS.indexOf("study"));
  const takers = before.filter(({ path, text }) => !path.startsWith("src/config/") && /\w+Config\b/.test(text));
  expect(takers.map(({ path }) => path)).toEqual([]);
});

it("lists each warning code once, and none that is never raised", () => {
  const codes = Object.values(WARNINGS_BY_TOPIC).flatMap(Object.keys);
  const raisers = sources.filter(({ path }) => path !== "src/common/warning-codes.ts");
  // One template makes these from the reasons for leaving an asset out.
  const isRaised = (code) => raisers.some(({ text }) => text.includes(`"${code.replace(/^excluded-/, "")}"`));
  expect(codes.length).toBeGreaterThan(100);
  expect(codes.filter((code, i) => codes.indexOf(code) < i || !isRaised(code))).toEqual([]);
});

it("writes private members with #", () => {
  const keyword = /(^|[(,])\s*(private|protected) (\w+ )*\*?\w+[?!]?( =|[:(<;])/m;
  expect("constructor(private readonly plan: Plan) {}").toMatch(keyword);
  expect(sources.filter(({ text }) => keyword.test(text)).map(({ path }) => path)).toEqual([]);
});

it("writes the built-in strategies against the public API", () => {
  const imported = new Set(
    filesIn("strategies").flatMap(({ imports }) => imports.filter((to) => !to.startsWith("strategies/"))),
  );
  expect(imported).toEqual(new Set(["walkfolio/strategy", "zod"]));
});

it("exports nothing that no other file uses", () => {
  const all = [...sources, ...filesIn("strategies"), ...filesIn("test"), ...filesIn("scripts")];
  const unused = sources.flatMap(({ path, text }) => {
    const names = [...text.matchAll(/^export (?:async )?(?:function\*?|const|class) (\w+)/gm)].map(([, name]) => name);
    const others = all.filter((other) => other.path !== path);
    return names
      .filter((name) => !others.some((other) => new RegExp(`\\b${name}\\b`).test(other.text)))
      .map((name) => `${path}: ${name}`);
  });
  expect(unused).toEqual([]);
});
