import type { MetricName, Metrics } from "../../evaluate/metrics.js";
import type { Summary } from "../../evaluate/summary.js";
import type { Money, StrategyStatistics, VolumeShare } from "../backtest/result.js";
import type { ResultHeader } from "../result-header.js";
import type { Subset } from "./repeats.js";

/** As in a backtest, where they were asked for. */
export interface TrialExtras extends Pick<StrategyStatistics, "horizon" | "factors"> {
  money?: Omit<Money, "values" | "flows">;
  largestVolumeShare?: VolumeShare;
}

/** One backtest. `subset` is a position in the result's `subsets`; `offset` and `seed` are as `backtest` takes them. */
export interface SweepTrial extends TrialExtras {
  subset: number | null;
  offset: number;
  seed: number;
  status: "ok" | "bankrupt" | "failed";
  /** The dates of the first and the last return. */
  from: string;
  to: string;
  metrics: Metrics;
}

/** One strategy with one value of each grid key that bears on it. */
export interface SweepCandidate {
  /** From 1. Candidates with a failed trial come last. */
  rank: number;
  strategy: string;
  values: Record<string, unknown>;
  /** Of the `rankBy` metric, over the trials. */
  score: Summary;
  /** Each metric's median over the trials. */
  metrics: Metrics;
  trials: SweepTrial[];
}

export interface SweepResult extends ResultHeader<"sweep"> {
  grid: Record<string, unknown[]>;
  rankBy: MetricName;
  subsets: Subset[];
  /** The confidence that the winner's true Sharpe ratio is above what the luckiest of so many candidates would show. */
  deflatedSharpe: number | null;
  /** How often the candidate with the best Sharpe ratio in one half of the period is below the median in the other. */
  overfittingProbability: number | null;
  /** Best first. */
  candidates: SweepCandidate[];
}
