import * as z from "zod";
import { brokenReply, FetchFailure, noPrices } from "../net/failure.js";
import type { Reply, Transport } from "../net/transport.js";

/** Seconds since 1970. The library turns some of these into dates, depending on how its own validation went. */
export const moment = z.union([z.number().min(-1e10).max(1e11), z.date().transform((date) => date.getTime() / 1000)]);

export function parseReply<Schema extends z.ZodType>(schema: Schema, reply: unknown): z.output<Schema> {
  const parsed = schema.safeParse(reply);
  if (!parsed.success) throw new FetchFailure("Yahoo's reply is not in the form expected");
  return parsed.data;
}

/** The two failures that a caller can work around. */
export const NO_PRICES = noPrices("Yahoo");
export const RANGE_TOO_LONG = "Yahoo refuses a range of this length";

/** The reply's parsed body. */
export function bodyOf(reply: Reply, transport: Transport): unknown {
  const body = parseJson(reply.text);
  const description = errorIn(body);
  if (description === undefined && !reply.ok) throw transport.refusal(reply);
  if (body === undefined) throw brokenReply("Yahoo");
  if (description === undefined) return body;
  const message = describeError(reply.status, description);
  throw reply.status === 401 || reply.status === 403 ? transport.outage(message) : new FetchFailure(message);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

/** The error that Yahoo puts in place of a result, as in `{ chart: { error } }`. */
function errorIn(body: unknown): string | undefined {
  const [content] = Object.values(body ?? {}) as ({ error?: { description?: unknown } | null } | null | undefined)[];
  const description = content?.error?.description;
  return typeof description === "string" ? description : undefined;
}

function describeError(status: number, description: string): string {
  if (status === 404 || description.startsWith("No data found")) {
    return "unknown to Yahoo, or delisted; check the spelling and the suffix, as in BBCA.JK";
  }
  if (description.startsWith("Data doesn't exist")) return NO_PRICES;
  if (/Only \d+ years/.test(description)) return RANGE_TOO_LONG;
  return `Yahoo refused the request (HTTP ${status}: ${description.slice(0, 120)})`;
}
