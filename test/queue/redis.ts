import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { Redis } from "ioredis";
import { vi } from "vitest";
import { PATIENT, workplace } from "../cli/runs/support";
import { tempFolder } from "../support/cli";

export const hasRedis = spawnSync("redis-server", ["--version"]).status === 0;
if (!hasRedis) console.warn("Skipping the queue's tests: redis-server is not installed.");

export const SECRET = "s3cret/p@ss";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A Redis of the test's own on loopback, and a folder to run commands in. All that it starts ends with the test. */
export async function cluster({ onTestFinished }) {
  const port = await freePort();
  const children = [];
  const redis = new Redis({ host: "127.0.0.1", port, password: SECRET, lazyConnect: true, maxRetriesPerRequest: null });
  redis.on("error", () => {});
  onTestFinished(() => {
    redis.disconnect();
    for (const child of children) child.kill("SIGKILL");
  });
  let server = null;
  const startRedis = async () => {
    const flags = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--requirepass", SECRET, "--dir", tempFolder()];
    server = spawn("redis-server", flags.map(String));
    children.push(server);
    let log = "";
    server.stdout.on("data", (text) => {
      log += text;
    });
    await vi.waitUntil(() => log.includes("Ready to accept"), PATIENT);
  };
  await startRedis();

  const url = `redis://:${encodeURIComponent(SECRET)}@127.0.0.1:${port}`;
  const place = workplace();
  const start = (args, options) => {
    const started = place.start(args, options);
    children.push(started.child);
    return started;
  };
  return {
    ...place,
    url,
    redis,
    start,
    startRedis,
    stopRedis: () => server.kill("SIGKILL") && once(server, "exit"),
    /** In a folder of its own, where the coordinator's relative paths lead nowhere. */
    async startWorker(...args) {
      const worker = start(["worker", "--workers", "1", ...args], { cwd: tempFolder(), env: { WALKFOLIO_QUEUE: url } });
      await vi.waitUntil(() => worker.output.stderr.includes("Working for"), PATIENT);
      return worker;
    },
  };
}
