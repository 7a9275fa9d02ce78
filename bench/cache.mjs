// Times the price cache: node bench/cache.mjs [PRICE_FILE], after npm run build.
// Without a file it makes up 431 symbols over 2,517 days. Every figure comes from a new process.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const RUNS = 7;
const root = fileURLToPath(new URL("..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "walkfolio-bench-"));
const db = join(folder, "bench.db");

function makePrices() {
  const symbols = Array.from({ length: 431 }, (_, column) => `S${column}`);
  const lines = [`Date,${symbols}`];
  for (let day = Date.UTC(2007, 0, 1); lines.length <= 2517; day += 86_400_000) {
    const date = new Date(day);
    if (date.getUTCDay() % 6 === 0) continue;
    const prices = symbols.map((_, column) => (100 + 20 * Math.sin(lines.length / 40 + column)).toPrecision(7));
    lines.push(`${date.toISOString().slice(0, 10)},${prices}`);
  }
  writeFileSync(join(folder, "prices.csv"), lines.join("\n"));
  return join(folder, "prices.csv");
}

/** A script that times one cold call of the loader, from its import on, and prints the milliseconds. */
function makeLoader() {
  writeFileSync(join(folder, "package.json"), '{"type":"module"}');
  for (const name of ["db", "node_modules"]) symlinkSync(join(root, name), join(folder, name), "junction");
  buildSync({
    entryPoints: { loader: join(root, "src", "data", "cache", "load-prices.ts") },
    outdir: folder,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    external: ["better-sqlite3", "yahoo-finance2"],
  });
  return `const start = performance.now();
    const { loadCachedPrices } = await import("./loader.js");
    await loadCachedPrices({ db: "bench.db", offline: true });
    console.log(performance.now() - start);`;
}

const node = (args, cwd) => execFileSync(process.execPath, args, { cwd, encoding: "utf8", stdio: "pipe" });
const data = (...args) => node([join(root, "dist", "cli.cjs"), "data", ...args, "--db", db]);

function timed(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function report(label, measure) {
  const times = Array.from({ length: RUNS }, measure).sort((a, b) => a - b);
  const seconds = (ms) => (ms / 1000).toFixed(3);
  console.log(`${label.padEnd(28)} best ${seconds(times[0])} s, median ${seconds(times[RUNS >> 1])} s`);
}

try {
  const file = process.argv[2] ?? makePrices();
  console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
  report("data import, whole process", () => {
    rmSync(db, { force: true });
    return timed(() => data("import", file));
  });
  const loader = makeLoader();
  report("load every price", () => Number(node(["--input-type=module", "--eval", loader], folder)));
  report("data export, whole process", () => timed(() => data("export", join(folder, "out.csv"))));
  const { symbols } = JSON.parse(data("list", "--json"));
  const prices = symbols.reduce((sum, { bars }) => sum + bars, 0);
  console.log(`${prices} prices of ${symbols.length} symbols in ${(statSync(db).size / 1e6).toFixed(1)} MB`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
