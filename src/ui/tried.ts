import { count } from "../common/text.js";
import { deflatedSharpeRatio } from "../evaluate/statistics/deflated-sharpe.js";
import { standardDeviation } from "../numerics/descriptive.js";
import { decimal, percent } from "../report/format.js";
import type { Variant } from "./protocol.js";

/**
 * A sentence with the deflated Sharpe ratio of the best of `shown`. Every variant tried counts as a trial, but only
 * those on the same basis give the variance of Sharpe ratios.
 */
export function describeTried(tried: readonly Variant[], shown: readonly Variant[]): string {
  const trials = new Set(tried.map(({ id }) => id)).size;
  if (shown.length === 0 || trials < 2) return "";
  const best = shown.reduce((most, variant) => (variant.sharpe > most.sharpe ? variant : most));
  const alike = tried.filter(({ basis }) => basis === best.basis);
  const perBar = ({ sharpe }: Variant) => sharpe / Math.sqrt(best.periodsPerYear);
  const deflated = deflatedSharpeRatio({
    ...best,
    sharpe: perBar(best),
    trials,
    trialVariance: standardDeviation(Float64Array.from(alike, perBar)) ** 2 || 0,
  });
  return `${count(trials, "variant")} tried on this data. The best Sharpe ratio shown, ${decimal(2)(best.sharpe)} of ${best.name}, deflates to ${percent(1)(deflated)}: the confidence that it beats what the luckiest of so many would show without skill.`;
}
