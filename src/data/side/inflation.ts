import { lastDayOf, periodOf } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { compound } from "../files/panel/compound.js";
import type { FilePanel } from "../files/read.js";
import { type Panel, valuesOf } from "../panel.js";
import type { SeriesRole, SideOptions } from "./role.js";
import {
  largestOf,
  readSeries,
  refuseValues,
  requireOneSeries,
  type SeriesFile,
  spacingOf,
  withSummary,
} from "./series.js";

const INFLATION: SeriesRole = {
  name: "inflation",
  headings: ["cpi", "cpi-u", "hicp", "price index", "cpi index", "index", "inflation", "inflation rate"],
  isOneSeries: true,
};

const RATE = /inflation|inflasi|rate|change|%|percent|\b[ym][-/o]+[ym]\b|^FPCPITOTLZG|_PC[1H]$/i;
const SURELY_RATE = /rate|change|%|percent/i;
const MONTHLY = /month|\bm[-/o]+m\b|_PCH$/i;
const YEARLY = /year|annual|12|\by[-/o]+y\b/i;
/** An index that starts from 100 again in every period. */
const REBASED = /\b(previous|prior|preceding|last|same|corresponding)\b.*=\s*100/i;
/** An index that never reaches this may be rates in percent. */
const LEAST_USUAL_LEVEL = 30;

/** A price index, from its levels or from the rate of each year or month. */
export async function readInflation(path: string, options: SideOptions): Promise<FilePanel> {
  const read = await readSeries(path, INFLATION, options);
  const heading = read.field ?? read.panel.symbols[0];
  if (REBASED.test(`${heading} ${read.margins?.[0]?.unit ?? ""}`))
    throw new InputError(
      `"${heading}" in ${path} compares each period with an earlier one. Give a price index, or write 102.3 as 2.3%.`,
    );
  const { values } = valuesOf(read.panel);
  const leaps = values.some((value, i) => i > 0 && !(Math.abs(value / values[i - 1] - 1) < 0.2));
  const isSmall = largestOf(values) < LEAST_USUAL_LEVEL;
  const isGrowthOfOne = values[0] === 1 && !leaps;
  const areRates =
    read.hasPercentSigns || (isSmall ? RATE.test(heading) && !isGrowthOfOne : leaps && SURELY_RATE.test(heading));
  if (areRates && /cumul|total|since/i.test(heading))
    throw new InputError(
      `"${heading}" in ${path} adds up over the years. Give each year's own rate, or a price index.`,
    );
  if (isSmall && leaps && !areRates) throw looksLikeRates(path);
  const index = areRates ? { ...read, panel: compounded(read, heading, path) } : asPriceIndex(read, path);
  const levels = valuesOf(index.panel).values;
  const rise = `${(100 * (levels[levels.length - 1] / levels[0] - 1)).toFixed(1)}%`;
  return withSummary(index, `${areRates ? "Rates of inflation that come to" : "A price index that rises by"} ${rise}`);
}

/** Checks levels that have been read or fetched. */
export function asPriceIndex(read: FilePanel, source: string): FilePanel {
  requireOneSeries(read.panel, source);
  refuseValues(source, read.panel, (value) => value <= 0, "Give levels above zero, not changes");
  const { values } = valuesOf(read.panel);
  const falls = values.filter((value, i) => i > 0 && value < 0.9 * values[i - 1]).length;
  if (falls > 0.1 * values.length) throw looksLikeRates(source);
  return read;
}

function looksLikeRates(source: string): InputError {
  return new InputError(
    `${source} looks like rates of inflation. Give a price index, such as CPIAUCSL, or write each year's rate with a % sign.`,
  );
}

/** Each rate is that of the year or month in which it is dated, and has been reached at that period's end. */
function compounded({ panel, hasPercentSigns }: SeriesFile, heading: string, path: string): Panel {
  const { dates, values } = valuesOf(panel);
  const frequency = (spacingOf(panel) ?? 365) > 300 ? "yearly" : "monthly";
  if (frequency === "monthly" && (!MONTHLY.test(heading) || YEARLY.test(heading)))
    throw new InputError(
      `${path} has several rates of inflation a year, which could each be over a month or over a year. Give a price index, or one rate a year, or head the changes over a month "Monthly inflation".`,
    );
  const periods = dates.map((date) => periodOf(date, frequency));
  const gap = periods.findIndex((period, i) => i > 0 && period !== periods[i - 1] + 1);
  const period = frequency === "yearly" ? "year" : "month";
  if (gap > 0)
    throw new InputError(`${path} goes from ${dates[gap - 1]} to ${dates[gap]}. Give one rate for every ${period}.`);
  const largest = largestOf(values);
  const isPercent = !hasPercentSigns && largest >= 0.5;
  if (!hasPercentSigns && !isPercent && largest > (frequency === "yearly" ? 0.2 : 0.03))
    throw new InputError(`The rates in ${path} could be fractions or in percent. Write them with a % sign.`);
  const ends = [periods[0] - 1, ...periods].map((one) => lastDayOf(one, frequency));
  const prices = Float64Array.from(values, (value) => (isPercent ? value / 100 : value));
  return { ...compound({ dates: ends.slice(1), symbols: panel.symbols, prices }, path), dates: ends };
}
