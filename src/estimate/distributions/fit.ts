import { columnsOf } from "../../numerics/vectors.js";
import { andersonDarling } from "./anderson-darling.js";
import { type Burr, type BurrParameters, burrLogTails, burrMean, burrVariance, textbookParameters } from "./burr.js";
import { burrLikelihood } from "./likelihood.js";
import { type Box, climb, type Peak } from "./newton.js";

export type DistributionFamily = "burr" | "log-logistic";

export interface DistributionFit {
  family: DistributionFamily;
  /** An alpha or a k of 1e8 stands for the limit: the likelihood rises all the way to infinity. */
  parameters: BurrParameters;
  mean: number | null;
  variance: number | null;
  logLikelihood: number;
  andersonDarling: number;
}

/** More distinct values than the Burr has parameters. */
const LEAST_DISTINCT = 5;
const LIMIT = 1e-8;
/** Below alpha = 1 the likelihood grows without bound as gamma nears the least value. */
const MOST_XI = 1;
const MOST_KAPPA = 100;
/** The scale collapses only onto a tie at the least value, where again the likelihood has no bound. */
const LEAST_LOG_SCALE = -15;

const LOG_LOGISTIC_BOX: Box = [
  [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY],
  [LEAST_LOG_SCALE, Number.POSITIVE_INFINITY],
  [LIMIT, MOST_XI],
  [1, 1],
];
const BURR_BOX = LOG_LOGISTIC_BOX.with(3, [LIMIT, MOST_KAPPA]);

/**
 * Fits a Burr (4P) or a log-logistic (3P) distribution by maximum likelihood; "best" takes the one with the smaller
 * Anderson-Darling statistic. Undefined when a value is not finite, fewer than five are distinct, or the likelihood
 * has no maximum.
 */
export function fitDistribution(
  sample: Float64Array,
  family: DistributionFamily | "best",
): DistributionFit | undefined {
  const sorted = sample.toSorted();
  if (!sorted.every(Number.isFinite) || new Set(sorted).size < LEAST_DISTINCT) return undefined;
  const centre = sorted[sorted.length >> 1];
  const spread = sorted.reduce((sum, x) => sum + Math.abs(x - centre), 0) / sorted.length;
  const standard = sorted.map((x) => (x - centre) / spread);

  const peakFrom = (start: readonly number[], box: Box): Peak | undefined => {
    const peak = climb((point) => burrLikelihood(standard, point), start, box);
    return peak && peak.point[1] > LEAST_LOG_SCALE && peak.point[2] < MOST_XI ? peak : undefined;
  };
  const describe = (name: DistributionFamily, peak: Peak | undefined): DistributionFit | undefined => {
    if (!peak) return undefined;
    const [location, logScale, xi, kappa] = peak.point;
    const burr: Burr = { location: centre + spread * location, scale: spread * Math.exp(logScale), xi, kappa };
    return {
      family: name,
      parameters: textbookParameters(burr),
      mean: burrMean(burr),
      variance: burrVariance(burr),
      logLikelihood: peak.value - sorted.length * Math.log(spread),
      andersonDarling: andersonDarling(Array.from(sorted, (x) => burrLogTails(burr, x))),
    };
  };

  // The logistic whose mean absolute deviation is 1, as the standardised sample's is.
  const logistic = [0, -Math.log(Math.log(4)), LIMIT, 1];
  const logLogisticPeak = peakFrom(logistic, LOG_LOGISTIC_BOX);
  if (family === "log-logistic") return describe(family, logLogisticPeak);
  const burr = describe("burr", peakFrom(logLogisticPeak?.point ?? logistic, BURR_BOX));
  if (family === "burr") return burr;
  const logLogistic = describe("log-logistic", logLogisticPeak);
  return burr && (!logLogistic || burr.andersonDarling < logLogistic.andersonDarling) ? burr : logLogistic;
}

/** Each step of Newton's method takes a logarithm and an exponential of every return. */
export const SECONDS_TO_FIT_A_RETURN = 3e-6;

/** `returns` has one row a bar. */
export function fitEach(
  returns: Float64Array,
  assets: number,
  family: Parameters<typeof fitDistribution>[1],
): (DistributionFit | undefined)[] {
  return columnsOf(returns, assets).map((series) => fitDistribution(series, family));
}
