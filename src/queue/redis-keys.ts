// What walkfolio keeps in Redis. Every key expires unless a coordinator or a worker goes on using it.
import type { QueueBase } from "bullmq";
import type { Redis } from "ioredis";

export const PREFIX = "walkfolio";
export const WORKERS_KEY = `${PREFIX}:workers`;
export const LIFETIME_SECONDS = 3600;
export const HEARTBEAT_MS = 1000;

export function dataKey(id: string): string {
  return `${PREFIX}:data:${id}`;
}

/** A worker listens only to the queues of its own version and plugins, so a job waits for one that can run it. */
export function queueName(version: string, pluginHash: string | undefined): string {
  return `${version}-${pluginHash ?? "built-in"}`;
}

const QUEUE_KEYS = ["meta", "id", "wait", "active", "completed", "failed", "stalled", "marker", "events"];

/** BullMQ sets no expiry on a queue's keys, nor on its jobs. */
export async function renewKeys(
  redis: Redis,
  queue: Pick<QueueBase, "toKey">,
  jobIds: Iterable<string>,
): Promise<void> {
  const pipeline = redis.pipeline();
  for (const name of [...QUEUE_KEYS, ...jobIds]) pipeline.expire(queue.toKey(name), LIFETIME_SECONDS);
  await pipeline.exec();
}
