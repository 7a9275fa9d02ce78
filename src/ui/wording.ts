// What the page calls each key, and messages put into those words.

import type { Remedy } from "../common/errors.js";
import { flagOf } from "../common/options.js";
import { configFields } from "../config/schema.js";
import type { Field, Offer } from "./protocol.js";

/** Any other key is called by its name, and explained by its description. */
export const WORDING: Record<string, Partial<Pick<Field, "label" | "help" | "presets" | "fallback">>> = {
  start: { label: "From", help: "empty for the earliest" },
  to: { label: "To", help: "empty for the latest" },
  from: { label: "Earliest price", help: "leave out all before this, even as warm-up" },
  initial: { label: "Starting money", help: "" },
  contribute: { label: "Pay in", help: "monthly by default" },
  withdraw: { label: "Take out", help: "a sum each month, or 4% a year" },
  flowEvery: { label: "Pay in or out every", help: "", fallback: "month" },
  horizon: { label: "Years", help: "tried from every start" },
  paths: { label: "Resampled paths", help: "for more years than the data has" },
  indexFlows: { label: "Rise with inflation", help: "" },
  inflation: {
    label: "Inflation",
    help: "a year",
    presets: [
      ["US prices", "fred:CPIAUCSL"],
      ["3%", "0.03"],
    ],
  },
  riskFree: { label: "Rate on cash", help: "a year", presets: [["US bills", "fred:DGS3MO"]] },
  rebalance: { label: "Rebalance", help: "" },
  optimize: { label: "Choose weights anew", help: "" },
  lookback: { label: "Lookback", help: "such as 1y, 6m, or a number of bars" },
  band: { label: "Band", help: "or 25% of the target" },
  costBps: { label: "Trading cost", help: "of each amount traded" },
  buyCostBps: { label: "Cost of buying", help: "in place of the trading cost" },
  sellCostBps: { label: "Cost of selling", help: "in place of the trading cost" },
  fee: { label: "Yearly fee", help: "" },
  benchmark: { label: "Benchmark", help: "a symbol or a file" },
  backfill: { label: "Backfill", help: "older funds for young ones: TLT=VUSTX" },
  taxShort: { label: "Short-term gains", help: "held a year or less" },
  taxLong: { label: "Long-term gains", help: "" },
  taxIncome: { label: "Income", help: "distributions and interest" },
  lots: { label: "Sell first", help: "", fallback: "fifo" },
  symbols: { label: "Assets", help: "" },
  maxWeight: { label: "Most in one asset", help: "" },
  offsets: { label: "Start dates", help: "repeats, to show timing luck" },
  cash: { label: "Cash to invest", help: "" },
  holdings: { label: "Holdings", help: "a file of symbol and quantity" },
  lot: { label: "Shares in a lot", help: "" },
};

export function labelOf(key: string): string {
  const spaced = key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return WORDING[key]?.label ?? spaced[0].toUpperCase() + spaced.slice(1);
}

const KEYS_BY_FLAG = new Map(Object.entries(configFields).map(([key, field]) => [flagOf(key, field), key]));
const FLAG = /--[a-z][a-z-]*/g;

export function keysNamedIn(message: string): string[] {
  return [...new Set(message.match(FLAG)?.flatMap((flag) => KEYS_BY_FLAG.get(flag) ?? []))];
}

/** With each flag replaced by its field's label. */
export function inPageWords(message: string): string {
  return message
    .replace(" (see --start first)", "")
    .replace(/\b([Pp])ass --start first/g, (_, initial) => `${initial === "P" ? "C" : "c"}lear --start`)
    .replace(/\b([PGpg])(?:ass|ive) (--[a-z-]+)( (?=\d|[A-Z^][^ ]*=))?/g, (_, initial, flag, value) => {
      return `${"PG".includes(initial) ? "S" : "s"}et ${flag}${value ? " to " : ""}`;
    })
    .replace(FLAG, (flag) => {
      const key = KEYS_BY_FLAG.get(flag);
      return key === undefined ? flag : `“${labelOf(key)}”`;
    });
}

/** The same for markup. Commands and data stay as they are. */
export function markupInPageWords(markup: string): string {
  const pieces = markup.split(/(<(?:pre|code|script)\b.*?<\/(?:pre|code|script)>)/s);
  return pieces.map((piece, i) => (i % 2 === 0 && piece.includes("--") ? inPageWords(piece) : piece)).join("");
}

export function offerOf({ key, value }: Remedy): Offer {
  const titles = {
    backfill: "Lengthen the history with older funds",
    paths: "Resample the history",
    start: `Start on ${value}`,
  };
  return { key, value, title: titles[key] };
}
