// The workers that are alive, and what each can run. All times are by Redis's clock, since the machines' may differ.
import type { Redis } from "ioredis";
import * as z from "zod";
import { LIFETIME_SECONDS, WORKERS_KEY } from "./redis-keys.js";

/** A worker that has been silent for longer counts as gone. */
const SILENCE_SECONDS = 5;

// Other versions read this too, so fields may be added but not changed.
const entrySchema = z.object({
  version: z.string(),
  plugins: z.array(z.string()),
  threads: z.int().min(1),
  /** The ids of the jobs in hand. */
  jobs: z.array(z.string()).optional(),
  seenAt: z.number(),
});

export type WorkerInfo = Omit<z.output<typeof entrySchema>, "seenAt">;

const secondsNow = async (redis: Redis) => Number((await redis.time())[0]);

export async function register(redis: Redis, id: string, info: WorkerInfo): Promise<void> {
  await redis.hset(WORKERS_KEY, id, JSON.stringify({ ...info, seenAt: await secondsNow(redis) }));
  await redis.expire(WORKERS_KEY, LIFETIME_SECONDS);
}

export async function unregister(redis: Redis, ...ids: string[]): Promise<void> {
  if (ids.length > 0) await redis.hdel(WORKERS_KEY, ...ids);
}

/** Also forgets those that are gone. */
export async function listWorkers(redis: Redis): Promise<WorkerInfo[]> {
  const [now, entries] = await Promise.all([secondsNow(redis), redis.hgetall(WORKERS_KEY)]);
  const alive: WorkerInfo[] = [];
  const gone: string[] = [];
  for (const [id, text] of Object.entries(entries)) {
    const entry = readEntry(text);
    if (entry && now - entry.seenAt <= SILENCE_SECONDS) alive.push(entry);
    else gone.push(id);
  }
  await unregister(redis, ...gone);
  return alive;
}

function readEntry(text: string) {
  try {
    return entrySchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
