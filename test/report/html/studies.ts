// Studies whose pages and files the tests read.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { runCli, tempFile, tempFolder } from "../../support/cli.js";

export const HOSTILE = ["</script><b>x", "=1+1", "__proto__", 'Ä "日本", <!--', "<img src=x onerror=alert(1)>"];

/** Runs a command on a config, and gives its JSON result with the paths of its page and its CSV folder. */
export async function study(command, config, code = 0) {
  const folder = tempFolder();
  const [report, out] = [join(folder, "page.html"), join(folder, "out")];
  const file = tempFile("study.json", JSON.stringify({ ...config, report, out, save: false }), folder);
  const run = await runCli([command, file, "--json"]);
  expect(run.code, run.stderr).toBe(code);
  return { result: JSON.parse(run.stdout), report, out, page: readFileSync(report, "utf8") };
}

/** A price file with a row a day from 2020-01-01. */
export function priceFile(symbols, length, priceOf) {
  const quoted = symbols.map((symbol) => `"${symbol.replaceAll('"', '""')}"`);
  const rows = Array.from({ length }, (_, bar) => [
    new Date(Date.UTC(2020, 0, 1 + bar)).toISOString().slice(0, 10),
    ...symbols.map((_symbol, asset) => priceOf(bar, asset)),
  ]);
  return tempFile("prices.csv", [["date", ...quoted], ...rows].join("\n"));
}

export const wavy = (bar, asset) =>
  100 + 0.05 * bar + 4 * Math.sin(bar * (0.7 + asset)) + 6 * Math.sin(bar / (9 + asset));

/** Every name that a user can give is markup or a formula. */
export const hostileConfig = () => ({
  prices: priceFile(HOSTILE, 120, wavy),
  strategies: [
    { name: "ew", label: HOSTILE[0] },
    { name: "mean-var-pso", iterations: 20, label: HOSTILE[1] },
    { name: "gmv", label: HOSTILE[4] },
  ],
});

/** One strategy goes bankrupt when A halves, one fails, one is short and one holds only cash. */
export const troubledConfig = () => ({
  prices: priceFile(["A", "B", "C"], 90, (bar, asset) => wavy(bar, asset) * (asset === 0 && bar >= 60 ? 0.45 : 1)),
  lookback: 20,
  rebalance: 10,
  benchmark: "C",
  strategies: [
    { name: "fixed", label: "levered", weights: { A: 3 }, maxWeight: 3, maxLeverage: 3 },
    { plugin: tempFile("broken.mjs", 'export default { name: "broken", allocate() { throw new Error("<i>no"); } };') },
    { name: "fixed", label: "short", weights: { A: -0.3, B: 0.8 }, minWeight: -1 },
    { plugin: tempFile("idle.mjs", 'export default { name: "idle", allocate: () => ({}) };') },
  ],
});
