import { InputError } from "../common/errors.js";
import { listSome } from "../common/text.js";
import type { Warn, Warning } from "../common/warning.js";
import { allocate, type Block, copyOf } from "../numerics/workspace.js";
import {
  columnMeans,
  exponentialCovariance,
  findTwins,
  ledoitWolfIntensity,
  shrinkTowardsIdentity,
  withVariances,
} from "./covariance.js";
import type { EstimatorKeys } from "./keys.js";

/** What a strategy believes about one bar's returns. Each part is computed when first asked for, and warns each asker. */
export interface Estimates {
  mean(warn: Warn): Block;
  covariance(warn: Warn): Block;
  /** One row a bar; undefined when only moments were given. */
  returns(): Block | undefined;
}

/** The moments of a distribution fitted to one asset; null where the fit failed or has no such moment. */
export interface FittedMoments {
  mean: number | null;
  variance: number | null;
}

export function givenEstimates(mean: readonly number[], covariance: readonly number[]): Estimates {
  const [meanBlock, covarianceBlock] = [copyOf(mean), copyOf(covariance)];
  return { mean: () => meanBlock, covariance: () => covarianceBlock, returns: () => undefined };
}

export function logReturns(simple: Block): Block {
  const logs = allocate(simple.length);
  for (let i = 0; i < logs.length; i++) logs[i] = Math.log1p(simple[i]);
  return logs;
}

export class SampleEstimates implements Estimates {
  #sampleMean: Block | undefined;
  #covariance: { matrix: Block; warnings: Warning[] } | undefined;

  constructor(
    private readonly symbols: readonly string[],
    private readonly sample: Block,
    private readonly sampleCovariance: (mean: Block) => Block,
    private readonly keys: EstimatorKeys,
    private readonly fits?: readonly FittedMoments[],
  ) {}

  returns(): Block {
    return this.sample;
  }

  mean(warn: Warn): Block {
    const sampleMean = this.#getSampleMean();
    if (this.fits === undefined) return sampleMean;
    this.#warnOfFailedFits(warn);
    return copyOf(this.fits.map(({ mean }, i) => mean ?? sampleMean[i]));
  }

  covariance(warn: Warn): Block {
    this.#covariance ??= this.#estimateCovariance();
    for (const { code, message } of this.#covariance.warnings) warn(code, message);
    this.#warnOfFailedFits(warn);
    return this.#covariance.matrix;
  }

  #getSampleMean(): Block {
    this.#sampleMean ??= columnMeans(this.sample, this.symbols.length);
    return this.#sampleMean;
  }

  #estimateCovariance(): { matrix: Block; warnings: Warning[] } {
    const { sample, keys, symbols, fits } = this;
    const assets = symbols.length;
    const bars = sample.length / assets;
    if (bars < 2) throw new InputError("a covariance needs at least 3 prices. Give a longer window.");
    const warnings: Warning[] = [];
    const mean = this.#getSampleMean();
    const plain = this.sampleCovariance(mean);

    const twins = findTwins(plain, assets);
    if (twins !== undefined) {
      const message = `${symbols[twins[0]]} and ${symbols[twins[1]]} have the same returns, so one risk counts as two assets`;
      warnings.push({ code: "identical-assets", message });
    }

    let matrix = keys.covariance === "ewma" ? exponentialCovariance(sample, assets, keys.halfLife) : plain;
    if (keys.covariance === "ledoit-wolf" || bars < assets) {
      matrix = shrinkTowardsIdentity(matrix, assets, ledoitWolfIntensity(sample, mean, plain));
      const message = "the window has fewer returns than assets, so the covariance got Ledoit-Wolf shrinkage";
      if (keys.covariance !== "ledoit-wolf") warnings.push({ code: "shrinkage", message });
    }
    if (fits !== undefined) {
      matrix = withVariances(
        matrix,
        fits.map(({ variance }) => variance),
      );
    }
    return { matrix, warnings };
  }

  #warnOfFailedFits(warn: Warn): void {
    const { fits } = this;
    const failed = fits === undefined ? [] : this.symbols.filter((_, i) => fits[i].variance === null);
    if (failed.length === 0) return;
    warn("fit-without-moments", `no fit with a finite variance for ${listSome(failed)}, so sample moments were used`);
  }
}
