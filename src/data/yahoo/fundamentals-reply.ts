import * as z from "zod";
import { utcDate } from "../../common/dates.js";
import { assumedPublication, type Fundamentals } from "../fundamentals.js";
import { moment, parseReply } from "./reply.js";

/** The lines of the annual accounts that the ratios need. */
export const ACCOUNT_LINES = [
  "annualNetIncome",
  "annualStockholdersEquity",
  "annualTotalDebt",
  "annualCashAndCashEquivalents",
  "annualCurrentLiabilities",
];

const bodySchema = z.object({ timeseries: z.object({ result: z.array(z.record(z.string(), z.unknown())) }) });
const entrySchema = z.object({ asOfDate: z.iso.date(), reportedValue: z.object({ raw: z.number() }) });

/**
 * Recasts a reply so that the library reads all of it. The library finds the figures by their place among the keys,
 * drops one that is 0 (so they go as text), and writes to stdout when a period type is missing.
 */
export function tidyAccounts(body: unknown): unknown {
  const results = parseReply(bodySchema, body).timeseries.result;
  const result = ACCOUNT_LINES.map((line) => {
    const entries = results
      .flatMap((series) => series[line])
      .flatMap((entry) => entrySchema.safeParse(entry).data ?? []);
    return {
      meta: {},
      timestamp: entries.map(({ asOfDate }) => Date.parse(asOfDate) / 1000),
      [line]: entries.map(({ reportedValue }) => ({
        periodType: "12M",
        reportedValue: { raw: `${reportedValue.raw}` },
      })),
    };
  });
  return { timeseries: { result } };
}

const figure = z.coerce.number().optional();
const periodSchema = z.object({
  date: moment,
  netIncome: figure,
  stockholdersEquity: figure,
  totalDebt: figure,
  cashAndCashEquivalents: figure,
  currentLiabilities: figure,
});

/** A ratio to equity at or below zero has no meaning: a loss would show as a gain. */
function ratio(part: number | undefined, whole: number | undefined): number | null {
  return part !== undefined && whole !== undefined && whole > 0 ? part / whole : null;
}

/** The ratios of each period that has any. */
export function parseAccounts(symbol: string, periods: unknown): Fundamentals[] {
  return parseReply(z.array(periodSchema), periods)
    .map((period) => {
      const periodEnd = utcDate(new Date(period.date * 1000));
      return {
        symbol,
        periodEnd,
        published: assumedPublication(periodEnd),
        roe: ratio(period.netIncome, period.stockholdersEquity),
        debtToEquity: ratio(period.totalDebt, period.stockholdersEquity),
        cashRatio: ratio(period.cashAndCashEquivalents, period.currentLiabilities),
      };
    })
    .filter(({ roe, debtToEquity, cashRatio }) => (roe ?? debtToEquity ?? cashRatio) !== null);
}
