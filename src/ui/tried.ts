import { count } from "../common/text.js";
import { deflatedSharpeRatio } from "../evaluate/statistics/deflated-sharpe.js";
import { standardDeviation } from "../numerics/descriptive.js";
import { decimal, percent } from "../report/format.js";
import type { Variant } from "./protocol.js";

/** What so much trying has cost, as a sweep would count it. All count, but only those at one rate compare. */
export function describeTried(variants: readonly Variant[], riskFree: string | undefined): string {
  const alike = variants.filter((variant) => variant.riskFree === riskFree);
  if (alike.length === 0) return "";
  const best = alike.reduce((most, variant) => (variant.sharpe > most.sharpe ? variant : most));
  const perBar = ({ sharpe }: Variant) => sharpe / Math.sqrt(best.periodsPerYear);
  const deflated = deflatedSharpeRatio({
    ...best,
    sharpe: perBar(best),
    trials: variants.length,
    trialVariance: standardDeviation(Float64Array.from(alike, perBar)) ** 2 || 0,
  });
  return `${count(variants.length, "variant")} tried on this data. The best, ${best.name} at ${decimal(2)(best.sharpe)}, has a deflated Sharpe ratio of ${percent(1)(deflated)}: the confidence that it beats what the luckiest of so many would show without skill.`;
}
