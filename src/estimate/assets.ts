import { InputError } from "../common/errors.js";
import type { Span } from "../common/spans.js";
import { allocate, type Block, copyOf, keep } from "../numerics/workspace.js";
import { type Estimates, type EstimatorKeys, estimatesOf, identityOf } from "./estimates.js";
import type { Sample, WindowContext } from "./estimator.js";
import { sampleOf } from "./moments.js";

/** The past of some assets over one window. */
export interface History {
  /** The date of each price. */
  dates(): string[];
  /** Simple returns, one row a bar. A bar without a price has a return of zero. */
  returns(): Block;
  /** The sample covariance of those returns, given their mean. */
  covariance(mean: Block): Block;
  /** The product of each two bars' returns. Valid until the next call on any history. */
  barProducts(): Float64Array;
  /** Each asset's prices, carried forward over gaps, in new arrays. */
  prices(): Float64Array[];
  /** Each asset's price over its price a calendar span earlier, less 1. NaN if it had none then, or is suspended. */
  growthOver(span: Span): Float64Array;
  /** Each asset's last closes of so many months, and then its last price. NaN where it had none. */
  monthEndCloses(months: number): Float64Array[];
  /** Zero for an asset that can be estimated. A named holding may have listed later. */
  barsBeforeListing(asset: number): number;
  hasGaps(asset: number): boolean;
  subset(kept: readonly number[], skippedBars: number): History;
}

/** Some assets and what is known of them on one date. */
export interface Assets {
  readonly symbols: readonly string[];
  readonly context: WindowContext;
  /** `purpose` names, for the error, what asked for a history when only moments were given. */
  history(purpose: string): History;
  estimates(keys: EstimatorKeys): Estimates;
  /** The assets at these positions, which ascend, without the window's first `skippedBars`. */
  subset(kept: readonly number[], skippedBars?: number): Assets;
}

/** Assets with a history. Each estimate is made once, however many strategies ask for it. */
export class ObservedAssets implements Assets {
  readonly #estimates = new Map<string, Estimates>();
  readonly #samples: Partial<Record<EstimatorKeys["returns"], Sample>> = {};
  readonly #past: History;

  constructor(
    readonly symbols: readonly string[],
    past: History,
    readonly context: WindowContext,
  ) {
    this.#past = past;
  }

  history(): History {
    return this.#past;
  }

  estimates(keys: EstimatorKeys): Estimates {
    const id = identityOf(keys);
    const estimates = this.#estimates.get(id) ?? estimatesOf(this.#sampleOf(keys.returns), keys);
    this.#estimates.set(id, estimates);
    return estimates;
  }

  #sampleOf(kind: EstimatorKeys["returns"]): Sample {
    const { symbols, context } = this;
    const past = this.#past;
    this.#samples[kind] ??=
      kind === "log"
        ? sampleOf(symbols, keep(logReturns(past.returns())), context)
        : sampleOf(symbols, past.returns(), context, past);
    return this.#samples[kind];
  }

  subset(kept: readonly number[], skippedBars = 0): Assets {
    if (kept.length === this.symbols.length && skippedBars === 0) return this;
    const symbols = kept.map((i) => this.symbols[i]);
    const { context } = this;
    const later = {
      ...context,
      cashReturns: () => context.cashReturns().subarray(skippedBars),
      benchmarkReturns: () => context.benchmarkReturns().subarray(skippedBars),
      factorReturns: () => context.factorReturns()?.map((series) => series.subarray(skippedBars)),
    };
    return new ObservedAssets(symbols, this.#past.subset(kept, skippedBars), later);
  }
}

function logReturns(simple: Block): Block {
  const logs = allocate(simple.length);
  for (let i = 0; i < logs.length; i++) logs[i] = Math.log1p(simple[i]);
  return logs;
}

export interface Moments {
  symbols: string[];
  mean: number[];
  covariance: number[][];
}

/** Assets known only by their means and covariances. */
export function assetsFromMoments({ symbols, mean, covariance }: Moments, context: WindowContext): Assets {
  const history = (purpose: string): never => {
    throw new InputError(`${purpose} needs prices, which --moments does not give. Use --prices or --returns.`);
  };
  const [means, matrix] = [copyOf(mean), copyOf(covariance.flat())];
  const variances = () => Float64Array.from(covariance, (row, i) => row[i]);
  const sample: Sample = {
    symbols,
    context,
    variances,
    bars: undefined,
    returns: history,
    mean: () => means,
    covariance: () => matrix,
    barProducts: () => history("shrinkage"),
  };
  return {
    symbols,
    context,
    history,
    estimates(keys) {
      if (keys.returns !== "simple") history(`returns=${keys.returns}`);
      return estimatesOf(sample, keys);
    },
    subset: (kept) =>
      assetsFromMoments(
        pickMoments(
          { symbols, mean, covariance },
          kept.map((i) => symbols[i]),
        ),
        context,
      ),
  };
}

export function pickMoments({ symbols, mean, covariance }: Moments, wanted: readonly string[]): Moments {
  const places = wanted.map((symbol) => symbols.indexOf(symbol));
  const pick = <Item>(items: readonly Item[]) => places.map((i) => items[i]);
  return { symbols: pick(symbols), mean: pick(mean), covariance: pick(covariance).map(pick) };
}
