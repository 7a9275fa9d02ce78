// A sweep's prices and side data travel through Redis once, under a name made from their fingerprint.
import type { Redis } from "ioredis";
import { RunError } from "../common/errors.js";
import { digestOf, fromExactJson, toExactJson } from "../common/exact-json.js";
import { fingerprint, mapFields, type Panel, type PanelField, sharedArray } from "../data/panel.js";
import type { SweepData } from "../study/sweep/trials.js";
import { dataKey, LIFETIME_SECONDS } from "./redis-keys.js";

export type SharedData = Pick<SweepData, "panel" | "side">;

/** All but the panel's tables, which follow as bytes in the order of `fields`. */
type Outline = Omit<Panel, PanelField> & Pick<SharedData, "side"> & { fields: PanelField[] };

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
  { panel, side }: SharedData,
  ask: <Reply>(command: Promise<Reply>) => Promise<Reply>,
): Promise<void> {
  const key = dataKey(id);
  const fields = Object.keys(mapFields(panel, (table) => table)) as PanelField[];
  const parts = fields.flatMap((field) => partsOf(panel[field] as Float64Array));
  const renew = () => redis.expire(key, LIFETIME_SECONDS);
  const [, stored] = await ask(Promise.all([renew(), redis.hlen(key)]));
  if (stored === parts.length + 1) return;
  const send = (field: string | number, value: string | Buffer) =>
    ask(Promise.all([redis.hset(key, field, value), renew()]));
  for (const [index, part] of parts.entries()) await send(index, part);
  const rest = Object.entries(panel).filter(([name]) => !fields.includes(name as PanelField));
  await send("outline", toExactJson({ ...Object.fromEntries(rest), side, fields }));
}

/** Views of the table's bytes. */
function partsOf({ buffer, byteOffset, byteLength }: Float64Array): Buffer[] {
  const bytes = Buffer.from(buffer, byteOffset, byteLength);
  const length = Math.ceil(byteLength / PART_BYTES);
  return Array.from({ length }, (_, part) => bytes.subarray(part * PART_BYTES, (part + 1) * PART_BYTES));
}

export async function releaseData(redis: Redis, id: string): Promise<void> {
  await redis.expire(dataKey(id), LINGER_SECONDS);
}

/** The tables come in memory that threads share. */
export async function fetchData(redis: Redis, id: string): Promise<SharedData> {
  const key = dataKey(id);
  const outline = await redis.hget(key, "outline");
  if (outline === null) throw new RunError("its data is not in Redis");
  const { side, fields, ...rest } = fromExactJson(outline) as Outline;
  const tables = fields.map(() => sharedArray(rest.dates.length * rest.symbols.length));
  for (const [index, part] of tables.flatMap(partsOf).entries())
    (await redis.hgetBuffer(key, String(index)))?.copy(part);
  const panel = { ...rest, ...Object.fromEntries(fields.map((field, i) => [field, tables[i]])) } as Panel;
  const data = { panel, side };
  if (idOfData(data) === id) return data;
  // The coordinator then sends it again.
  await redis.del(key);
  throw new RunError("its data in Redis does not match the fingerprint");
}
