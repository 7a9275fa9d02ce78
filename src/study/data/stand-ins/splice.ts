// Joins a proxy's early returns to an asset's own.
import { dayNumber, FREQUENCIES, type Frequency, periodOf } from "../../../common/dates.js";
import { InputError } from "../../../common/errors.js";
import { mapFields } from "../../../data/panel.js";
import { frequencyOf, LONGEST_CLOSURE } from "../../../engine/bars.js";
import { alignFrequency } from "../../../engine/frequency.js";
import type { Series } from "./series.js";

/** An asset and its proxy, whose closes match by date, or by period if there is a `frequency`. */
export interface Pair {
  asset: Series;
  proxy: Series;
  frequency?: Frequency;
}

/** Fewer prices show no rhythm. */
const FEWEST_PRICES = 3;

/**
 * Sources date the same month in different ways. So if either series is slower than daily, both are matched by period.
 */
export function pairUp(asset: Series, proxy: Series, given: Frequency | undefined): Pair {
  const own = [asset, proxy]
    .filter(({ dates }) => dates.length >= FEWEST_PRICES)
    .map(({ dates }) => frequencyOf(dates.map(dayNumber)));
  const slowest = FREQUENCIES.findLast((frequency) => own.includes(frequency));
  if (slowest === undefined) return { asset, proxy };
  if (given === undefined && own.some((frequency) => frequency !== slowest))
    throw new InputError(
      `${ruleOf({ asset, proxy })}: only one of the two has ${slowest} prices. Pass --frequency ${slowest}.`,
    );
  return byPeriod({ asset, proxy }, given ?? slowest);
}

export function byPeriod({ asset, proxy }: Pair, frequency: Frequency): Pair {
  return { asset: alignFrequency(asset, frequency).panel, proxy: alignFrequency(proxy, frequency).panel, frequency };
}

export function ruleOf({ asset, proxy }: Pair): string {
  return `--backfill ${asset.symbols[0]}=${proxy.symbols[0]}`;
}

function positionOf(date: string, frequency: Frequency | undefined): number {
  return frequency ? periodOf(date, frequency) : dayNumber(date);
}

/** The closes that both have, each as its row in the asset and in the proxy. */
export function commonRows({ asset, proxy, frequency }: Pair): [number, number][] {
  const rowOf = new Map(proxy.dates.map((date, row) => [positionOf(date, frequency), row]));
  return asset.dates.flatMap((date, row) => {
    const other = rowOf.get(positionOf(date, frequency));
    return other === undefined ? [] : [[row, other]];
  });
}

/**
 * The proxy's prices up to the first close that both have (`until`), and then asset x proxy(until) / asset(until).
 * Rescaling the proxy instead would let later data change the rounding of earlier returns.
 */
export function splice(pair: Pair): { series: Series; until: string } {
  const { asset, proxy } = pair;
  const [first] = commonRows(pair);
  if (first === undefined) requireNoGap(pair);
  const [own, last] = first ?? [asset.dates.length, proxy.dates.length - 1];
  const dates = [...proxy.dates.slice(0, last + 1), ...asset.dates.slice(own + 1)];
  const fields = mapFields({ ...asset, ...proxy }, (_, field) => {
    const joined = new Float64Array(dates.length).fill(Number.NaN);
    const later = asset[field]?.subarray(own + 1) ?? new Float64Array();
    const isPrice = field === "prices" || field === "opens";
    joined.set(proxy[field]?.subarray(0, last + 1) ?? []);
    joined.set(isPrice ? later.map((price) => proxy.prices[last] * (price / asset.prices[own])) : later, last + 1);
    return joined;
  });
  return { series: { ...asset, dates, ...fields }, until: proxy.dates[last] };
}

/**
 * Without a common close, the whole series is the proxy's. That is allowed only if the asset has no prices, or has only
 * just listed at the end of the data.
 */
function requireNoGap(pair: Pair): void {
  const { asset, proxy } = pair;
  if (asset.dates.length === 0) return;
  const [ends, listed] = [proxy.dates[proxy.dates.length - 1], asset.dates[0]];
  const closes = [ends, listed, asset.dates[asset.dates.length - 1]].map(dayNumber);
  if (Math.max(...closes) - Math.min(...closes) <= LONGEST_CLOSURE && asset.dates.length < FEWEST_PRICES) return;
  throw new InputError(
    `${ruleOf(pair)}: there is no date on which both have a price. ${proxy.symbols[0]} ends on ${ends}, and ${asset.symbols[0]} begins on ${listed}. Choose a proxy that overlaps it.`,
  );
}
