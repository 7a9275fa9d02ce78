/** What the checks look for, gravest first, and the words for each in a message. */
export const FINDING_NAMES = {
  "unit-flip": "change of unit",
  "likely-split": "likely unadjusted split",
  "price-spike": "spike that reverts",
  "price-jump": "extreme jump",
  "stale-prices": "stale run",
  "price-gap": "gap",
  "ends-early": "early end",
} as const;

export type FindingCode = keyof typeof FINDING_NAMES;

/** Something in a series that a person should look at. */
export interface Finding {
  code: FindingCode;
  /** Null for a gap in every series at once. */
  symbol: string | null;
  /** The date of the suspect price. For a stale run, its first price; for a gap or an early end, the last before it. */
  date: string;
  /** The last price of a stale run, or the first after a gap. */
  until: string | null;
  /** The evidence, in a few words. */
  detail: string;
}
