import { extentOf, roundStep } from "./ticks.js";

/** Bin i holds the values from (first + i) x width up to, but not including, the next bin's start. */
export interface Histogram {
  first: number;
  width: number;
  counts: number[];
}

const NARROWEST = 1e-6;

/**
 * Bins of a round width with an edge at zero, so that none mixes gains with losses. They reach to the furthest value.
 */
export function histogramOf(values: ArrayLike<number> & Iterable<number>): Histogram {
  const [least, greatest] = extentOf(values);
  const wanted = Math.min(100, Math.max(5, 2.5 * Math.sqrt(values.length)));
  const width = roundStep(Math.max(NARROWEST, (greatest - least) / wanted));
  // The nudge keeps a value on an edge, such as 0.06 with bins of 0.02, from rounding into the bin below.
  const binOf = (value: number) => Math.floor(value / width + 1e-9);
  const first = binOf(least);
  const counts = new Array<number>(binOf(greatest) - first + 1).fill(0);
  for (const value of values) counts[binOf(value) - first]++;
  return { first, width, counts };
}
