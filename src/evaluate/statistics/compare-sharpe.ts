import type { Random } from "../../numerics/random.js";
import { ResampledSharpe } from "./resampled-sharpe.js";
import { errorOfSum, MOST_STEPS, meanBlockLength, Resample } from "./stationary-bootstrap.js";

export interface SharpeComparisonInput {
  /** Series of equal length, over the same dates. */
  excessReturns: readonly Float64Array[];
  /** The index of the series that the others are tested against. */
  baseline: number;
  periodsPerYear: number;
  random: Random;
  /** Default 999. No p-value is below 1 / (resamples + 1). */
  resamples?: number;
  /** Default 0.95. */
  confidence?: number;
}

/** Yearly figures. The baseline has only the first two. */
export interface SharpeInference {
  sharpe: number | null;
  interval: [number, number] | null;
  /** This Sharpe ratio less the baseline's. */
  difference: number | null;
  differenceInterval: [number, number] | null;
  /** Two-sided. */
  pValue: number | null;
  /** By Holm's method, over every series that has a p-value. */
  adjustedPValue: number | null;
}

export interface SharpeComparison {
  confidence: number;
  resamples: number;
  /** The mean length of a block, in bars. */
  blockLength: number;
  series: SharpeInference[];
}

/** With fewer returns there are too few blocks for an interval or a test to mean anything. */
const LEAST_OBSERVATIONS = 12;
/** Sharpe ratios a bar that are this close differ by rounding alone. */
const SAME = 1e-12;

/**
 * Symmetric intervals and tests from a studentised bootstrap, after Ledoit and Wolf (2008) but with stationary blocks.
 * Every series is resampled on the same dates, which keeps their correlation.
 */
export function compareSharpeRatios(input: SharpeComparisonInput): SharpeComparison {
  const { excessReturns, baseline, periodsPerYear, random, resamples = 999, confidence = 0.95 } = input;
  const observations = excessReturns[baseline].length;
  if (excessReturns.some(({ length }) => length !== observations)) {
    throw new RangeError("Sharpe ratios can be compared only over the same dates.");
  }
  const blockLength = meanBlockLength(observations);
  const steps = Math.min(observations, MOST_STEPS);
  const stepsPerBlock = (blockLength * steps) / observations;
  const draws = observations < LEAST_OBSERVATIONS ? 0 : resamples;
  const series = excessReturns
    .map((returns) => new ResampledSharpe(returns, steps))
    .map((own) => (Number.isNaN(own.sharpe) ? undefined : own));
  const base = series[baseline];
  const levels = series.map((own) => own && new Contrast(own, undefined, draws));
  const gaps = series.map((own) => (own && base && own !== base ? new Contrast(own, base, draws) : undefined));

  const followers = series.filter((own) => own !== undefined);
  const contrasts = [...levels, ...gaps].filter((contrast) => contrast !== undefined);
  const resample = new Resample(steps, stepsPerBlock);
  for (let draw = 0; draw < draws; draw++) {
    resample.redraw(random);
    for (let i = 0; i < followers.length; i++) followers[i].follow(resample);
    for (let i = 0; i < contrasts.length; i++) contrasts[i].record(draw, resample.blocks);
  }

  // Reported Sharpe ratios have the divisor n - 1.
  const toYearly = Math.sqrt(periodsPerYear * (1 - 1 / observations));
  const infer = (contrast: Contrast | undefined) => contrast?.infer(stepsPerBlock, confidence, toYearly);
  const tests = gaps.map(infer);
  const adjusted = holmAdjust(tests.map((test) => test?.pValue ?? null));
  return {
    confidence,
    resamples,
    blockLength,
    series: levels.map(infer).map((level, i) => ({
      sharpe: level?.estimate ?? null,
      interval: level?.interval ?? null,
      difference: tests[i]?.estimate ?? null,
      differenceInterval: tests[i]?.interval ?? null,
      pValue: tests[i]?.pValue ?? null,
      adjustedPValue: adjusted[i],
    })),
  };
}

interface Inference {
  estimate: number;
  interval: [number, number] | null;
  pValue: number | null;
}

/**
 * A Sharpe ratio, or the difference of two. For each resample it records |resampled value - sample value| / that
 * resample's standard error.
 */
class Contrast {
  readonly #own: ResampledSharpe;
  readonly #other: ResampledSharpe | undefined;
  readonly #errors: Float64Array;

  constructor(own: ResampledSharpe, other: ResampledSharpe | undefined, draws: number) {
    this.#own = own;
    this.#other = other;
    this.#errors = new Float64Array(draws);
  }

  record(draw: number, blocks: number): void {
    const own = this.#own.blockInfluences;
    const other = this.#other?.blockInfluences;
    let variance = 0;
    for (let block = 0; block < blocks; block++) {
      const influence = other ? own[block] - other[block] : own[block];
      variance += influence * influence;
    }
    const shift = Math.abs(this.#own.shift - (this.#other?.shift ?? 0));
    const error = shift < SAME ? 0 : shift / Math.sqrt(variance);
    // A flat resample says nothing, so it counts against rejecting.
    this.#errors[draw] = Number.isNaN(error) ? Number.POSITIVE_INFINITY : error;
  }

  infer(stepsPerBlock: number, confidence: number, toYearly: number): Inference {
    const own = this.#own;
    const other = this.#other;
    const gap = own.sharpe - (other?.sharpe ?? 0);
    const estimate = Math.abs(gap) < SAME ? 0 : gap * toYearly;
    const errors = this.#errors.toSorted();
    if (errors.length === 0) return { estimate, interval: null, pValue: null };

    const influences = other
      ? own.influences.map((influence, step) => influence - other.influences[step])
      : own.influences;
    const standardError = errorOfSum(influences, stepsPerBlock) * toYearly;
    const margin = errors[Math.ceil(confidence * (errors.length + 1) - 1e-9) - 1] * standardError;
    const statistic = estimate === 0 ? 0 : Math.abs(estimate) / standardError;
    const asLarge = errors.length - 1 - errors.findLastIndex((error) => error < statistic);
    return {
      estimate,
      interval: Number.isFinite(margin) ? [estimate - margin, estimate + margin] : null,
      pValue: (asLarge + 1) / (errors.length + 1),
    };
  }
}

/**
 * Holm's adjusted p-values, which bound the chance of any false rejection. Of m tests, the k-th smallest p becomes
 * min(1, (m - k + 1) x p), and no less than the one before. Nulls stay null and do not count.
 */
export function holmAdjust(pValues: readonly (number | null)[]): (number | null)[] {
  const tests = pValues.flatMap((p, index) => (p === null ? [] : { p, index })).sort((a, b) => a.p - b.p);
  const adjusted = [...pValues];
  let floor = 0;
  tests.forEach(({ p, index }, rank) => {
    floor = Math.max(floor, Math.min(1, (tests.length - rank) * p));
    adjusted[index] = floor;
  });
  return adjusted;
}
