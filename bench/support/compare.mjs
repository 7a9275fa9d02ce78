// Runs walkfolio and its peers, prints their times, and fails the benchmark where their answers differ.
import { fileURLToPath } from "node:url";
import { runOnce } from "./measure.mjs";

/** A path from the bench folder. */
export const near = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const walkfolio = (...args) => ({ command: [process.execPath, near("../dist/cli.cjs"), ...args.map(String)] });
export const answerOf = ({ command }) => JSON.parse(runOnce([...command, "--json"]).stdout);

/** A list of one contender, or of none without a command. */
export function peer(name, command, ...args) {
  // NumPy is quickest on one thread, with OpenBLAS left to choose its own kernels.
  const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...env } = process.env;
  if (!command) return [];
  return [{ name, command: [...command.split(" "), ...args.map(String)], env: { ...env, OPENBLAS_NUM_THREADS: "1" } }];
}

export function show(name, { seconds, megabytes }, note = "") {
  const memory = megabytes ? `${Math.round(megabytes)} MB` : "";
  console.log(`  ${name.padEnd(30)}${`${seconds.toFixed(3)} s`.padStart(10)}${memory.padStart(9)}  ${note}`.trimEnd());
}

export function check(what, value, limit) {
  const holds = value <= limit;
  if (!holds) process.exitCode = 1;
  return `${what} ${value.toExponential(1)}${holds ? "" : `: WRONG, over ${limit}`}`;
}

export function distance(metricsOf, answer) {
  const pairs = Object.entries(answer).flatMap(([name, metrics]) =>
    Object.entries(metrics).map(([key, value]) => [metricsOf(name)[key], value]),
  );
  return Math.max(...pairs.map(([ours, theirs]) => Math.abs(ours / theirs - 1)));
}
