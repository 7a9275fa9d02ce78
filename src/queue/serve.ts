// Takes jobs from the queues of its own version and plugins until it is told to stop.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { resolve } from "node:path";
import { RunError } from "../common/errors.js";
import { buildVersion } from "../common/package.js";
import { count } from "../common/text.js";
import { pluginHash } from "../plugins/hash.js";
import { loadPlugin } from "../plugins/load.js";
import { ANSWER_MS, type Connection, connect, within } from "./connection.js";
import { QueueWorker, type WorkerResources } from "./queue-worker.js";
import { HEARTBEAT_MS } from "./redis-keys.js";
import { listWorkers, register, unregister } from "./registry.js";
import { fetchData, type SharedData } from "./shared-data.js";
import { startThreads } from "./threads.js";

const LOAD_SECONDS = 60;
const STOP_MS = 3000;
const DATA_SETS_KEPT = 4;

export interface WorkerSettings {
  queue: string;
  plugins: readonly string[];
  threads: number;
  signal: AbortSignal;
  onNote(text: string): void;
}

/** Resolves once `signal` has fired and the unfinished jobs are handed back. The caller then ends the process. */
export async function serveQueue(settings: WorkerSettings): Promise<void> {
  const { threads, signal, onNote } = settings;
  const version = buildVersion();
  const paths = new Map<string, string>();
  for (const path of settings.plugins) {
    await loadPlugin(path, LOAD_SECONDS);
    paths.set(pluginHash(path), resolve(path));
  }
  const connection = await connect(settings.queue);
  const { redis, place } = connection;
  const id = randomUUID();
  try {
    // Reading the registry clears it of workers that were killed.
    await within(
      ANSWER_MS,
      Promise.all([listWorkers(redis), register(redis, id, { version, plugins: [...paths.keys()], threads })]),
    );
  } catch (error) {
    redis.disconnect();
    throw new RunError(`Redis at ${place} failed: ${connection.describe(error)}. Check that it may be written to.`);
  }
  noteOutages(connection, onNote);
  const resources = { ...settings, connection, runBatch: await startThreads(threads), dataOf: dataCache(connection) };
  const workers = [undefined, ...[...paths].map(([hash, path]) => ({ hash, path }))].map(
    (plugin) => new QueueWorker({ version, plugin }, resources),
  );

  const beat = async () => {
    const plugins = workers.flatMap(({ isOpen, capability }) => (isOpen && capability.plugin?.hash) || []);
    await register(redis, id, { version, plugins, threads, jobs: workers.flatMap(({ jobIds }) => jobIds) });
    await Promise.all(workers.flatMap((worker) => [worker.renew(), worker.dropUnclaimed()]));
  };
  onNote(`Working for ${place} with ${count(threads, "thread")} and ${count(paths.size, "plugin")}.`);
  // A beat that fails is made up for by the next.
  const heartbeat = setInterval(() => redis.status === "ready" && beat().catch(() => {}), HEARTBEAT_MS);
  if (!signal.aborted) await once(signal, "abort");
  clearInterval(heartbeat);
  const leaving = Promise.all([unregister(redis, id), ...workers.map((worker) => worker.close())]);
  await within(STOP_MS, leaving).catch(() => {});
}

function noteOutages(connection: Connection, onNote: (text: string) => void): void {
  const { redis, place } = connection;
  redis.once("close", () => {
    onNote(`Lost Redis at ${place}. Trying again until it is back.`);
    redis.once("ready", () => {
      onNote(`Redis at ${place} is back.`);
      noteOutages(connection, onNote);
    });
  });
}

function dataCache({ redis }: Connection): WorkerResources["dataOf"] {
  const kept = new Map<string, Promise<SharedData>>();
  return (id) => {
    const data = kept.get(id) ?? fetchData(redis, id);
    data.catch(() => kept.delete(id));
    // Set anew, so that the first key is the one unused for longest.
    kept.delete(id);
    kept.set(id, data);
    if (kept.size > DATA_SETS_KEPT) kept.delete([...kept.keys()][0]);
    return data;
  };
}
