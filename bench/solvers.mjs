// How near each metaheuristic comes to the optimum with its defaults: node bench/solvers.mjs [PRICE_FILE]
// It prints the median and the worst gap of 25 runs. Without a file it makes up 30 assets over 722 bars.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { optimize } from "../dist/index.js";
import { writePrices } from "./support/made-data.mjs";
import { load } from "./support/source.mjs";

const folder = mkdtempSync(join(tmpdir(), "walkfolio-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
const prices = process.argv[2] ?? writePrices(join(folder, "prices.csv"), 30, 722);
const names = ["max-sharpe", "mean-var", "mean-cvar", "rp"];
const { METAHEURISTICS } = await load("optimize/metaheuristics/index.ts");

console.log(`| solver | ${names.join(" | ")} | ms a run |\n${"| --- ".repeat(names.length + 2)}|`);
for (const solver of Object.keys(METAHEURISTICS)) {
  const { strategies } = await optimize({
    prices,
    riskFree: 0.06,
    runs: 25,
    strategies: names.map((name) => ({ name, solver })),
  });
  const show = (gap) => (gap < 1e-14 ? "<1e-14" : gap.toExponential(0));
  const gaps = strategies.map(({ runs }) => `${show(runs.gap.median)} / ${show(runs.gap.worst)}`);
  console.log(`| \`${solver}\` | ${gaps.join(" | ")} | ${Math.round(1000 * strategies[0].runs.seconds.median)} |`);
}
