// The coordinator's side of one BullMQ queue: it feeds jobs in as workers need them, and collects their results.
import { Queue } from "bullmq";
import { RunError } from "../common/errors.js";
import { digestOf, fromExactJson } from "../common/exact-json.js";
import type { Batch, TrialResult } from "../study/sweep/trials.js";
import { claim, deleteClaim, release, UNCLAIMED } from "./claims.js";
import type { Connection } from "./connection.js";
import { type JobHeader, writeJob } from "./job.js";
import { LIFETIME_SECONDS, PREFIX, queueName, renewKeys } from "./redis-keys.js";

/** A job may fail for a passing reason, such as a restart of Redis. */
const MOST_FAILURES = 3;

/** Enough is queued for each thread to stay busy, and no more: a coordinator that is killed leaves little behind. */
const JOBS_PER_THREAD = 2;
const SECONDS_PER_THREAD = 0.25;
const MOST_ADDED_AT_ONCE = 200;

export interface TimedBatch extends Batch {
  seconds: number;
}

interface Pending {
  batch: TimedBatch;
  text: string;
  failures: number;
}

export class QueueProducer {
  readonly #queue: Queue<string, string>;
  /** By job id. The id comes from the job's text, so a restarted coordinator meets the jobs that it left. */
  readonly #pending = new Map<string, Pending>();
  #sent = 0;
  readonly #connection: Connection;
  readonly #batches: readonly TimedBatch[];

  constructor(
    connection: Connection,
    readonly header: JobHeader,
    batches: readonly TimedBatch[],
  ) {
    this.#connection = connection;
    this.#batches = batches;
    const forget = { age: LIFETIME_SECONDS };
    this.#queue = new Queue(queueName(header.version, header.plugin), {
      connection: connection.redis,
      prefix: PREFIX,
      streams: { events: { maxLen: 100 } },
      defaultJobOptions: { removeOnComplete: forget, removeOnFail: forget },
    });
    // A command that cannot go through fails or times out by itself.
    this.#queue.on("error", () => {});
  }

  get isDone(): boolean {
    return this.#sent === this.#batches.length && this.#pending.size === 0;
  }

  waitsFor(jobId: string): boolean {
    return this.#pending.has(jobId);
  }

  async feed(threads: number): Promise<void> {
    let seconds = [...this.#pending.values()].reduce((total, { batch }) => total + batch.seconds, 0);
    const needsMore = () => this.#pending.size < JOBS_PER_THREAD * threads || seconds < SECONDS_PER_THREAD * threads;
    const ids: string[] = [];
    while (this.#sent < this.#batches.length && needsMore() && ids.length < MOST_ADDED_AT_ONCE) {
      const batch = this.#batches[this.#sent++];
      const text = writeJob(this.header, batch);
      const id = `batch-${digestOf(text)}`;
      ids.push(id);
      this.#pending.set(id, { batch, text, failures: 0 });
      seconds += batch.seconds;
    }
    if (ids.length > 0) await this.#add(ids);
  }

  /** The results of the jobs that have ended. A failed job is removed, for `restore` to send again. */
  async collect(): Promise<TrialResult[][]> {
    const ended = await this.#queue.getRanges(["completed", "failed"], 0, -1);
    const results = await Promise.all(ended.filter((id) => this.#pending.has(id)).map((id) => this.#take(id)));
    return results.filter((finished) => finished !== undefined);
  }

  /** Sends again the jobs that Redis no longer has, and renews the life of all. */
  async restore(): Promise<void> {
    const ids = [...this.#pending.keys()];
    const { redis } = this.#connection;
    await claim(redis, ids);
    const exists = await Promise.all(ids.map((id) => redis.exists(this.#queue.toKey(id))));
    const lost = ids.filter((_, i) => !exists[i]);
    if (lost.length > 0) await this.#add(lost);
    await renewKeys(redis, this.#queue, ids);
  }

  /** Takes back the jobs that no worker has started, and lets the workers drop the others. */
  async withdraw(): Promise<void> {
    const ids = [...this.#pending.keys()];
    await Promise.all([release(this.#connection.redis, ids), ...ids.map((id) => this.#queue.remove(id))]);
    await renewKeys(this.#connection.redis, this.#queue, []);
  }

  async #add(ids: readonly string[]): Promise<void> {
    const textOf = (id: string) => (this.#pending.get(id) as Pending).text;
    await claim(this.#connection.redis, ids);
    await this.#queue.addBulk(ids.map((jobId) => ({ name: "batch", data: textOf(jobId), opts: { jobId } })));
    await renewKeys(this.#connection.redis, this.#queue, ids);
  }

  async #take(id: string): Promise<TrialResult[] | undefined> {
    const pending = this.#pending.get(id) as Pending;
    const job = await this.#queue.getJob(id);
    // An equal sweep has taken it, and may have added it again.
    if (job !== undefined && !job.finishedOn) return undefined;
    await Promise.all([deleteClaim(this.#connection.redis, id), this.#queue.remove(id)]);
    if (job === undefined || job.failedReason === UNCLAIMED) return undefined;

    const results = resultsIn(job.returnvalue, pending.batch);
    if (results !== undefined) this.#pending.delete(id);
    else if (++pending.failures === MOST_FAILURES) {
      const labels = [...new Set(pending.batch.strategies.map(({ spec }) => spec.label))].join(", ");
      const reason = (job.failedReason ?? "its reply was not valid").replace(/\.$/, "");
      throw new RunError(
        `The workers failed ${MOST_FAILURES} times on a cell of ${labels}: ${reason}. See their logs, or run without the queue.`,
      );
    }
    return results;
  }
}

/** Undefined unless the reply holds just the batch's trials. */
function resultsIn(reply: string, { strategies }: Batch): TrialResult[] | undefined {
  try {
    const results = fromExactJson(reply) as TrialResult[];
    const wanted = strategies.flatMap(({ trials }) => trials.map(({ id }) => id));
    return results.map(({ id }) => id).join() === wanted.join() ? results : undefined;
  } catch {
    return undefined;
  }
}
