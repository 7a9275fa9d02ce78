// Adjusted close / close stands still, except where a distribution or a split falls. This finds and judges its steps.
import { dayNumber } from "../../common/dates.js";
import { areForeign, DECISIVE, type Drop, inUnitOfPrice, oddsOf, sidesWithAdjusted } from "./price-drop.js";

export interface CorporateAction {
  /** The ex-date. If it has no price, the action falls on the next row that has one. */
  date: string;
  kind: "dividend" | "capital-gain" | "split";
  /** Cash a share, on the same split basis as the closes, or new shares for each old one. Zero and NaN mean none. */
  value: number;
}

/** One symbol as its source gives it. The three columns have one length, and NaN where a value is missing. */
export interface AdjustedHistory {
  symbol: string;
  /** Ascending, as `dayNumber` counts them. */
  days: ArrayLike<number>;
  /** Not adjusted for distributions. They may or may not be for splits. */
  closes: ArrayLike<number>;
  adjustedCloses: ArrayLike<number>;
  /** In any order. A dividend may include the capital gain of its date, as Yahoo's often does. */
  actions: readonly CorporateAction[];
}

/** Two successive rows with prices. */
export interface AdjustmentStep {
  from: number;
  to: number;
  /** What was paid a share, with each capital gain counted once, and a wrong dividend put right. */
  cash: number;
  /** 1 + the return, by the adjusted closes. */
  shown: number;
  /** The same by closes and distributions, or NaN if they pay out the whole price. */
  rebuilt: number;
  /** Why the two differ by more than rounding, if they do. */
  fault?: string;
  /** The cash that the source lists, where that is wrong and the adjusted close right. */
  wrongCash?: number;
}

/** What falls between two rows. `split` is 1 without one. */
interface Interval {
  from: number;
  to: number;
  dividend: number;
  gain: number;
  split: number;
}

/** An error of up to 5 basis points is passed over. */
const TOLERANCE = 5e-4;
/** The least factor that is taken for a split or a spin-off which the source does not list. */
const LEAST_UNLISTED_SPLIT = 1.2;

/** The steps at which an action falls or adjusted close / close moves, in order of date. */
export function findSteps(history: AdjustedHistory): AdjustmentStep[] {
  const intervals = findIntervals(history);
  const evidence = intervals.map((interval) => evidenceOfIncludedGain(history, interval));
  // One year's gain may be too small to show in the price, but a source tends to treat a fund's gains alike.
  const pooled = evidence.reduce((sum, odds) => sum + Math.max(-2 * DECISIVE, Math.min(odds, 2 * DECISIVE)), 0);
  const rounding = roundingOf(history);
  const dividends = intervals.filter(({ dividend, gain, split }) => dividend > 0 && gain === 0 && split === 1);
  const isForeign = areForeign(dividends.map((interval) => dropAt(history, interval, interval.dividend)));
  return intervals.map((interval, i) => {
    const { dividend, gain } = interval;
    const odds = Math.abs(evidence[i]) >= DECISIVE ? evidence[i] : pooled;
    let amounts = [dividend + gain, dividend];
    if (gain === 0 || gain > dividend || odds <= -DECISIVE) amounts = [dividend + gain];
    else if (odds >= DECISIVE) amounts = [dividend];
    return judge(history, interval, amounts, rounding, isForeign);
  });
}

function findIntervals({ days, closes, adjustedCloses, actions }: AdjustedHistory): Interval[] {
  const dated = actions
    .filter(({ value }) => value > 0)
    .map(({ date, kind, value }) => ({ day: dayNumber(date), kind, value }))
    .sort((a, b) => a.day - b.day);
  const intervals: Interval[] = [];
  let [from, next, lastFactor] = [-1, 0, 0];
  let nextDay = dated[0]?.day ?? Number.POSITIVE_INFINITY;
  for (let to = 0; to < days.length; to++) {
    if (!(closes[to] > 0 && adjustedCloses[to] > 0)) continue;
    const factor = adjustedCloses[to] / closes[to];
    if (nextDay <= days[to] || Math.abs(factor - lastFactor) > TOLERANCE * factor) {
      const interval = { from, to, dividend: 0, gain: 0, split: 1 };
      for (; nextDay <= days[to]; nextDay = dated[++next]?.day ?? Number.POSITIVE_INFINITY) {
        const { kind, value } = dated[next];
        if (kind === "split") interval.split *= value;
        else interval[kind === "dividend" ? "dividend" : "gain"] += value;
      }
      if (from >= 0) intervals.push(interval);
    }
    from = to;
    lastFactor = factor;
  }
  return intervals;
}

/** The log odds that the dividend includes the gain. The price falls by what was paid, give or take a usual move. */
function evidenceOfIncludedGain(history: AdjustedHistory, interval: Interval): number {
  const { dividend, gain } = interval;
  if (gain === 0 || gain > dividend) return 0;
  // Two separate payments are hardly ever equal.
  if (gain === dividend) return DECISIVE;
  return oddsOf(dropAt(history, interval, dividend), dividend, dividend + gain);
}

function dropAt(history: AdjustedHistory, interval: Interval, listed: number): Drop {
  const { closes, adjustedCloses } = history;
  const { from, to } = interval;
  const before = closeBefore(history, interval);
  const implied = before - (closes[to] * adjustedCloses[from]) / adjustedCloses[to];
  return { closes, from, to, before, listed, implied };
}

/** The earlier close on the later one's split basis. Closes as traded show a split as a step of adjusted / close. */
function closeBefore({ closes, adjustedCloses }: AdjustedHistory, { from, to, split, dividend }: Interval): number {
  const shown = adjustedCloses[to] / adjustedCloses[from];
  // The dividend may be wrong, or be for a share of before the split.
  const miss = (before: number) =>
    Math.min(...[dividend, dividend / split, 0].map((cash) => Math.abs(closes[to] / shown + cash - before) / before));
  return miss(closes[from] / split) < miss(closes[from]) ? closes[from] / split : closes[from];
}

/**
 * Decides whether a step of the adjusted close is right. `amounts` are what may have been paid: a dividend may or may
 * not include the day's capital gain. The adjusted close may follow any of them.
 */
function judge(
  history: AdjustedHistory,
  interval: Interval,
  amounts: number[],
  rounding: Rounding,
  isForeign: boolean,
): AdjustmentStep {
  const { days, closes, adjustedCloses } = history;
  const { from, to, dividend, gain, split } = interval;
  const [before, after] = [closeBefore(history, interval), closes[to]];
  const shown = adjustedCloses[to] / adjustedCloses[from];
  const growthWith = (cash: number) => (cash < before ? after / (before - cash) : Number.NaN);
  const fits = (cash: number) => {
    // Yahoo reinvests at the previous close less the cash, and CRSP at the next close.
    const ends = [growthWith(cash), (after + cash) / before];
    // Between rows a week or more apart, the price on the ex-date is not known.
    const unknownPrice = days[to] - days[from] > 5 ? (0.3 * cash) / before : 0;
    const slack = 1 + TOLERANCE + unknownPrice + rounding(from, to, cash);
    return shown * slack >= Math.min(...ends) && shown <= Math.max(...ends) * slack;
  };
  const stepWith = (cash: number, fault?: string) => ({ from, to, cash, shown, rebuilt: growthWith(cash), fault });
  const fitting = amounts.find(fits);
  const cash = fitting ?? amounts[0];
  const rebuilt = growthWith(cash);
  const drop = dropAt(history, interval, cash);

  // On the day of a split, a dividend may be listed for each old share.
  const odds = split !== 1 && cash > 0 ? oddsOf(drop, cash / split, cash) : Number.NEGATIVE_INFINITY;
  if (fitting === undefined && odds > -DECISIVE && fits(cash / split)) return stepWith(cash / split);
  const rescaled = gain === 0 ? inUnitOfPrice(drop) : undefined;
  const isForOldShares = odds >= DECISIVE && oddsOf(drop, cash / split, rescaled ?? cash) > 0;
  if (fitting !== undefined && isForOldShares)
    return stepWith(cash / split, "the price fell as if the dividend were for a share of before the split");
  if (rescaled !== undefined && (fitting !== undefined || (fits(0) && !fits(rescaled)))) {
    const times = Math.round(cash / rescaled);
    return stepWith(rescaled, `the price did not fall by the dividend, which seems ${times} times too large`);
  }
  if (fitting !== undefined) return stepWith(cash);

  const leap = Math.abs(Math.log(after / before));
  const isUnlistedSplit = leap > Math.log(LEAST_UNLISTED_SPLIT) && Math.abs(Math.log(shown)) < leap / 3;
  if (isUnlistedSplit && Math.abs(Math.log(rebuilt)) > leap / 2) return { from, to, cash, shown, rebuilt: shown };

  // A negative amount is no payment, and a gain that is counted twice or left out has its own test.
  const isSuspect = cash > 0 && gain === 0 && (drop.implied > 0 || fits(0));
  if (isSuspect && sidesWithAdjusted(drop, isForeign)) {
    // Closes that are adjusted already show no drop, though the dividend was paid.
    const paid = rescaled ?? cash;
    return { from, to, cash: fits(0) ? paid : drop.implied, shown, rebuilt: shown, wrongCash: cash };
  }

  let fault = "adjusted by another amount than was paid";
  if (Number.isNaN(rebuilt)) fault = "the distribution is no less than the price";
  else if (dividend + gain === 0) fault = "adjusted without a distribution";
  else if (fits(0)) fault = "a distribution is left out";
  else if (gain > 0 && fits(amounts[0] + gain)) fault = "a capital gain is counted twice";
  else if (gain > 0 && fits(amounts[0] - gain)) fault = "a capital gain is left out";
  return { from, to, cash, shown, rebuilt, fault };
}

/** The share by which rounded figures can move the growth from one row to another. */
type Rounding = (from: number, to: number, cash: number) => number;

function roundingOf({ closes, adjustedCloses, actions }: AdjustedHistory): Rounding {
  let units: number[] | undefined;
  return (from, to, cash) => {
    // A whole-number close or payment is not taken as rounded to units, but a whole-number adjusted close is.
    units ??= [
      lastDigit(adjustedCloses, 0),
      lastDigit(closes, 2),
      lastDigit(
        actions.map(({ value }) => value),
        3,
      ),
    ];
    const [adjusted, close, paid] = units;
    const at = (row: number) =>
      adjustedCloses[row] === closes[row] ? 0 : adjusted / adjustedCloses[row] + close / closes[row];
    return (at(from) + at(to) + (cash > 0 ? paid / closes[from] : 0)) / 2;
  };
}

/** The unit of the last decimal that any value has, or 0 beyond eight decimals. */
function lastDigit(values: ArrayLike<number>, leastDecimals: number): number {
  let scale = 10 ** leastDecimals;
  for (let i = 0; i < values.length; i++) {
    while (Math.abs(values[i] * scale - Math.round(values[i] * scale)) > 1e-4) {
      scale *= 10;
      if (scale > 1e8) return 0;
    }
  }
  return 1 / scale;
}
