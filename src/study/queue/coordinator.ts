// Runs a sweep's batches on the workers of a queue.
import { setTimeout as sleep } from "node:timers/promises";
import { RunError } from "../../common/errors.js";
import { buildVersion } from "../../common/package.js";
import { count, listSome } from "../../common/text.js";
import type { RunContext } from "../context.js";
import type { Batch, SweepData, TrialResult } from "../sweep/trials.js";
import { HEARTBEAT_MS } from "./keys.js";
import { Lane, type TimedBatch } from "./lane.js";
import { ANSWER_MS, connect, type Link, within } from "./link.js";
import { readRoster, type WorkerInfo } from "./roster.js";
import { idOfData, offerData, releaseData } from "./shared-data.js";

const POLL_MS = 20;
const CLEAN_UP_MS = 1000;
/** How long the sweep waits for a worker that can run its jobs: at the start, and after the last one has left. */
const FIRST_WORKER_MS = 5000;
const NEXT_WORKER_MS = 15_000;

export interface QueuedSweep {
  data: SweepData;
  batches: readonly TimedBatch[];
  /** Each plugin's hash, by its path. */
  plugins: ReadonlyMap<string, string>;
}

type Accept = (finished: readonly TrialResult[]) => void;

export async function runOnQueue(url: string, sweep: QueuedSweep, context: RunContext, accept: Accept): Promise<void> {
  const link = await connect(url);
  const header = { version: buildVersion(), data: idOfData(sweep.data), timeLimit: sweep.data.timeLimit };
  const lanes = [...splitByPlugin(sweep)].map(([plugin, batches]) => new Lane(link, { ...header, plugin }, batches));
  try {
    await supervise(link, lanes, sweep, context, accept);
  } finally {
    // What cannot be removed now expires.
    const cleaning = Promise.all([...lanes.map((lane) => lane.withdraw()), releaseData(link.redis, header.data)]);
    await within(CLEAN_UP_MS, cleaning).catch(() => {});
    link.redis.disconnect();
  }
}

/** No job needs more than one plugin, so no worker needs them all. */
function splitByPlugin({ batches, plugins }: QueuedSweep): Map<string | undefined, TimedBatch[]> {
  const hashOf = ({ recipe: { source } }: Batch["strategies"][number]) =>
    source.kind === "file" ? plugins.get(source.path) : undefined;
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

async function supervise(link: Link, lanes: Lane[], sweep: QueuedSweep, context: RunContext, accept: Accept) {
  const ask = <Reply>(command: Promise<Reply>) =>
    within(ANSWER_MS, command).catch((error) => {
      if (error instanceof RunError) throw error;
      throw new RunError(`Redis at ${link.place} failed: ${link.describe(error)}. Check it, then run the sweep again.`);
    });
  const watch = staffingWatch(link, sweep, context);
  const trials = sweep.batches.flatMap(({ strategies }) => strategies).reduce((sum, one) => sum + one.trials.length, 0);
  let done = 0;
  let workers: WorkerInfo[] = [];
  let heartbeatAt = 0;
  for (let open = lanes; open.length > 0; open = open.filter((lane) => !lane.isDone)) {
    context.signal?.throwIfAborted();
    if (performance.now() >= heartbeatAt) {
      workers = await ask(readRoster(link.redis));
      watch(open, workers);
      await offerData(link.redis, open[0].header.data, sweep.data, ask);
      for (const lane of open) await ask(lane.restore());
      heartbeatAt = performance.now() + HEARTBEAT_MS;
    }
    const before = done;
    for (const lane of open) {
      for (const finished of await ask(lane.collect())) {
        accept(finished);
        done += finished.length;
      }
      await ask(lane.feed(threadsIn(workersFor(lane, workers))));
    }
    context.onProgress?.(done / trials);
    if (done === before) await sleep(POLL_MS);
  }
}

function workersFor({ header: { version, plugin } }: Lane, workers: readonly WorkerInfo[]): WorkerInfo[] {
  return workers.filter((one) => one.version === version && (plugin === undefined || one.plugins.includes(plugin)));
}

function threadsIn(workers: readonly WorkerInfo[]): number {
  return workers.reduce((total, { threads }) => total + threads, 0);
}

/** Says who is working, and stops the sweep when some of its jobs have had no worker for too long. */
function staffingWatch({ place }: Link, { plugins }: QueuedSweep, { onNote }: RunContext) {
  let deadline = performance.now() + FIRST_WORKER_MS;
  let wasStaffed = false;
  return (lanes: readonly Lane[], workers: readonly WorkerInfo[]) => {
    const idle = lanes.find((lane) => workersFor(lane, workers).length === 0);
    if (idle === undefined) {
      const useful = [...new Set(lanes.flatMap((lane) => workersFor(lane, workers)))];
      if (!wasStaffed)
        onNote?.(`Using ${count(useful.length, "worker")} with ${count(threadsIn(useful), "thread")} at ${place}.`);
    } else if (wasStaffed) {
      deadline = performance.now() + NEXT_WORKER_MS;
      onNote?.(`No worker is left for some cells. Waiting ${NEXT_WORKER_MS / 1000} s for one.`);
    } else if (performance.now() > deadline) {
      throw new RunError(explainShortage(idle, workers, plugins, place));
    }
    wasStaffed = idle === undefined;
  };
}

function explainShortage(
  { header: { version, plugin } }: Lane,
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
