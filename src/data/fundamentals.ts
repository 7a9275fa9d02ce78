import { addDays } from "../common/dates.js";

/** One company's ratios for one accounting period. A ratio that is not known is null. */
export interface Fundamentals {
  symbol: string;
  periodEnd: string;
  /** The first date on which a decision may use these ratios. */
  published: string;
  roe: number | null;
  debtToEquity: number | null;
  cashRatio: number | null;
}

const DAYS_TO_PUBLISH = 90;

/** When accounts count as public if their source does not say. */
export function assumedPublication(periodEnd: string): string {
  return addDays(periodEnd, DAYS_TO_PUBLISH);
}
