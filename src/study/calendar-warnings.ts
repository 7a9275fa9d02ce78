// Where a study's calendar, or a default, is likely to surprise.
import { DAYS_IN_A_YEAR } from "../common/dates.js";
import { count } from "../common/text.js";
import { type Warning, withoutRepeats } from "../common/warning.js";
import { BARS_TO_INFER, inferPeriodsPerYear } from "../engine/bars.js";
import type { BacktestContext } from "../engine/context.js";
import type { PolicyPlan } from "../engine/plan.js";
import { withParts } from "../engine/policy.js";
import { barsIn, type Execution, type Interval, periodEndOf } from "../engine/schedule.js";
import type { StartKeys } from "../engine/start.js";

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
  if (!(span >= DAYS_TO_COUNT) || Math.abs(real / periodsPerYear - 1) <= 0.1) return [];
  const shown = Number(real.toPrecision(3));
  const message = `A year counts as ${periodsPerYear} bars, but the data has ${shown} a year, so yearly means and ratios are off. Pass --periods-per-year ${shown}.`;
  return [{ code: "bars-per-year", message }];
}

export function timingWarnings(plans: readonly PolicyPlan[], { start, execution }: StartKeys): Warning[] {
  const { market, periodsPerYear } = plans[0].context;
  const { firstTrade } = plans[0].schedule;
  const needs = plans.flatMap(withParts).map(({ need }) => need);
  const waitsInVain =
    start === undefined &&
    needs.some(({ waitsByDefault, lookback }) => waitsByDefault && lookback >= firstTrade) &&
    needs.every(({ readsLookback, spans }) => !readsLookback && spans.length === 0);
  const message = `No strategy here needs a window, yet the ${count(firstTrade, "return")} up to ${market.dates[firstTrade]} went unused as lookback. Pass --start first.`;
  const intervals = new Set(plans.map(({ settings }) => settings.rebalance));
  const delays = [...intervals].flatMap((rebalance) => delayWarning(rebalance, execution, periodsPerYear));
  const skipped: Warning[] = waitsInVain ? [{ code: "skipped-lookback", message }] : [];
  return [...skipped, ...withoutRepeats(delays)];
}

/** On monthly or slower bars, a delay of one bar is long. */
function delayWarning(rebalance: Interval, execution: Execution, periodsPerYear: number): Warning[] {
  if (periodsPerYear > 12) return [];
  const periodEnd = barsIn(rebalance, periodsPerYear) > 1 ? periodEndOf(rebalance) : undefined;
  const isDelayed = execution === "next-close" && rebalance !== "never";
  const bar = periodsPerYear === 12 ? "month" : "period";
  if (periodEnd === undefined) {
    const message = `Each trade comes a whole ${bar} after its decision. To trade at once, pass --execution same-close.`;
    return isDelayed ? [{ code: "slow-execution", message }] : [];
  }
  const month = bar === "month" && rebalance === "yearly" ? `, in ${isDelayed ? "February" : "January"}` : "";
  const message = `On these bars --rebalance ${rebalance} trades ${isDelayed ? `two ${bar}s` : `one ${bar}`} after the ${periodEnd}${month}. Pass --rebalance ${periodEnd}${isDelayed ? " --execution same-close" : ""}.`;
  return [{ code: "late-rebalance", message }];
}
