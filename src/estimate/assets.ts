import { InputError } from "../common/errors.js";
import { columnsOf } from "../numerics/vectors.js";
import type { Block } from "../numerics/workspace.js";
import { sampleCovarianceMatrix } from "./covariance.js";
import { type DistributionFit, fitDistribution } from "./distributions/fit.js";
import { type Estimates, givenEstimates, logReturns, SampleEstimates } from "./estimates.js";
import type { EstimatorKeys } from "./keys.js";

/** The past of some assets over one window. */
export interface History {
  /** The date of each price. */
  dates(): string[];
  /** Simple returns, one row a bar. A bar without a price has a return of zero. */
  returns(): Block;
  /** The sample covariance of those returns, given their mean. */
  covariance(mean: Block): Block;
  /** Each asset's prices, carried forward over gaps, in new arrays. */
  prices(): Float64Array[];
  hasGaps(asset: number): boolean;
  subset(kept: readonly number[]): History;
}

/** Some assets and what is known of them on one date. */
export interface Assets {
  readonly symbols: readonly string[];
  /** `purpose` names, for the error, what asked for a history when only moments were given. */
  history(purpose: string): History;
  estimates(keys: EstimatorKeys): Estimates;
  /** The assets at these positions, which ascend. */
  subset(kept: readonly number[]): Assets;
}

/** Assets with a history. Each estimate is made once, however many strategies ask for it. */
export class ObservedAssets implements Assets {
  readonly #estimates = new Map<string, Estimates>();

  constructor(
    readonly symbols: readonly string[],
    private readonly past: History,
  ) {}

  history(): History {
    return this.past;
  }

  estimates(keys: EstimatorKeys): Estimates {
    const id = `${keys.returns} ${keys.covariance} ${keys.halfLife} ${keys.distribution}`;
    let estimates = this.#estimates.get(id);
    if (estimates === undefined) {
      const sample = keys.returns === "log" ? logReturns(this.past.returns()) : this.past.returns();
      const fits = keys.distribution && fitEach(sample, this.symbols.length, keys.distribution);
      const moments = fits?.map((fit) => ({ mean: fit?.mean ?? null, variance: fit?.variance ?? null }));
      const covarianceOf = (mean: Block) =>
        keys.returns === "log" ? sampleCovarianceMatrix(sample, mean) : this.past.covariance(mean);
      estimates = new SampleEstimates(this.symbols, sample, covarianceOf, keys, moments);
      this.#estimates.set(id, estimates);
    }
    return estimates;
  }

  subset(kept: readonly number[]): Assets {
    if (kept.length === this.symbols.length) return this;
    const symbols = kept.map((i) => this.symbols[i]);
    return new ObservedAssets(symbols, this.past.subset(kept));
  }
}

export function fitEach(
  returns: Block,
  assets: number,
  family: NonNullable<EstimatorKeys["distribution"]>,
): (DistributionFit | undefined)[] {
  return columnsOf(returns, assets).map((series) => fitDistribution(series, family));
}

export interface Moments {
  symbols: string[];
  mean: number[];
  covariance: number[][];
}

/** Assets known only by their means and covariances. */
export function assetsFromMoments({ symbols, mean, covariance }: Moments): Assets {
  const history = (purpose: string): never => {
    throw new InputError(`${purpose} needs prices, which --moments does not give. Use --prices or --returns.`);
  };
  const estimates = givenEstimates(mean, covariance.flat());
  return {
    symbols,
    history,
    estimates(keys) {
      if (keys.returns !== "simple") history(`returns=${keys.returns}`);
      if (keys.covariance !== "sample") history(`covariance=${keys.covariance}`);
      if (keys.distribution !== undefined) history(`distribution=${keys.distribution}`);
      return estimates;
    },
    subset(kept) {
      const pick = <Item>(items: readonly Item[]) => kept.map((i) => items[i]);
      return assetsFromMoments({ symbols: pick(symbols), mean: pick(mean), covariance: pick(covariance).map(pick) });
    },
  };
}
