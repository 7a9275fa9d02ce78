// What a plan of savings or withdrawals would have come to, over many runs of the same length.
import { finiteOrNull, quantile } from "../../numerics/descriptive.js";
import { type Summary, summarize } from "../summary.js";

type Fan = Record<"p5" | "p25" | "median" | "p75" | "p95", number[]>;

export interface Horizon {
  years: number;
  /** The number of runs. They are not independent: starts overlap, and paths are drawn from one history. */
  starts: number;
  /** Only with `--paths`. */
  paths?: number;
  /** The share of the runs in which the money lasted. */
  successRate: number;
  /**
   * The greatest yearly withdrawal, as a share of the starting money, that lasted from every start, or on 95% of the
   * paths.
   */
  safeWithdrawalRate: number | null;
  /** Of the starting money, or of 1 if none was given. */
  finalValue: Summary;
  /** With `--inflation`: the same in the money of each start. */
  realFinalValue?: Summary;
  /** With taxes: the two above, less what would be owed if everything were sold. */
  afterTax?: Summary;
  realAfterTax?: Summary;
  cagr: Summary;
  /** The value across the runs, at even steps from the start to the end. */
  fan?: Fan;
  realFan?: Fan;
}

/** What the runs came to. Each list has a value for each run. */
export interface Outcomes {
  /** A list for each step. */
  values: Float64Array[];
  realValues?: Float64Array[];
  afterTax?: Float64Array;
  realAfterTax?: Float64Array;
  cagrs: Float64Array;
  successes: number;
  safeRate: number;
}

export function summarizeOutcomes(
  years: number,
  { values, realValues, afterTax, realAfterTax, cagrs, successes, safeRate }: Outcomes,
): Horizon {
  const ends = (steps: Float64Array[]) => summarize([...steps[steps.length - 1]], "greatest");
  return {
    years,
    starts: cagrs.length,
    successRate: successes / cagrs.length,
    safeWithdrawalRate: finiteOrNull(safeRate),
    finalValue: ends(values),
    cagr: summarize([...cagrs], "greatest"),
    fan: fanOf(values),
    ...(realValues && { realFinalValue: ends(realValues), realFan: fanOf(realValues) }),
    ...(afterTax && { afterTax: ends([afterTax]) }),
    ...(realAfterTax && { realAfterTax: ends([realAfterTax]) }),
  };
}

function fanOf(steps: readonly Float64Array[]): Fan {
  const at = (share: number) => steps.map((values) => quantile(values, share));
  return { p5: at(0.05), p25: at(0.25), median: at(0.5), p75: at(0.75), p95: at(0.95) };
}

export function periodsIn(years: number, perYear: number): number {
  return Math.max(1, Math.round(years * perYear));
}
