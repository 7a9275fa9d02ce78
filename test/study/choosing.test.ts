import { execFileSync } from "node:child_process";
import { dirname } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { backtest, orders } from "../../src/index.js";
import { CLI, runCli, tempFile } from "../support/cli.js";
import { csvOf, randomTable } from "../support/markets.js";

const priceTable = randomTable(5, { bars: 400 });
const PARTS = ["gmv:rebalance=7", "ew:select=momentum,top=1,rebalance=11", "rp:lookback=20,band=0.02"];
const STUDY = { lookback: 30, rebalance: 5, costBps: 20, execution: "same-close" };
const choose = (keys) => ({ name: "choose", parts: PARTS, over: "2m", rebalance: "month-end", ...keys });
const run = async (strategy, keys) => await backtest({ ...STUDY, priceTable, strategies: [strategy], ...keys });
const growth = (returns) => returns.reduce((total, value) => total * (1 + value), 1) - 1;

it("ranks the parts as their own backtests do, and earns what the pick earns", async () => {
  const { dates, strategies } = await run(choose({ by: "totalReturn" }), { costBps: 0 });
  const alone = await Promise.all(PARTS.map((part) => run(part, { costBps: 0 })));
  const between = ({ dates, strategies }, from, to) =>
    strategies[0].returns.filter((_, bar) => dates[bar] > from && dates[bar] <= to);
  const { picks } = strategies[0];
  expect(new Set(picks.map(({ parts }) => parts[0])).size).toBeGreaterThan(1);
  expect(picks.length).toBeGreaterThan(10);
  // The first pick is made as soon as it can be, and not on a month's end.
  for (let i = 1; i < picks.length - 1; i++) {
    const { decided: date, parts, scores } = picks[i];
    const twoMonthsBack = new Date(Date.UTC(+date.slice(0, 4), +date.slice(5, 7) - 2, 0)).toISOString().slice(0, 10);
    const expected = alone.map((part) => growth(between(part, twoMonthsBack, date)));
    for (const [part, name] of PARTS.entries()) expect(scores[name]).toBeCloseTo(expected[part], 12);
    const best = expected.indexOf(Math.max(...expected));
    expect(parts).toEqual([PARTS[best]]);
    const held = [date, picks[i + 1].decided];
    expect(growth(between({ dates, strategies }, ...held))).toBeCloseTo(growth(between(alone[best], ...held)), 12);
  }
});

it.each([
  "sharpe",
  "sortino",
  "calmar",
  "sterling",
  "omega",
  "cagr",
  "annualReturn",
  "volatility",
  "maxDrawdown",
  "var",
  "cvar",
])("picks the best by %s", async (by) => {
  const { picks } = (await run(choose({ by }))).strategies[0];
  const best = ["volatility", "maxDrawdown", "var", "cvar"].includes(by) ? Math.min : Math.max;
  expect(picks.length).toBeGreaterThan(10);
  for (const { parts, scores } of picks) expect(scores[parts[0]]).toBe(best(...Object.values(scores)));
});

it("lets no later price change a pick or a return", async () => {
  const property = fc.asyncProperty(
    fc.integer({ min: 120, max: 380 }),
    fc.constantFrom("same-close", "next-close"),
    fc.constantFrom(1, 2),
    async (kept, execution, top) => {
      const other = randomTable(kept, { bars: 400 }).prices;
      const prices = Object.fromEntries(
        Object.entries(priceTable.prices).map(([symbol, all]) => [
          symbol,
          all.map((price, bar) => (bar <= kept ? price : other[symbol][bar])),
        ]),
      );
      const known = async (table) => {
        const { dates, strategies } = await run(choose({ top }), { priceTable: table, execution });
        const last = priceTable.dates[kept];
        const { picks, returns } = strategies[0];
        return [picks.filter(({ decided }) => decided <= last), returns.filter((_, bar) => dates[bar] <= last)];
      };
      const before = await known(priceTable);
      expect(before[0].length).toBeGreaterThan(0);
      expect(await known({ ...priceTable, prices })).toEqual(before);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 8 });
});

it("multiplies its parts by a grid, and gives the same bits on threads and inside a blend", async () => {
  const gridded = choose({ parts: ["gmv", "rp"], grid: { lookback: [20, 40] }, label: "picked" });
  const file = tempFile("picked.yaml", JSON.stringify(gridded));
  const args = ["backtest", "--prices", tempFile("p.csv", csvOf(priceTable)), "--lookback", "30", "--json"];
  const strategies = ["--strategy", `@${file}`, "--strategy", `blend:parts={@${file}:0.5}`];
  const [one, two] = await Promise.all(["1", "2"].map((n) => runCli([...args, ...strategies, "--workers", n])));
  const [picked, half] = JSON.parse(one.stdout).strategies;
  expect(Object.keys(picked.picks[0].scores).sort()).toEqual([
    "gmv:lookback=20",
    "gmv:lookback=40",
    "rp:lookback=20",
    "rp:lookback=40",
  ]);
  expect(Object.values(half.rebalances[1].weights).reduce((a, b) => a + b)).toBeCloseTo(0.5, 12);
  expect(JSON.parse(two.stdout).strategies).toEqual([picked, half]);
});

it("gives orders the targets of its last trade", async () => {
  const { rebalances, picks } = (await run(choose())).strategies[0];
  const { decided, weights } = rebalances.at(-3);
  const result = await orders({
    ...STUDY,
    priceTable,
    to: decided,
    cash: 1e6,
    strategies: [choose()],
  });
  expect(Object.fromEntries(result.positions.map(({ symbol, targetWeight }) => [symbol, targetWeight]))).toEqual(
    weights,
  );
  expect(result.pick.parts).toEqual(picks.findLast((pick) => pick.decided <= decided).parts);
});

it("refuses a file that is its own part", async () => {
  const file = tempFile("loop.yaml", 'name: choose\nparts: [ew, "@loop.yaml"]\n');
  await expect(run(`@${file}`)).rejects.toThrow(/loop\.yaml.*itself/s);
});

it.skipIf(process.platform === "win32")("is what a sweep ends with, as a command that runs", async () => {
  const cwd = dirname(tempFile("my prices.csv", csvOf(randomTable(2, { bars: 1000, assets: 3 }))));
  const grid = ["--grid", "lookback=20,60", "--grid", "maxWeight=0.5,1"];
  const { stdout } = await runCli(
    ["sweep", "--prices", "my prices.csv", "--strategy", "gmv", ...grid, "--cost-bps", "5"],
    { cwd },
  );
  const command = stdout.slice(stdout.lastIndexOf("walkfolio backtest")).trim();
  const script = `walkfolio() { "${process.execPath}" "${CLI}" "$@" --json --no-save; }; ${command}`;
  const { strategies, config } = JSON.parse(execFileSync("sh", ["-c", script], { cwd, stdio: "pipe" }));
  expect(strategies.map(({ name }) => name)).toEqual(["blend", "choose"]);
  expect(Object.keys(strategies[1].picks[0].scores)).toHaveLength(4);
  expect(config.costBps).toBe(5);
});
