// The interfaces of estimators. To add one, write a file in covariance/ and list it in that folder's index.ts.
import type * as z from "zod";
import type { Stage, ValuesOf } from "../common/stage.js";
import type { Block } from "../numerics/workspace.js";

/** What an estimator starts from. Figures are for one bar. */
export interface Sample {
  symbols: readonly string[];
  /** Undefined when only moments were given. */
  bars: number | undefined;
  /** One row a bar. `purpose` names, for the error, what asked for them when only moments were given. */
  returns(purpose: string): Block;
  mean(): Block;
  covariance(): Block;
}

export interface CovarianceEstimator<Keys extends z.ZodRawShape = z.ZodRawShape> extends Stage<Keys> {
  /** The estimate can be inverted even when there are fewer returns than assets. */
  isFullRank?: boolean;
  /** How many equally weighted returns these bars are worth, if fewer. */
  observations?(bars: number, keys: ValuesOf<Keys>): number;
  estimate(sample: Sample, keys: ValuesOf<Keys>): Block;
}

export function defineCovariance<Keys extends z.ZodRawShape>(estimator: CovarianceEstimator<Keys>) {
  return estimator;
}
