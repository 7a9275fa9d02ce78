// Runs a sweep's batches on the workers of a queue.

import { setTimeout as sleep } from "node:timers/promises";
import { InputError, RunError } from "../common/errors.js";
import { buildVersion } from "../common/package.js";
import type { RunContext } from "../common/run-options.js";
import { count, listSome } from "../common/text.js";
import { withParts } from "../engine/policy.js";
import type { AcceptTrials, QueuedSweep } from "../study/sweep/run-sweep.js";
import type { Batch } from "../study/sweep/trials.js";
import { ANSWER_MS, type Connection, connect, within } from "./connection.js";
import { QueueProducer, type TimedBatch } from "./producer.js";
import { HEARTBEAT_MS } from "./redis-keys.js";
import { listWorkers, type WorkerInfo } from "./registry.js";
import { idOfData, offerData, releaseData } from "./shared-data.js";

const POLL_MS = 20;
const CLEAN_UP_MS = 1000;
/** How long the sweep waits for a worker that can run its jobs: at the start, and after the last one has left. */
const FIRST_WORKER_MS = 5000;
const NEXT_WORKER_MS = 15_000;
/**
 * How long the sweep waits for a result before it says why: when other sweeps hold the workers, and when its own jobs
 * do.
 */
const BLOCKED_MS = 3000;
const QUIET_MS = 30_000;

export async function runOnQueue(
  url: string,
  sweep: QueuedSweep,
  context: RunContext,
  accept: AcceptTrials,
): Promise<void> {
  const byPlugin = splitByPlugin(sweep);
  const connection = await connect(url);
  const header = { version: buildVersion(), data: idOfData(sweep.data), timeLimit: sweep.data.timeLimit };
  const producers = [...byPlugin].map(
    ([plugin, batches]) => new QueueProducer(connection, { ...header, plugin }, batches),
  );
  try {
    await supervise(connection, producers, sweep, context, accept);
  } finally {
    // What cannot be removed now expires.
    const cleaning = Promise.all([
      ...producers.map((producer) => producer.withdraw()),
      releaseData(connection.redis, header.data),
    ]);
    await within(CLEAN_UP_MS, cleaning).catch(() => {});
    connection.redis.disconnect();
  }
}

/** No job needs more than one plugin, so no worker needs them all. */
function splitByPlugin({ batches, plugins }: QueuedSweep): Map<string | undefined, TimedBatch[]> {
  const hashOf = ({ spec }: Batch["strategies"][number]) => {
    const [hash, another] = new Set(
      withParts(spec).flatMap(({ source }) => (source.kind === "file" ? [plugins.get(source.path)] : [])),
    );
    if (another === undefined) return hash;
    throw new InputError(
      `${spec.label} has more than one plugin, and a job of the queue only one. Run it without --queue.`,
    );
  };
  const split = new Map<string | undefined, TimedBatch[]>();
  for (const batch of batches) {
    for (const hash of new Set(batch.strategies.map(hashOf))) {
      const parts = split.get(hash) ?? [];
      split.set(hash, parts);
      parts.push({ ...batch, strategies: batch.strategies.filter((member) => hashOf(member) === hash) });
    }
  }
  return split;
}

async function supervise(
  connection: Connection,
  producers: QueueProducer[],
  sweep: QueuedSweep,
  context: RunContext,
  accept: AcceptTrials,
) {
  const ask = <Reply>(command: Promise<Reply>) =>
    within(ANSWER_MS, command, context.signal).catch((error) => {
      context.signal?.throwIfAborted();
      if (error instanceof RunError) throw error;
      throw new RunError(
        `Redis at ${connection.place} failed: ${connection.describe(error)}. Check it, then run the sweep again.`,
      );
    });
  const watch = watchWorkers(connection, sweep, context);
  const explainWait = waitExplainer(context);
  const trials = sweep.batches.flatMap(({ strategies }) => strategies).reduce((sum, one) => sum + one.trials.length, 0);
  let done = 0;
  let workers: WorkerInfo[] = [];
  let heartbeatAt = 0;
  let resultAt = performance.now();
  for (let open = producers; open.length > 0; open = open.filter((producer) => !producer.isDone)) {
    context.signal?.throwIfAborted();
    if (performance.now() >= heartbeatAt) {
      workers = await ask(listWorkers(connection.redis));
      watch(open, workers);
      explainWait(open, workers, performance.now() - resultAt);
      await offerData(connection.redis, open[0].header.data, sweep.data, ask);
      for (const producer of open) await ask(producer.restore());
      heartbeatAt = performance.now() + HEARTBEAT_MS;
    }
    const before = done;
    for (const producer of open) {
      for (const finished of await ask(producer.collect())) {
        accept(finished);
        done += finished.length;
      }
      await ask(producer.feed(threadsIn(workersFor(producer, workers))));
    }
    context.onProgress?.(done / trials);
    if (done === before) await sleep(POLL_MS);
    else resultAt = performance.now();
  }
}

function workersFor({ header: { version, plugin } }: QueueProducer, workers: readonly WorkerInfo[]): WorkerInfo[] {
  return workers.filter((one) => one.version === version && (plugin === undefined || one.plugins.includes(plugin)));
}

function threadsIn(workers: readonly WorkerInfo[]): number {
  return workers.reduce((total, { threads }) => total + threads, 0);
}

/** Says who is working, and stops the sweep when some of its jobs have had no worker for too long. */
function watchWorkers({ place }: Connection, { plugins }: QueuedSweep, { onNote }: RunContext) {
  let deadline = performance.now() + FIRST_WORKER_MS;
  let hadWorkers = false;
  return (producers: readonly QueueProducer[], workers: readonly WorkerInfo[]) => {
    const idle = producers.find((producer) => workersFor(producer, workers).length === 0);
    if (idle === undefined) {
      const useful = [...new Set(producers.flatMap((producer) => workersFor(producer, workers)))];
      if (!hadWorkers)
        onNote?.(`Using ${count(useful.length, "worker")} with ${count(threadsIn(useful), "thread")} at ${place}.`);
    } else if (hadWorkers) {
      deadline = performance.now() + NEXT_WORKER_MS;
      onNote?.(`No worker is left for some cells. Waiting ${NEXT_WORKER_MS / 1000} s for one.`);
    } else if (performance.now() > deadline) {
      throw new RunError(explainShortage(idle, workers, plugins, place));
    }
    hadWorkers = idle === undefined;
  };
}

/** Tells the user what a sweep is waiting for when it has workers but gets no results. It does not repeat a reason. */
function waitExplainer({ onNote }: RunContext) {
  let said: "others" | "own" | undefined;
  return (producers: readonly QueueProducer[], workers: readonly WorkerInfo[], waitedMs: number) => {
    const useful = new Set(producers.flatMap((producer) => workersFor(producer, workers)));
    const jobs = [...useful].flatMap((worker) => worker.jobs ?? []);
    const own = jobs.filter((id) => producers.some((producer) => producer.waitsFor(id))).length;
    const reason = own < jobs.length ? "others" : "own";
    if (jobs.length === 0 || reason === said || waitedMs < (reason === "others" ? BLOCKED_MS : QUIET_MS)) return;
    said = reason;
    const what =
      reason === "others"
        ? `free threads: the workers are busy with ${count(jobs.length - own, "job")} of other sweeps`
        : `${count(own, "job")} that the workers are running`;
    onNote?.(`Waiting for ${what}. No result has come for ${Math.round(waitedMs / 1000)} s.`);
  };
}

function explainShortage(
  { header: { version, plugin } }: QueueProducer,
  workers: readonly WorkerInfo[],
  plugins: QueuedSweep["plugins"],
  place: string,
): string {
  if (workers.length === 0) return `No worker is connected to ${place}. Start one with "walkfolio worker --queue URL".`;
  const versions = [...new Set(workers.map((worker) => worker.version))];
  if (!versions.includes(version))
    return `The workers at ${place} run walkfolio ${listSome(versions)}, and this is ${version}. Install the same version on both.`;
  const [path] = [...plugins].find(([, hash]) => hash === plugin) ?? [];
  return `No worker at ${place} has the plugin ${path} as it is here. Start one with --plugin and an exact copy.`;
}
