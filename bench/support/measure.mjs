import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

/** GNU time reports a child's peak memory. Where it is missing, that figure is left out. */
const TIME = process.platform === "linux" && existsSync("/usr/bin/time") ? ["/usr/bin/time", "-f", "\npeak %M"] : [];

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** One whole process: its seconds, its peak megabytes and what it printed. */
export function runOnce(command, env = process.env) {
  const [program, ...args] = [...TIME, ...command];
  const started = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, { env, encoding: "utf8", maxBuffer: 2 ** 30 });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${command.join(" ")} failed: ${error?.message ?? stderr}`);
  return { seconds, megabytes: Number(/\npeak (\d+)\s*$/.exec(stderr)?.[1]) / 1000, stdout };
}

/** Runs the contenders in turn, round after round, so that a change in the machine's load meets them all alike. */
export function race(contenders, rounds) {
  const runs = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    contenders.forEach(({ command, env }, i) => {
      if (round === 0 || runs[i][0].seconds < 15) runs[i].push(runOnce(command, env));
    });
  }
  return runs.map((all) => ({
    seconds: median(all.map(({ seconds }) => seconds)),
    megabytes: Math.max(...all.map(({ megabytes }) => megabytes)),
    outputs: all.map(({ stdout }) => stdout),
  }));
}
