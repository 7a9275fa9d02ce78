// From a sample and a strategy's keys to the means and covariances that it decides on.
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { keysOfStages, namesOfStages, pickKeys, type StageChoice, type ValuesOf } from "../common/stage.js";
import { listSome } from "../common/text.js";
import type { Warn, Warning } from "../common/warning.js";
import { type Block, copyOf } from "../numerics/workspace.js";
import { COVARIANCE_ESTIMATORS } from "./covariance/index.js";
import { shrinkByLedoitWolf } from "./covariance/ledoit-wolf.js";
import { type DistributionFit, fitEach, SECONDS_TO_FIT_A_RETURN } from "./distributions/fit.js";
import type { CovarianceEstimator, Sample } from "./estimator.js";
import { findTwins, withVariances } from "./moments.js";

export const estimatorKeys = {
  returns: z.enum(["simple", "log"]).default("simple").describe("the returns that estimates are made from"),
  covariance: z.enum(namesOfStages(COVARIANCE_ESTIMATORS)).default("sample").describe("the covariance estimator"),
  ...keysOfStages(COVARIANCE_ESTIMATORS),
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

export function estimatorChoices({ covariance }: EstimatorKeys): StageChoice[] {
  return [["covariance", COVARIANCE_ESTIMATORS, [covariance]]];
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

/** What a strategy believes about one bar's returns. Each part is computed when first asked for, and warns each asker. */
export class Estimates {
  readonly #fits: (DistributionFit | undefined)[] | undefined;
  #covariance: { matrix: Block; warnings: Warning[] } | undefined;

  constructor(
    private readonly sample: Sample,
    private readonly keys: EstimatorKeys,
  ) {
    const { distribution } = keys;
    this.#fits =
      distribution && fitEach(sample.returns(`distribution=${distribution}`), sample.symbols.length, distribution);
  }

  /** One row a bar; undefined when only moments were given. */
  returns(): Block | undefined {
    return this.sample.bars === undefined ? undefined : this.sample.returns("");
  }

  mean(warn: Warn): Block {
    const sampleMean = this.sample.mean();
    if (this.#fits === undefined) return sampleMean;
    this.#warnOfFailedFits(warn);
    return copyOf(this.#fits.map((fit, i) => fit?.mean ?? sampleMean[i]));
  }

  covariance(warn: Warn): Block {
    this.#covariance ??= this.#estimateCovariance();
    for (const { code, message } of this.#covariance.warnings) warn(code, message);
    this.#warnOfFailedFits(warn);
    return this.#covariance.matrix;
  }

  /** Before any estimator: shrinkage would hide that an asset has no risk. */
  sampleCovariance(): Block {
    return this.sample.covariance();
  }

  /** How many independent returns the covariance is worth; endless for one that is shrunk or given. */
  observations(): number {
    const { bars } = this.sample;
    const estimator: CovarianceEstimator = COVARIANCE_ESTIMATORS[this.keys.covariance];
    if (bars === undefined || estimator.isFullRank || this.#isShrunk()) return Number.POSITIVE_INFINITY;
    return estimator.observations?.(bars, pickKeys(estimator.keys, this.keys)) ?? bars;
  }

  #isShrunk(): boolean {
    const { sample, keys } = this;
    const isSingular = sample.bars !== undefined && sample.bars < sample.symbols.length;
    return isSingular && keys.shrinkSingular && !COVARIANCE_ESTIMATORS[keys.covariance].isFullRank;
  }

  #estimateCovariance(): { matrix: Block; warnings: Warning[] } {
    const { sample, keys } = this;
    const { symbols, bars = Number.POSITIVE_INFINITY } = sample;
    if (bars < 2) throw new InputError("a covariance needs at least 3 prices. Give a longer window.");
    const warnings: Warning[] = [];
    const twins = sample.bars && findTwins(sample.covariance(), symbols.length);
    if (twins) {
      const message = `${symbols[twins[0]]} and ${symbols[twins[1]]} have the same returns, so one risk counts as two assets`;
      warnings.push({ code: "identical-assets", message });
    }

    const estimator: CovarianceEstimator = COVARIANCE_ESTIMATORS[keys.covariance];
    let matrix = estimator.estimate(sample, pickKeys(estimator.keys, keys));
    if (this.#isShrunk()) {
      matrix = shrinkByLedoitWolf(matrix, sample);
      const message = "the window has fewer returns than assets, so the covariance got Ledoit-Wolf shrinkage";
      warnings.push({ code: "shrinkage", message });
    }
    const variances = this.#fits?.map((fit) => fit?.variance ?? null);
    return { matrix: variances ? withVariances(matrix, variances) : matrix, warnings };
  }

  #warnOfFailedFits(warn: Warn): void {
    const fits = this.#fits;
    const failed = fits === undefined ? [] : this.sample.symbols.filter((_, i) => (fits[i]?.variance ?? null) === null);
    if (failed.length === 0) return;
    warn("fit-without-moments", `no fit with a finite variance for ${listSome(failed)}, so sample moments were used`);
  }
}
