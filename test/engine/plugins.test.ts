import { describe, expect, it } from "vitest";
import * as z from "zod";
import { backtest, defineStrategy } from "../../src/index.js";
import { pluginHash } from "../../src/plugins/hash.js";
import { runCli, tempFile, tempFolder } from "../support/cli.js";
import { csvOf, randomTable, tableOf } from "../support/markets.js";

const priceTable = randomTable(1, { assets: 3 });
const run = (strategies, rest = {}) => backtest({ priceTable, lookback: 40, rebalance: 30, strategies, ...rest });
const returning = (allocation, rest = {}) => ({ name: "mine", allocate: () => allocation, ...rest });

describe("the window", () => {
  it("holds the past, carried over gaps, and no more", async () => {
    const seen = [];
    const allocate = (window) => {
      const { symbols, date, dates, prices, returns, holdings, riskFree, periodsPerYear } = window;
      seen.push({ symbols, date, dates, prices, returns, holdings, riskFree, periodsPerYear });
      return { A: 0.5, B: 0.5 };
    };
    const table = tableOf({ A: [1, 2, 4, 8, 12, 777], B: [1, 3, null, 6, 3, 777] });
    await run(
      { name: "spy", allocate },
      { priceTable: table, lookback: 4, rebalance: 1, execution: "same-close", riskFree: 0.252 },
    );
    expect(seen[1]).toEqual({
      symbols: ["A", "B"],
      date: "2024-01-05",
      dates: ["2024-01-02", "2024-01-03", "2024-01-04", "2024-01-05"],
      prices: [Float64Array.of(2, 4, 8, 12), Float64Array.of(3, 3, 6, 3)],
      returns: [Float64Array.of(1, 1, 0.5), Float64Array.of(0, 1, -0.5)],
      holdings: Float64Array.of(0.75, 0.25),
      riskFree: 0.001,
      periodsPerYear: 252,
    });
    // Nothing more can be reached through an array's buffer.
    expect([seen[1].prices[0].buffer.byteLength, seen[1].returns[0].buffer.byteLength]).toEqual([4 * 8, 6 * 8]);
  });

  it("cannot be used to change what another strategy sees", async () => {
    const allocate = (window) => {
      for (const array of [window.mean, window.holdings, ...window.covariance, ...window.returns, ...window.prices])
        array.fill(9);
      window.symbols.reverse();
      window.dates.fill("");
      return [1, 0, 0];
    };
    const others = ["max-sharpe", "hrp", "ew:select=momentum,top=1"];
    const [beside, alone] = [await run([{ name: "vandal", allocate }, ...others]), await run(others)];
    expect(beside.strategies.slice(1).map(({ returns }) => returns)).toEqual(
      alone.strategies.map(({ returns }) => returns),
    );
    expect(beside.strategies[0].rebalances[0].weights).toEqual({ A: 1 });
  });

  it("takes its own covariance, handed back unchanged, as if it had been left out", async () => {
    const table = randomTable(1, { assets: 3 });
    const prices = { ...table.prices, BILLS: table.dates.map((_, bar) => 100 + 0.01 * (bar % 2)) };
    const sharpe = async (given) => {
      const plugin = { name: "mine", allocate: (window) => window.optimize({ objective: "sharpe", ...given(window) }) };
      const { strategies, warnings } = await run([{ plugin, covariance: "ledoit-wolf" }], {
        priceTable: { ...table, prices },
      });
      return { returns: strategies[0].returns, codes: warnings.map(({ code }) => code) };
    };
    const leftOut = await sharpe(() => ({}));
    expect(leftOut.codes).toContain("treated-as-cash");
    expect(await sharpe(({ covariance }) => ({ covariance }))).toEqual(leftOut);
    const copied = await sharpe(({ covariance }) => ({ covariance: covariance.map((row) => row.slice()) }));
    expect(copied.codes).not.toContain("treated-as-cash");
  });

  it("draws random numbers by seed and date", async () => {
    const strategy = { name: "dice", allocate: ({ random }) => [random(), 0, 0] };
    const draws = async (rest) => (await run(strategy, rest)).strategies[0].rebalances.map(({ weights }) => weights.A);
    const [first, , third] = await draws({ rebalance: 15 });
    expect((await draws()).slice(0, 2)).toEqual([first, third]);
    expect(new Set([first, third, ...(await draws({ seed: 2 }))]).size).toBe(5);
  });

  it("refuses to be read after its decision", async () => {
    const windows = [];
    const allocate = (window) => (windows.push(window) > 1 ? windows[0].mean : {});
    expect((await run({ name: "hoarder", allocate })).strategies[0].error.message).toMatch(
      /window.mean of 2024-02-23 was first read after/,
    );
  });
});

describe("a strategy that goes wrong", () => {
  it.each([
    [[Number.NaN, 0, 0], /weight of A is NaN/],
    [{ B: 1 / 0 }, /weight of B is Infinity/],
    [["0.5", 0, 0], /the text "0.5"/],
    [[0.5, 0.5], /2 weights for 3 assets/],
    [{ a: 1 }, /weight to a, which is not in window.symbols. Did you mean "A"/],
    [undefined, /returned undefined/],
    [new Set([1]), /an object of type Set/],
    [Promise.resolve([1, 0, 0]), /returned a promise/],
    [[-0.1, 0.5, 0.5], /weight of A is -0.1, below its bound of 0. Lower minWeight/],
    [[0.6, 0.6, 0], /add up to 1.2, more than 1/],
  ])("fails on %o while the others finish", async (allocation, message) => {
    const { strategies, warnings } = await run([returning(allocation), "ew"]);
    expect(strategies.map(({ status }) => status)).toEqual(["failed", "ok"]);
    expect(strategies[0].error).toEqual({ date: "2024-02-23", message: expect.stringMatching(message) });
    expect(warnings.at(-1).message).toMatch(/^mine failed on 2024-02-23: /);
  });

  it("may borrow once maxLeverage allows it, and may answer with a Map", async () => {
    const strategy = returning(
      new Map([
        ["A", 0.6],
        ["B", 0.6],
      ]),
      { defaults: { maxLeverage: 1.2 } },
    );
    expect((await run(strategy)).strategies[0].rebalances[0].weights).toEqual({ A: 0.6, B: 0.6 });
  });

  it("is stopped when it never returns", async () => {
    const allocate = ({ covariance }) => {
      while (covariance.length > 0);
    };
    const { strategies } = await run([{ name: "stuck", allocate }, "gmv"], { timeLimit: 0.2 });
    expect(strategies[0].error.message).toMatch(/did not return within 0.2 s/);
    expect(strategies[1].returns).toEqual((await run("gmv")).strategies[0].returns);
  });

  it("may not read holdings once it has called itself stateless", async () => {
    const { strategies } = await run({ name: "liar", stateless: true, allocate: ({ holdings }) => holdings });
    expect(strategies[0].error.message).toMatch(/stateless strategy cannot read its holdings/);
  });
});

it("checks a strategy's own options", async () => {
  const options = z.object({ share: z.number().max(1).default(0.25) });
  const plugin = defineStrategy({ name: "part", options, allocate: (_, { share }) => ({ A: share }) });
  const { strategies } = await run([plugin, { plugin, share: 0.5 }]);
  expect(strategies.map(({ name, rebalances }) => [name, rebalances[0].weights.A])).toEqual([
    ["part", 0.25],
    ["part:share=0.5", 0.5],
  ]);
  await expect(run({ plugin, share: 2 })).rejects.toThrow("share must be at most 1, not 2.");
  await expect(run({ plugin, shar: 1 })).rejects.toThrow('Did you mean "share"?');
});

describe("from a file", () => {
  const prices = tempFile("p.csv", csvOf(priceTable));
  const cli = (...specs) =>
    runCli([
      "backtest",
      "--prices",
      prices,
      "--lookback",
      "40",
      "--rebalance",
      "10",
      "--json",
      "--workers",
      "2",
      ...specs.flatMap((spec) => ["--strategy", spec]),
    ]);
  const firstWeights = ({ stdout }) => JSON.parse(stdout).strategies.map(({ rebalances }) => rebalances[0]?.weights);

  it("loads TypeScript that imports walkfolio, zod and a neighbour, from any folder", async () => {
    const folder = tempFolder();
    tempFile("share.ts", "export const half = (value: number): number => value / 2;", folder);
    const source = `import { defineStrategy, type Window } from "walkfolio";
      import { z } from "zod";
      import * as zod from "zod";
      import { half } from "./share.ts";
      export default defineStrategy({ name: "typed", stateless: true, options: z.object({ k: zod.number().default(1) }),
        allocate(window: Window, { k }) { console.log("noise"); return { [window.symbols[0]]: half(k) }; } });`;
    const run = await cli(`${tempFile("typed.ts", source, folder)}:k=0.5`);
    expect(firstWeights(run)).toEqual([{ A: 0.25 }]);
    expect(run.stderr).toContain("noise");
  });

  it("loads ES modules and CommonJS, and gives each use its own variables", async () => {
    const counter = tempFile(
      "count.mjs",
      'let n = await Promise.resolve(0); export default { name: "count", allocate: () => ({ A: ++n / 100 }) };',
    );
    const common = tempFile("old.js", 'module.exports = { name: "old", allocate: () => [0, 1, 0] };');
    expect(firstWeights(await cli(counter, `${counter}:label=again`, common))).toEqual([
      { A: 0.01 },
      { A: 0.01 },
      { B: 1 },
    ]);
  });

  it("exits with 1 when a plugin throws, naming it, the date and the cause", async () => {
    const source =
      'export default { name: "moody",\n allocate({ date }) {\n if (date > "2024-03-01") throw new Error("no\\x1b[2J"); return {}; } };';
    const run = await cli(tempFile("moody.js", source), "ew");
    expect(run.code).toBe(1);
    expect(run.stderr).toContain("moody failed on 2024-03-08: no\\u001b[2J");
    expect(run.stderr).toMatch(/moody.js, line 3\)/);
    expect(firstWeights(run)).toEqual([undefined, { A: 1 / 3, B: 1 / 3, C: 1 / 3 }]);
  });

  it.each([
    ['export default { name: "x", allocate: () => process.exit(0) };', 1, /ended early. A plugin called process.exit/],
    ["process.exit(0);", 1, /ended early/],
    ["setInterval(() => {}, 99); await new Promise(() => {});", 2, /did not return within 2 s/],
    ['Promise.reject(new Error("late")); export default { name: "x", allocate: () => ({}) };', 1, /^error: late\n$/],
  ])("never ends in silence on %s", async (source, code, message) => {
    const run = await runCli(["backtest", "--demo", "--time-limit", "2", "--strategy", tempFile("odd.mjs", source)]);
    expect(run).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(message) });
  });

  it("reports a worker thread that dies", async () => {
    const source = `import { isMainThread } from "node:worker_threads";
      export default { name: "fatal", stateless: true, allocate: () => (isMainThread ? {} : process.exit(3)) };`;
    const run = await cli(tempFile("fatal.mjs", source));
    expect(run).toMatchObject({ code: 1, stdout: "" });
    expect(run.stderr).toMatch(/^error: A worker thread stopped: .*--workers 1\.\n$/);
  });

  it.each([
    ["export default {{", /^error: Cannot load the plugin .*bad.ts: .+\n$/],
    ["export const name = 1;", /default export of .*bad.ts must be \{ name, allocate\(window\) \}/],
    ['export default { name: "x", objective: "sharp" };', /Did you mean "sharpe"/],
  ])("refuses %s", async (source, message) => {
    expect(await cli(tempFile("bad.ts", source))).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  });
});

it("identifies a plugin by its text and its imports, not by where it lies", () => {
  const hashOf = (inner) => {
    const folder = tempFolder();
    tempFile("inner.ts", `import "./main.js"; export const share = ${inner};`, folder);
    tempFile("outer.ts", 'export * from "./inner";', folder);
    return pluginHash(tempFile("main.ts", 'import { share } from "./outer.js";', folder));
  };
  expect(hashOf(1)).toBe(hashOf(1));
  expect(hashOf(1)).not.toBe(hashOf(2));
});
