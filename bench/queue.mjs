// Measures what the queue adds to a cell: node bench/queue.mjs [CELLS], after npm run build. It needs redis-server,
// which it starts on loopback. Each cell is a small backtest and a job of its own, so that the overhead shows.
import { deepStrictEqual } from "node:assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { cpus, tmpdir } from "node:os";
import { fileURLToPath } from "node:url";
import { Redis } from "ioredis";
import { sweep } from "../dist/index.js";

const CELLS = Number(process.argv[2] ?? 1000);
const RUNS = 5;
const children = [];
process.on("exit", () => {
  for (const child of children) child.kill();
});

function start(command, args, stream, readyText) {
  const child = spawn(command, args.map(String));
  children.push(child);
  return new Promise((resolve, reject) => {
    child[stream].on("data", (text) => String(text).includes(readyText) && resolve());
    child.on("error", reject).on("exit", () => reject(new Error(`${command} ended before it was ready`)));
  });
}

const probe = createServer().listen(0, "127.0.0.1");
await once(probe, "listening");
const { port } = probe.address();
await new Promise((resolve) => probe.close(resolve));
const queue = `redis://127.0.0.1:${port}`;
const cli = fileURLToPath(new URL("../dist/cli.cjs", import.meta.url));
await start(
  "redis-server",
  ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", tmpdir()],
  "stdout",
  "Ready",
);
await start(process.execPath, [cli, "worker", "--queue", queue, "--workers", 1], "stderr", "Working for");
const redis = new Redis(queue);

async function counters() {
  const info = await redis.info();
  const sum = (...names) => names.reduce((all, name) => all + Number(new RegExp(`${name}:(.*)`).exec(info)[1]), 0);
  const { user, system } = process.cpuUsage();
  return {
    wall: performance.now(),
    coordinator: (user + system) / 1000,
    redis: 1000 * sum("used_cpu_sys", "used_cpu_user"),
    kilobytes: sum("total_net_input_bytes", "total_net_output_bytes") / 1000,
  };
}

async function measure(options) {
  const before = await counters();
  const result = await sweep({ demo: true, strategies: "ew", seeds: CELLS, ...options });
  const after = await counters();
  return { result, ...Object.fromEntries(Object.keys(after).map((key) => [key, (after[key] - before[key]) / CELLS])) };
}

const [local, queued] = [[], []];
for (let run = 0; run < RUNS; run++) {
  local.push(await measure({ workers: 1 }));
  queued.push(await measure({ queue }));
  deepStrictEqual(queued[run].result, local[run].result);
}
const median = (runs, key) => runs.map((run) => run[key]).sort((a, b) => a - b)[RUNS >> 1];
const line = (label, value, unit) => console.log(`${label.padEnd(36)}${value.toFixed(2).padStart(8)} ${unit}`);

console.log(`${CELLS} cells, medians of ${RUNS}; ${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
line("A cell on one local thread", median(local, "wall"), "ms");
line("A cell on one worker's thread", median(queued, "wall"), "ms");
line("Overhead", median(queued, "wall") - median(local, "wall"), "ms");
line("Coordinator's CPU a cell", median(queued, "coordinator"), "ms");
line("Redis's CPU a cell", median(queued, "redis"), "ms");
line("Traffic through Redis a cell", median(queued, "kilobytes"), "kB");
line(
  "100 threads stay busy with jobs over",
  100 * Math.max(median(queued, "coordinator"), median(queued, "redis")),
  "ms",
);
process.exit(0);
