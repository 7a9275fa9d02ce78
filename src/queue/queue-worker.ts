// A worker's side of one BullMQ queue: that of the built-in strategies, or of one plugin.
import { type Job, WaitingError, Worker } from "bullmq";
import { messageOf, RunError } from "../common/errors.js";
import { toExactJson } from "../common/exact-json.js";
import { pluginHash } from "../plugins/hash.js";
import { isClaimed, UNCLAIMED } from "./claims.js";
import type { Connection } from "./connection.js";
import { type Capability, readJob } from "./job.js";
import { PREFIX, queueName, renewKeys } from "./redis-keys.js";
import type { SharedData } from "./shared-data.js";
import type { RunBatch } from "./threads.js";

/** A killed worker's job is free again after the lock's life and at most two checks. */
const LOCKS = { lockDuration: 5000, lockRenewTime: 1000, stalledInterval: 1000, maxStalledCount: 3 };

/** What the queue workers of one process share. */
export interface WorkerResources {
  connection: Connection;
  threads: number;
  runBatch: RunBatch;
  dataOf(id: string): Promise<SharedData>;
  onNote(text: string): void;
}

export class QueueWorker {
  isOpen = true;
  readonly #worker: Worker<unknown, string>;
  /** For each running job: `giveUp` stops waiting for it, and `drop` ends its thread. */
  readonly #inHand = new Map<Job, { giveUp(): void; drop: AbortController }>();
  /** Ids of the jobs that were in hand since their keys were last renewed. */
  readonly #touched = new Set<string>();
  readonly #resources: WorkerResources;

  constructor(
    readonly capability: Capability,
    resources: WorkerResources,
  ) {
    this.#resources = resources;
    const { connection, threads, onNote } = resources;
    const name = queueName(capability.version, capability.plugin?.hash);
    const options = {
      connection: connection.redis,
      prefix: PREFIX,
      concurrency: threads,
      runRetryDelay: 1000,
      ...LOCKS,
    };
    this.#worker = new Worker(name, (job: Job, token) => this.#process(job, token), options);
    this.#worker.on("failed", (job, error) => {
      if (error.message !== UNCLAIMED) return onNote(`A job failed: ${messageOf(error).replace(/\.$/, "")}.`);
      onNote(`Dropped a job: ${UNCLAIMED}.`);
      // If it cannot be removed now, it expires.
      job?.remove().catch(() => {});
    });
    // An outage has a note of its own.
    this.#worker.on(
      "error",
      (error) => connection.redis.status === "ready" && onNote(`Redis: ${connection.describe(error)}.`),
    );
  }

  get jobIds(): string[] {
    return [...this.#inHand.keys()].map(({ id }) => String(id));
  }

  /** Ends the jobs in hand that no sweep waits for any more. */
  async dropUnclaimed(): Promise<void> {
    const { redis } = this.#resources.connection;
    await Promise.all(
      [...this.#inHand].map(async ([{ id }, { drop }]) => (await isClaimed(redis, String(id))) || drop.abort()),
    );
  }

  renew(): Promise<void> {
    const ids = [...this.#touched, ...this.jobIds];
    this.#touched.clear();
    return renewKeys(this.#resources.connection.redis, this.#worker, ids);
  }

  /** Takes no more jobs, and hands back those in hand. */
  async close(): Promise<void> {
    this.isOpen = false;
    const closing = this.#worker.close();
    for (const { giveUp } of this.#inHand.values()) giveUp();
    await closing;
    await this.renew();
  }

  async #process(job: Job, token?: string): Promise<string> {
    const drop = new AbortController();
    const givenUp = new Promise<undefined>((resolve) =>
      this.#inHand.set(job, { giveUp: () => resolve(undefined), drop }),
    );
    try {
      const reply = this.#canWork() ? await Promise.race([this.#run(job, drop.signal), givenUp]) : undefined;
      // Asked again, since a thread reads the plugin's file for itself.
      if (reply !== undefined && this.#canWork()) return reply;
    } catch (error) {
      if (this.#canWork()) throw drop.signal.aborted ? new RunError(UNCLAIMED) : error;
    } finally {
      this.#inHand.delete(job);
      this.#touched.add(String(job.id));
    }
    await job.moveToWait(token);
    throw new WaitingError();
  }

  async #run(job: Job, signal: AbortSignal): Promise<string> {
    const { connection, runBatch, dataOf } = this.#resources;
    if (!(await isClaimed(connection.redis, String(job.id)))) throw new RunError(UNCLAIMED);
    const { data, timeLimit, batch } = readJob(job.data, this.capability);
    return toExactJson(await runBatch({ ...(await dataOf(data)), timeLimit }, data, batch, signal));
  }

  /** Closes itself if its plugin's file is no longer what the process was started with. */
  #canWork(): boolean {
    const { plugin } = this.capability;
    if (this.isOpen && plugin !== undefined && !hasHash(plugin.path, plugin.hash)) {
      this.#resources.onNote(`${plugin.path} has changed, so its jobs are left to other workers. Restart this one.`);
      this.close().catch(() => {});
    }
    return this.isOpen;
  }
}

function hasHash(path: string, hash: string): boolean {
  try {
    return pluginHash(path) === hash;
  } catch {
    return false;
  }
}
