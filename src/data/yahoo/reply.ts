import * as z from "zod";

/** Seconds since 1970. The library turns some of these into dates, depending on how its own validation went. */
export const moment = z.union([z.number().min(-1e10).max(1e11), z.date().transform((date) => date.getTime() / 1000)]);

export function parseReply<Schema extends z.ZodType>(schema: Schema, reply: unknown): z.output<Schema> {
  const parsed = schema.safeParse(reply);
  if (!parsed.success) throw new FetchFailure("Yahoo's reply is not in the form expected");
  return parsed.data;
}

/** The two failures that a caller may get round. */
export const NO_PRICES = "Yahoo has no prices in this range";
export const RANGE_TOO_LONG = "Yahoo refuses a range of this length";

/** One symbol could not be fetched; the others may still succeed. The message is a clause to follow the symbol. */
export class FetchFailure extends Error {
  override name = "FetchFailure";
}
