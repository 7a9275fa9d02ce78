// On an ex-date the price falls by what was paid, give or take a usual move. That tells a wrong dividend from a wrong
// adjusted close.

/** The logarithm of the odds, 100 to 1, at which prices settle between two readings of a payment. */
export const DECISIVE = Math.log(100);
const NEIGHBOURS = 30;
/** Pence for pounds and cents for rand; fils for dinars. */
const UNITS = [100, 1000];
/** A typical payment, as a share of the price. */
const USUAL_YIELD = 0.01;
/** The price alone can disprove only a payment this large. News could hide the drop from a smaller one. */
const LEAST_DOUBTED_YIELD = 0.1;
/** A thinly traded price may take this many rows to fall, and an ex-date may be a little late. */
const [ROWS_BEFORE, ROWS_AFTER] = [2, 5];

/** An ex-date. All amounts are per share, on the split basis of `closes[to]`. */
export interface Drop {
  closes: ArrayLike<number>;
  from: number;
  to: number;
  /** The close before. */
  before: number;
  /** The cash that the source lists, and that which its adjusted close counts. */
  listed: number;
  implied: number;
}

/**
 * The log odds that `cash` was paid and not `other`, if the day's return r is normal with the usual move s: (r(other)^2
 * - r(cash)^2) / (2 s^2), where r(paid) = (close + paid) / close before - 1.
 */
export function oddsOf(
  { closes, to, before }: Pick<Drop, "closes" | "to" | "before">,
  cash: number,
  other: number,
): number {
  const surprise = (paid: number) => ((closes[to] + paid) / before - 1) ** 2;
  return (surprise(other) - surprise(cash)) / (2 * usualMove(closes, to) ** 2);
}

/** Whether the adjusted close is right, and the listed cash wrong. `isForeign` is the verdict of `areForeign`. */
export function sidesWithAdjusted(drop: Drop, isForeign: boolean): boolean {
  const { before, listed, implied } = drop;
  const odds = oddsOf(drop, implied, listed);
  if (Math.abs(odds) >= DECISIVE) return odds > 0;
  if (!UNITS.some((unit) => Math.abs(Math.abs(Math.log(listed / implied)) - Math.log(unit)) < 0.4)) return isForeign;
  const oddness = (cash: number) => Math.abs(Math.log(cash / before / USUAL_YIELD));
  return oddness(implied) < oddness(listed);
}

/** Whether dividends are listed in another currency: the adjusted close counts about the same multiple of each. */
export function areForeign(drops: readonly Drop[]): boolean {
  const ratios = drops.map(({ listed, implied }) => Math.log(implied / listed)).sort((a, b) => a - b);
  if (ratios.length < 3 || !ratios.every(Number.isFinite)) return false;
  const [least, most] = [ratios[0], ratios[ratios.length - 1]];
  const isOneRate = most - least < 0.5 && least * most > 0 && Math.abs(ratios[ratios.length >> 1]) > 0.05;
  return isOneRate && drops.reduce((odds, drop) => odds + oddsOf(drop, drop.listed, drop.implied), 0) < DECISIVE;
}

/**
 * The listed cash divided by 100 or 1,000, if it is so large that the price would have fallen visibly, and did not.
 * Otherwise undefined.
 */
export function inUnitOfPrice(drop: Drop): number | undefined {
  const { closes, from, to, before, listed } = drop;
  const cash = UNITS.map((unit) => listed / unit).find((one) => one / before < LEAST_DOUBTED_YIELD);
  if (listed / before < LEAST_DOUBTED_YIELD || cash === undefined || oddsOf(drop, cash, listed) < DECISIVE)
    return undefined;
  const near = (start: number, length: number) =>
    Array.from({ length }, (_, i) => closes[start + i]).filter((close) => close > 0);
  const high = (Math.max(...near(from - ROWS_BEFORE, ROWS_BEFORE + 1)) * before) / closes[from];
  return high - Math.min(...near(to, ROWS_AFTER + 1)) < listed / 2 ? cash : undefined;
}

/** Twice the median move near a row: more than a normal law's sd, since returns have fat tails. */
function usualMove(closes: ArrayLike<number>, row: number): number {
  const moves: number[] = [];
  for (let at = Math.max(1, row - NEIGHBOURS); at < Math.min(closes.length, row + NEIGHBOURS); at++) {
    const move = Math.abs(closes[at] / closes[at - 1] - 1);
    if (at !== row && Number.isFinite(move)) moves.push(move);
  }
  const median = moves.sort((a, b) => a - b)[moves.length >> 1] ?? 0.01;
  return Math.max(2 * median, 0.002);
}
