import * as z from "zod";
import { dateOfDay, dayNumber } from "../../common/dates.js";
import { count, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { Bar, CorporateAction, History } from "../store/history.js";
import type { DateRange } from "../store/snapshot.js";
import { fillAdjustedCloses } from "./adjust.js";
import { type DayAt, exchangeCalendar, lastFinishedDay } from "./exchange-time.js";
import { FetchFailure, moment, parseReply } from "./reply.js";

export interface Chart extends History {
  currency: string | null;
  timeZone: string | null;
  /** The end of the range, or the last finished day if that comes first. */
  completeTo: string;
  warnings: Warning[];
}

const lenient = <Schema extends z.ZodType>(schema: Schema) => schema.optional().catch(undefined);
const column = lenient(z.array(z.unknown()));

/** Only what is used. An odd value in a field that prices can do without is passed over. */
const replySchema = z.object({
  meta: z.object({
    currency: lenient(z.string()),
    exchangeTimezoneName: lenient(z.string()),
    gmtoffset: lenient(z.number()),
    dataGranularity: lenient(z.string()),
    currentTradingPeriod: lenient(z.object({ regular: z.object({ start: moment, end: moment }) })),
  }),
  timestamp: z.array(lenient(moment)).nullish(),
  indicators: z.object({
    quote: z.array(z.object({ open: column, high: column, low: column, close: column, volume: column })),
    adjclose: lenient(z.array(z.object({ adjclose: column }))),
  }),
  events: lenient(
    z.object({
      dividends: lenient(z.record(z.string(), lenient(z.object({ date: moment, amount: z.number() })))),
      splits: lenient(
        z.record(z.string(), lenient(z.object({ date: moment, numerator: z.number(), denominator: z.number() }))),
      ),
    }),
  ),
});
type Reply = z.output<typeof replySchema>;

const bodySchema = z.object({ chart: z.object({ result: z.array(replySchema).min(1) }) });

/** Cuts a reply down to what is used. The library writes to stdout about an odd value in any field. */
export function tidyChart(body: unknown): unknown {
  return parseReply(bodySchema, body);
}

/** The finished daily bars of a chart reply that lie in the range. `now` is in seconds since 1970. */
export function parseChart(symbol: string, result: unknown, range: DateRange, now: number): Chart {
  const reply = parseReply(replySchema, result);
  const { meta } = reply;
  if (meta.dataGranularity !== undefined && meta.dataGranularity !== "1d") {
    throw new FetchFailure(`Yahoo sent bars of ${meta.dataGranularity} instead of daily ones`);
  }
  const dayAt = exchangeCalendar(meta.exchangeTimezoneName, meta.gmtoffset);
  const finished = lastFinishedDay(dayAt, now, meta.currentTradingPeriod?.regular);
  const first = range.from === undefined ? Number.NEGATIVE_INFINITY : dayNumber(range.from);
  const last = range.to === undefined ? finished : Math.min(finished, dayNumber(range.to));
  const inRange = (day: number) => day >= first && day <= last;

  const rows = rowsOf(reply, dayAt).filter(({ day }) => inRange(day));
  // Of a day that is sent twice, the later row is the more complete.
  const priced = rows.filter(({ close, adjustedClose }) => (Number.isNaN(close) ? adjustedClose : close) > 0);
  let bars = [...new Map(priced.map((bar) => [bar.day, bar])).values()].sort((a, b) => a.day - b.day);
  // Once Yahoo's adjustment has gone through zero, its positive values are wrong too.
  if (bars.some(({ adjustedClose }) => adjustedClose <= 0)) {
    bars = bars.filter(({ close }) => close > 0).map((bar) => ({ ...bar, adjustedClose: Number.NaN }));
  }
  if (bars.length === 0) throw new FetchFailure("Yahoo has no prices in this range");
  const actions = actionsOf(reply, dayAt).filter(({ date }) => inRange(dayNumber(date)));
  return {
    bars: fillAdjustedCloses({ bars, actions }),
    actions,
    currency: meta.currency ?? null,
    timeZone: meta.exchangeTimezoneName ?? null,
    completeTo: dateOfDay(last),
    warnings: warningsOf(symbol, rows, bars),
  };
}

function rowsOf({ timestamp, indicators }: Reply, dayAt: DayAt): Bar[] {
  if (!timestamp) return [];
  const quote = indicators.quote.at(0) ?? {};
  const adjusted = indicators.adjclose?.at(0)?.adjclose;
  if ([quote.close, adjusted].some((values) => values?.length && values.length !== timestamp.length)) {
    throw new FetchFailure("the dates and prices in Yahoo's reply do not line up");
  }
  return timestamp.flatMap((seconds, i) => {
    if (seconds === undefined) return [];
    const of = (values?: unknown[]) => (Number.isFinite(values?.[i]) ? (values?.[i] as number) : Number.NaN);
    return {
      day: dayAt(seconds),
      open: of(quote.open),
      high: of(quote.high),
      low: of(quote.low),
      close: of(quote.close),
      adjustedClose: of(adjusted),
      volume: of(quote.volume),
    };
  });
}

/** In order of date, with two dividends on one day added up and two splits multiplied. */
function actionsOf({ events }: Reply, dayAt: DayAt): CorporateAction[] {
  const actions = new Map<string, CorporateAction>();
  const add = (kind: CorporateAction["kind"], seconds: number, value: number) => {
    if (!(value > 0 && Number.isFinite(value))) return;
    const date = dateOfDay(dayAt(seconds));
    const earlier = actions.get(date + kind)?.value;
    const combined = kind === "dividend" ? (earlier ?? 0) + value : (earlier ?? 1) * value;
    actions.set(date + kind, { date, kind, value: combined });
  };
  for (const paid of Object.values(events?.dividends ?? {})) if (paid) add("dividend", paid.date, paid.amount);
  for (const split of Object.values(events?.splits ?? {})) {
    if (split) add("split", split.date, split.numerator / split.denominator);
  }
  return [...actions].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, action]) => action);
}

function warningsOf(symbol: string, rows: readonly Bar[], bars: readonly Bar[]): Warning[] {
  const warnings: Warning[] = [];
  const unadjusted = bars.filter(({ adjustedClose }) => Number.isNaN(adjustedClose)).length;
  if (unadjusted > 0) {
    const days = count(unadjusted, "day");
    const message = `Yahoo has no usable adjusted close for ${symbol} on ${days}; it was worked out from closes and dividends.`;
    warnings.push({ code: "derived-adjusted-close", message });
  }
  const dropped = rows.filter(({ close }) => close <= 0).map(({ day }) => dateOfDay(day));
  if (dropped.length > 0) {
    const message = `Yahoo's close for ${symbol} is zero or negative on ${listSome(dropped, 3)}; it counts as missing.`;
    warnings.push({ code: "dropped-close", message });
  }
  return warnings;
}
