// Where a study's calendar, or a default, is likely to surprise.
import { DAYS_IN_A_YEAR } from "../common/dates.js";
import { count } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import { inferPeriodsPerYear } from "../engine/bars.js";
import type { BacktestContext } from "../engine/context.js";
import { BARS_TO_INFER } from "../engine/lookback.js";
import { barsIn, type Prerequisites, periodEndOf, type Schedule, type Timing } from "../engine/schedule.js";

/** Over fewer days, a weekend more or less changes the count of bars a year by a tenth. */
const DAYS_TO_COUNT = 60;

export function rhythmWarnings(
  { market, periodsPerYear }: BacktestContext,
  first: number,
  isGiven: boolean,
): Warning[] {
  const { dates, days } = market;
  if (!isGiven && inferPeriodsPerYear(dates.slice(-3 * BARS_TO_INFER)) !== periodsPerYear) {
    const message = `A year counts as ${periodsPerYear} bars, but the last dates follow another rhythm. Set --periods-per-year or --from.`;
    return [{ code: "changing-frequency", message }];
  }
  const span = days[days.length - 1] - days[first];
  const real = ((days.length - 1 - first) * DAYS_IN_A_YEAR) / span;
  if (span < DAYS_TO_COUNT || Math.abs(real / periodsPerYear - 1) <= 0.1) return [];
  const shown = Number(real.toPrecision(3));
  const message = `A year counts as ${periodsPerYear} bars, but the data has ${shown} a year, so yearly means and ratios are off. Pass --periods-per-year ${shown}.`;
  return [{ code: "bars-per-year", message }];
}

export function timingWarnings(
  { market, periodsPerYear }: BacktestContext,
  { firstTrade }: Schedule,
  { start, rebalance, execution }: Timing,
  needs: Prerequisites,
): Warning[] {
  const isSlow = periodsPerYear <= 12;
  const periodEnd = isSlow && barsIn(rebalance, periodsPerYear) > 1 ? periodEndOf(rebalance) : undefined;
  const isDelayed = isSlow && execution === "next-close" && rebalance !== "never";
  const bar = periodsPerYear === 12 ? "month" : "period";
  return [
    !needs.lookback &&
      start === undefined && {
        code: "skipped-lookback",
        message: `No strategy here needs a window, yet the ${count(firstTrade, "return")} up to ${market.dates[firstTrade]} went unused as lookback. Pass --start first.`,
      },
    periodEnd !== undefined && {
      code: "late-rebalance",
      message: `On these bars --rebalance ${rebalance} trades ${isDelayed ? `two ${bar}s` : `one ${bar}`} after the ${periodEnd}${bar === "month" && rebalance === "yearly" ? `, in ${isDelayed ? "February" : "January"}` : ""}. Pass --rebalance ${periodEnd}${isDelayed ? " --execution same-close" : ""}.`,
    },
    isDelayed &&
      periodEnd === undefined && {
        code: "slow-execution",
        message: `Each trade comes a whole ${bar} after its decision. To trade at once, pass --execution same-close.`,
      },
  ].filter((warning) => warning !== false);
}
