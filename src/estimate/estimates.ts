// From a sample and a strategy's keys to the means and covariances that it decides on.
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { keysOfStages, namesOfStages, pickKeys, type StageChoice, type ValuesOf } from "../common/stage.js";
import { listSome } from "../common/text.js";
import type { Warn, Warning } from "../common/warning.js";
import { DenseMatrix, type SymmetricMatrix } from "../numerics/symmetric-matrix.js";
import { allocate, type Block, copyOf, keep } from "../numerics/workspace.js";
import { COVARIANCE_ESTIMATORS } from "./covariance/index.js";
import { shrinkByLedoitWolf } from "./covariance/ledoit-wolf.js";
import { type DistributionFit, fitEach, SECONDS_TO_FIT_A_RETURN } from "./distributions/fit.js";
import type { CovarianceEstimator, MeanEstimator, Sample } from "./estimator.js";
import { MEAN_ESTIMATORS } from "./mean/index.js";
import { findTwins, sampleOf, withVariances } from "./moments.js";

export const estimatorKeys = {
  returns: z.enum(["simple", "log"]).default("simple").describe("the returns that estimates are made from"),
  mean: z.enum(namesOfStages(MEAN_ESTIMATORS)).default("sample").describe("the estimator of means"),
  covariance: z.enum(namesOfStages(COVARIANCE_ESTIMATORS)).default("sample").describe("the covariance estimator"),
  ...keysOfStages(COVARIANCE_ESTIMATORS),
  ...keysOfStages(MEAN_ESTIMATORS),
  shrinkSingular: z
    .boolean()
    .default(true)
    .describe("shrink the covariance when returns are fewer than assets; off if covariance=sample is given"),
  distribution: z
    .enum(["burr", "log-logistic", "best"])
    .optional()
    .describe("take means and variances from this distribution, fitted to each asset"),
};

export type EstimatorKeys = ValuesOf<typeof estimatorKeys>;

export function estimatorChoices({ mean, covariance }: EstimatorKeys): StageChoice[] {
  return [
    ["covariance", COVARIANCE_ESTIMATORS, [covariance]],
    ["mean", MEAN_ESTIMATORS, [mean]],
  ];
}

export function estimatorsOf(keys: EstimatorKeys): [MeanEstimator, CovarianceEstimator] {
  return [MEAN_ESTIMATORS[keys.mean], COVARIANCE_ESTIMATORS[keys.covariance]];
}

const identities = new WeakMap<EstimatorKeys, string>();

/** Equal for strategies that may share their estimates. */
export function identityOf(keys: EstimatorKeys): string {
  const identity = identities.get(keys) ?? JSON.stringify(pickKeys(estimatorKeys, keys));
  identities.set(keys, identity);
  return identity;
}

/** Copying a return into the window and summing it up. */
const SECONDS_TO_READ_A_RETURN = 3e-10;

export function secondsToEstimate({ distribution }: EstimatorKeys, assets: number, bars: number): number {
  return assets * bars * (SECONDS_TO_READ_A_RETURN + (distribution ? SECONDS_TO_FIT_A_RETURN : 0));
}

/**
 * A strategy's estimates for one bar. Each is computed once, when first asked for, and repeats its warnings to every
 * caller.
 */
export interface Estimates {
  mean(warn: Warn): Block;
  covariance(warn: Warn): SymmetricMatrix;
  /** Of each asset's return less the benchmark's, and then of cash's if asked for. */
  activeCovariance(warn: Warn, hasCash?: boolean): SymmetricMatrix;
  /** One row a bar; undefined when only moments were given. */
  returns(): Block | undefined;
  /** Before any estimator: shrinkage would hide that an asset has no risk. */
  sampleVariance(asset: number): number;
  /** How many independent returns the covariance is worth; endless for one that is shrunk or given. */
  observations(): number;
}

/** Computes a value once, and repeats its warnings to everyone who asks for it. */
function once<Value>(compute: (warn: Warn) => Value): (warn: Warn) => Value {
  let made: { value: Value; warnings: Warning[] } | undefined;
  return (warn) => {
    if (made === undefined) {
      const warnings: Warning[] = [];
      made = { value: keep(compute((code, message) => void warnings.push({ code, message }))), warnings };
    }
    for (const { code, message } of made.warnings) warn(code, message);
    return made.value;
  };
}

export function estimatesOf(sample: Sample, keys: EstimatorKeys): Estimates {
  const { symbols } = sample;
  const { distribution } = keys;
  const [meanEstimator, estimator] = estimatorsOf(keys);
  const fitted = once((warn) => distribution && fitAll(sample, distribution, warn));
  const priorMean = (warn: Warn) => {
    const fits = fitted(warn);
    return fits ? copyOf(fits.map((fit, i) => fit?.mean ?? sample.mean()[i])) : sample.mean();
  };
  const priorCovariance = once((warn) => {
    const matrix = estimateCovariance(sample, keys, warn);
    const twins =
      sample.bars &&
      findTwins(
        sample.returns(""),
        sample.mean(),
        keys.covariance === "sample" && !isShrunk(sample, keys) ? diagonalOf(matrix) : sample.variances(),
      );
    if (twins)
      warn(
        "identical-assets",
        `${symbols[twins[0]]} and ${symbols[twins[1]]} have the same returns, so one risk counts as two assets`,
      );
    const variances = fitted(warn)?.map((fit) => fit?.variance ?? null);
    return variances ? new DenseMatrix(withVariances(matrix.toDense(), variances), matrix.size) : matrix;
  });
  const posterior = once((warn) => {
    const prior = { sample, warn, mean: () => priorMean(warn), covariance: () => priorCovariance(warn) };
    return meanEstimator.estimate(prior, pickKeys(meanEstimator.keys, keys));
  });
  const active: ((warn: Warn) => SymmetricMatrix)[] = [];
  return {
    mean: (warn) => posterior(warn).mean,
    covariance: (warn) => (meanEstimator.revisesCovariance && posterior(warn).covariance) || priorCovariance(warn),
    activeCovariance(warn, hasCash = false) {
      active[Number(hasCash)] ??= once((own) => estimateCovariance(activeSample(sample, keys, hasCash), keys, own));
      return active[Number(hasCash)](warn);
    },
    returns: () => (sample.bars === undefined ? undefined : sample.returns("")),
    sampleVariance: (asset) => sample.variances()[asset],
    observations() {
      const { bars } = sample;
      if (bars === undefined || estimator.isFullRank || isShrunk(sample, keys)) return Number.POSITIVE_INFINITY;
      return estimator.observations?.(bars, pickKeys(estimator.keys, keys)) ?? bars;
    },
  };
}

function diagonalOf(matrix: SymmetricMatrix): Float64Array {
  const diagonal = allocate(matrix.size);
  for (let i = 0; i < diagonal.length; i++) diagonal[i] = matrix.entry(i, i);
  return diagonal;
}

function isShrunk({ bars, symbols }: Sample, { shrinkSingular, covariance }: EstimatorKeys): boolean {
  return bars !== undefined && bars < symbols.length && shrinkSingular && !COVARIANCE_ESTIMATORS[covariance].isFullRank;
}

function estimateCovariance(sample: Sample, keys: EstimatorKeys, warn: Warn): SymmetricMatrix {
  if (sample.bars !== undefined && sample.bars < 2)
    throw new InputError("a covariance needs at least 3 prices. Give a longer window.");
  const estimator: CovarianceEstimator = COVARIANCE_ESTIMATORS[keys.covariance];
  const estimate = () => estimator.estimate(sample, pickKeys(estimator.keys, keys));
  if (!isShrunk(sample, keys)) {
    const matrix = estimate();
    return matrix instanceof Float64Array ? new DenseMatrix(matrix, sample.symbols.length) : matrix;
  }
  warn("shrinkage", "the window has fewer returns than assets, so the covariance got Ledoit-Wolf shrinkage");
  return shrinkByLedoitWolf(sample, keys.covariance === "sample" ? undefined : (estimate() as Block));
}

function fitAll(
  sample: Sample,
  family: NonNullable<EstimatorKeys["distribution"]>,
  warn: Warn,
): (DistributionFit | undefined)[] {
  const fits = fitEach(sample.returns(`distribution=${family}`), sample.symbols.length, family);
  const failed = sample.symbols.filter((_, i) => (fits[i]?.variance ?? null) === null);
  if (failed.length > 0)
    warn("fit-without-moments", `no fit with a finite variance for ${listSome(failed)}, so sample moments were used`);
  return fits;
}

/**
 * Each asset's return less the benchmark's. For weights that add up to 1, the weighted sum is the portfolio's active
 * return.
 */
function activeSample(sample: Sample, keys: EstimatorKeys, hasCash: boolean): Sample {
  const returns = sample.returns("tracking error");
  const simple = sample.context.benchmarkReturns();
  const benchmark = keys.returns === "log" ? simple.map(Math.log1p) : simple;
  const symbols = hasCash ? [...sample.symbols, "cash"] : sample.symbols;
  const assets = sample.symbols.length;
  const active = allocate(benchmark.length * symbols.length);
  for (let bar = 0, at = 0; bar < benchmark.length; bar++) {
    for (let i = 0; i < symbols.length; i++)
      active[at++] = (i < assets ? returns[bar * assets + i] : 0) - benchmark[bar];
  }
  return sampleOf(symbols, active, sample.context);
}
