import { InputError } from "../../common/errors.js";
import { fold } from "../files/cells/headings.js";
import type { FilePanel } from "../files/read.js";
import { arePercentages, RATE_HEADINGS } from "./factors.js";
import type { SeriesRole, SideOptions } from "./role.js";
import { largestOf, readSeries, requireOneSeries, type SeriesFile, scaled, spacingOf, withSummary } from "./series.js";

const RATES: SeriesRole = { name: "risk-free", headings: [...RATE_HEADINGS, "rate", "yield"], isOneSeries: true };

/** FRED's names for interest rates, all of which it gives in percent. */
const FRED_RATE = /^(DTB\w+|DGS\w+|TB\d\w+|GS\d\w*|WTB\w+|DFF|FEDFUNDS|EFFR|SOFR\w*|IR3TIB\w+|IRSTCI\w+|ECB\w+)$/;
const PERCENT = /(?<!\d ?)%|per ?cent\b|\bpct\b/i;
const BASIS_POINTS = /\bbps?\b|basis points/i;
/** Headings under which a figure is as often what one period earned as a yearly rate. */
const PERIODIC = /^rf\b|return|monthly|weekly|daily|quarterly|per (month|week|day|quarter)|\bp\.?m\b/i;
const YEARLY = /annual|year|\bp\.?a\b/i;
export const PERIODS = { year: 1, quarter: 4, month: 12, week: 52, day: 252 };
const MOST_USUAL_PERCENT = 60;
/** US bills paid 1.35% in their best month. */
const MOST_USUAL_YEARLY = 0.17;

export interface RateUnits {
  rateUnit?: "fraction" | "percent";
  ratePer?: keyof typeof PERIODS;
}

/** Yearly rates, as fractions. */
export async function readRates(path: string, options: SideOptions, units: RateUnits): Promise<FilePanel> {
  const read = asRates(fromYearsStart(await readSeries(path, RATES, options)), path, units);
  const known = read.panel.prices.filter((rate) => !Number.isNaN(rate)).sort();
  const [least, most] = [known[0], known[known.length - 1]].map((rate) => `${(100 * rate).toFixed(2)}%`);
  return withSummary(read, `Yearly rates of ${least === most ? least : `${least} to ${most}`}`);
}

/** A bare year is dated at its end, but its rate is earned within it: from the close of the year before. */
function fromYearsStart(read: SeriesFile): SeriesFile {
  const { dates } = read.panel;
  if (!read.hasBareYears || !dates.every((date) => date.endsWith("-12-31"))) return read;
  return { ...read, panel: { ...read.panel, dates: dates.map((date) => `${Number(date.slice(0, 4)) - 1}-12-31`) } };
}

/** The same for values that have been read or fetched. `source` names them. */
export function asRates(read: SeriesFile, source: string, { rateUnit, ratePer }: RateUnits): FilePanel {
  const { panel, whole, field } = read;
  requireOneSeries(panel, source);
  const heading = `${field ?? panel.symbols[0]} ${read.margins?.[0]?.unit ?? ""}`.trim();
  // Beside the market's factor, RF is what a row's period earned, in the factors' unit.
  const factors = whole?.symbols.some((symbol) => fold(symbol) === "mktrf") ? whole : undefined;
  const unit = rateUnit ?? (factors && (arePercentages(factors) ? "percent" : "fraction"));
  const divisor = divisorOf(read, source, heading, unit);
  const period = periodOf(spacingOf(panel));
  const largest = largestOf(panel.prices) / divisor;
  const mayBePeriodic =
    period !== "year" && largest > 0 && largest * PERIODS[period] <= MOST_USUAL_YEARLY && PERIODIC.test(heading);
  if (mayBePeriodic && !YEARLY.test(heading) && !factors && ratePer === undefined)
    throw new InputError(
      `${heading} in ${source} could be a yearly rate, or what one ${period} earned, as French's library has it. Pass --rate-per year or --rate-per ${period}.`,
    );
  const per = ratePer ?? (factors ? period : "year");
  const notes = [
    ...(divisor > 1 && !rateUnit ? [`Read the rates as ${divisor === 100 ? "percentages" : "basis points"}.`] : []),
    ...(per !== "year" && !ratePer ? [`Read the rates as those of one ${per}.`] : []),
  ];
  return { ...read, panel: scaled(panel, (rate) => (rate / divisor) * PERIODS[per]), notes: [...read.notes, ...notes] };
}

/** What makes fractions of the values. */
function divisorOf(read: SeriesFile, source: string, heading: string, given: RateUnits["rateUnit"]): number {
  const largest = largestOf(read.panel.prices);
  if (read.hasPercentSigns || largest === 0) return 1;
  if (BASIS_POINTS.test(heading)) return 10_000;
  if (largest > MOST_USUAL_PERCENT && given === undefined)
    throw new InputError(
      `${source} reaches ${largest}, and looks like prices. Give yearly rates, or if it has them, pass --rate-unit percent.`,
    );
  // A workbook that shows 4% stores 0.04, whatever the heading says.
  const saysPercent = PERCENT.test(heading) && !read.margins?.some(({ isWorkbook }) => isWorkbook);
  const unit =
    given ??
    (largest >= 1 || saysPercent || FRED_RATE.test(read.field ?? read.panel.symbols[0]) ? "percent" : undefined);
  if (unit === undefined)
    throw new InputError(
      `The largest rate in ${source}, ${largest}, could be a fraction or in percent. Pass --rate-unit fraction or --rate-unit percent.`,
    );
  if (unit === "fraction" && largest >= 1)
    throw new InputError(
      `${source} has a rate of ${largest}, which as a fraction is ${100 * largest}% a year. Pass --rate-unit percent.`,
    );
  return unit === "percent" ? 100 : 1;
}

function periodOf(days = 365): keyof typeof PERIODS {
  return days < 5 ? "day" : days < 20 ? "week" : days < 60 ? "month" : days < 200 ? "quarter" : "year";
}
