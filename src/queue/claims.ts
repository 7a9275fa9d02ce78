// A coordinator keeps a short-lived claim on each job that it waits for. A job without one is wanted by nobody.
// The claim is the job's and not the coordinator's, since equal sweeps share their jobs.
import type { Redis } from "ioredis";
import { PREFIX } from "./redis-keys.js";

/** Long enough to start a killed sweep again, and find its jobs still under way. */
const CLAIM_SECONDS = 30;
/** Long enough for an equal sweep to renew the claim. */
const RELEASED_SECONDS = 3;

/**
 * The reason that a worker gives for dropping an unclaimed job. The coordinator compares this very text, since BullMQ
 * keeps nothing else of an error. It does not count as a failure.
 */
export const UNCLAIMED = "its sweep has stopped";

const claimKey = (jobId: string) => `${PREFIX}:claim:${jobId}`;

export async function claim(redis: Redis, jobIds: readonly string[]): Promise<void> {
  await Promise.all(jobIds.map((id) => redis.set(claimKey(id), "", "EX", CLAIM_SECONDS)));
}

export async function release(redis: Redis, jobIds: readonly string[]): Promise<void> {
  await Promise.all(jobIds.map((id) => redis.expire(claimKey(id), RELEASED_SECONDS)));
}

export async function deleteClaim(redis: Redis, jobId: string): Promise<void> {
  await redis.del(claimKey(jobId));
}

export async function isClaimed(redis: Redis, jobId: string): Promise<boolean> {
  return (await redis.exists(claimKey(jobId))) === 1;
}
