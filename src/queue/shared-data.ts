// A sweep's prices and side data travel through Redis once, under a name made from their fingerprint.
import type { Redis } from "ioredis";
import { RunError } from "../common/errors.js";
import { digestOf, fromExactJson, toExactJson } from "../common/exact-json.js";
import { fingerprint } from "../data/panel.js";
import type { SweepData } from "../study/sweep/trials.js";
import { dataKey, LIFETIME_SECONDS } from "./redis-keys.js";

export type SharedData = Pick<SweepData, "panel" | "side">;

type Outline = Omit<SharedData["panel"], "prices"> & Pick<SharedData, "side">;

/** Small enough that Redis answers others in between, and that a slow line shows signs of life. */
const PART_BYTES = 1 << 19;

/** Another sweep on the same data keeps it alive, and one that starts this soon need not send it again. */
const LINGER_SECONDS = 60;

export function idOfData({ panel, side }: SharedData): string {
  return digestOf([fingerprint(panel), side]);
}

/** Sends the data unless it is there, and renews its life. `ask` awaits each command. */
export async function offerData(
  redis: Redis,
  id: string,
  { panel: { prices, ...rest }, side }: SharedData,
  ask: <Reply>(command: Promise<Reply>) => Promise<Reply>,
): Promise<void> {
  const key = dataKey(id);
  const bytes = Buffer.from(prices.buffer, prices.byteOffset, prices.byteLength);
  const parts = Math.ceil(bytes.length / PART_BYTES);
  const renew = () => redis.expire(key, LIFETIME_SECONDS);
  const [, fields] = await ask(Promise.all([renew(), redis.hlen(key)]));
  if (fields === parts + 1) return;
  const send = (field: string | number, value: string | Buffer) =>
    ask(Promise.all([redis.hset(key, field, value), renew()]));
  for (let part = 0; part < parts; part++) await send(part, bytes.subarray(part * PART_BYTES, (part + 1) * PART_BYTES));
  await send("outline", toExactJson({ ...rest, side } satisfies Outline));
}

export async function releaseData(redis: Redis, id: string): Promise<void> {
  await redis.expire(dataKey(id), LINGER_SECONDS);
}

/** The prices come in memory that threads share. */
export async function fetchData(redis: Redis, id: string): Promise<SharedData> {
  const key = dataKey(id);
  const outline = await redis.hget(key, "outline");
  if (outline === null) throw new RunError("its data is not in Redis");
  const { side, ...rest } = fromExactJson(outline) as Outline;
  const bytes = new Uint8Array(new SharedArrayBuffer(8 * rest.dates.length * rest.symbols.length));
  for (let part = 0; part * PART_BYTES < bytes.length; part++) {
    bytes.set((await redis.hgetBuffer(key, String(part))) ?? [], part * PART_BYTES);
  }
  const data = { panel: { ...rest, prices: new Float64Array(bytes.buffer) }, side };
  if (idOfData(data) === id) return data;
  // The coordinator then sends it again.
  await redis.del(key);
  throw new RunError("its data in Redis does not match the fingerprint");
}
