// From a sweep's trials to a ranking, and to how much of the winner's lead may be luck.
import { count } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { bestOf, METRIC_NAMES, type MetricName, type Metrics, undefinedMetrics } from "../../evaluate/metrics.js";
import { deflatedSharpeRatio } from "../../evaluate/statistics/deflated-sharpe.js";
import { overfittingProbability } from "../../evaluate/statistics/overfitting.js";
import { summarize } from "../../evaluate/summary.js";
import { finiteOrNull, quantile, standardDeviation } from "../../numerics/descriptive.js";
import type { Candidate } from "./grid.js";
import type { Trial } from "./plan.js";
import type { SweepCandidate, SweepResult } from "./result.js";
import type { TrialResult } from "./trials.js";

/** The probability of overfitting is averaged over at most this many repeats, since each takes a while. */
const MOST_REPEATS_TESTED = 8;

type Ranking = Pick<SweepResult, "candidates" | "deflatedSharpe" | "overfittingProbability"> & { warnings: Warning[] };

export function rankCandidates(
  candidates: readonly Candidate[],
  trials: readonly Trial[],
  results: readonly TrialResult[],
  rankBy: MetricName,
): Ranking {
  const repeats = trials.length / candidates.length;
  const better = bestOf(rankBy) ?? "greatest";
  const rows = candidates.map(({ strategy, values }, index) => {
    const own = results.slice(index * repeats, (index + 1) * repeats);
    const listed = own.map(({ id, status, from, to, metrics, extras }) => {
      const { subset, offset, seed } = trials[id];
      return { subset, offset, seed, status, from, to, metrics: metrics ?? undefinedMetrics(), ...extras };
    });
    const score = summarize(
      listed.map(({ metrics }) => metrics[rankBy]),
      better,
    );
    const candidate: SweepCandidate = {
      rank: 0,
      strategy,
      values,
      score,
      metrics: medianMetrics(listed),
      trials: listed,
    };
    return {
      candidate,
      own,
      tier: tierOf(own, score.median),
      cost: (better === "least" ? 1 : -1) * (score.median ?? 0),
    };
  });
  rows.sort((a, b) => a.tier - b.tier || a.cost - b.cost);
  for (const [place, { candidate }] of rows.entries()) candidate.rank = place + 1;

  const finishers = rows.filter(({ tier }) => tier < TIERS.bankrupt).map(({ own }) => own);
  const coverSameDates = finishers.every((own) =>
    own.every(({ from, to }, i) => from === finishers[0][i].from && to === finishers[0][i].to),
  );
  const warnings = sumUpWarnings(results);
  if (!coverSameDates) {
    const message =
      "The candidates cover different dates, so their figures compare poorly and no probability of overfitting is given.";
    warnings.unshift({ code: "different-periods", message });
  }
  return {
    candidates: rows.map(({ candidate }) => candidate),
    deflatedSharpe: finishers.length > 0 ? deflateWinner(finishers, candidates.length) : null,
    overfittingProbability: coverSameDates && finishers.length > 1 ? meanOverfitting(finishers) : null,
    warnings,
  };
}

/** A candidate ranks below all of a lower tier, whatever its score: a bankrupt trial's short record could flatter it. */
const TIERS = { scored: 0, unscored: 1, bankrupt: 2, failed: 3 };

function tierOf(trials: readonly TrialResult[], score: number | null): number {
  if (trials.some(({ status }) => status === "failed")) return TIERS.failed;
  if (trials.some(({ status }) => status === "bankrupt")) return TIERS.bankrupt;
  return score === null ? TIERS.unscored : TIERS.scored;
}

function medianOf(values: readonly (number | null | undefined)[]): number {
  const defined = values.filter((value) => typeof value === "number");
  return defined.length === 1 ? defined[0] : quantile(defined, 0.5);
}

function medianMetrics(trials: readonly { metrics: Metrics }[]): Metrics {
  if (trials.length === 1) return trials[0].metrics;
  return Object.fromEntries(
    METRIC_NAMES.map((name) => [name, finiteOrNull(medianOf(trials.map(({ metrics }) => metrics[name])))]),
  ) as Metrics;
}

/**
 * The deflated Sharpe ratio of the first of `finishers`. Each candidate counts as one trial, with the median of its
 * repeats.
 */
function deflateWinner(finishers: readonly TrialResult[][], tried: number): number | null {
  const sharpeOf = (own: TrialResult[]) =>
    medianOf(own.map(({ metrics, periodsPerYear }) => metrics?.sharpe && metrics.sharpe / Math.sqrt(periodsPerYear)));
  const sharpes = Float64Array.from(finishers, sharpeOf);
  const [winner] = finishers;
  return deflatedSharpeRatio({
    sharpe: sharpes[0],
    observations: medianOf(winner.map(({ bars }) => bars)),
    skewness: medianOf(winner.map(({ shape }) => shape?.skewness)),
    kurtosis: medianOf(winner.map(({ shape }) => shape?.kurtosis)),
    trials: tried,
    trialVariance: standardDeviation(sharpes.filter(Number.isFinite)) ** 2 || 0,
  });
}

function meanOverfitting(finishers: readonly TrialResult[][]): number | null {
  const repeats = finishers[0].length;
  const tested = Math.min(repeats, MOST_REPEATS_TESTED);
  let total = 0;
  for (let i = 0; i < tested; i++) {
    const repeat = Math.floor((i * repeats) / tested);
    total += overfittingProbability(finishers.flatMap((own) => own[repeat].shape?.blocks ?? [])) ?? Number.NaN;
  }
  return finiteOrNull(total / tested);
}

function isFirstOfKind({ code }: Warning, i: number, all: readonly Warning[]): boolean {
  return all.findIndex((other) => other.code === code) === i;
}

function sumUpWarnings(results: readonly TrialResult[]): Warning[] {
  const kinds = new Map<string, { first: Warning; trials: number }>();
  for (const warning of results.flatMap(({ warnings }) => warnings.filter(isFirstOfKind))) {
    const kind = kinds.get(warning.code) ?? { first: warning, trials: 0 };
    kinds.set(warning.code, { ...kind, trials: kind.trials + 1 });
  }
  return [...kinds.values()].map(({ first, trials }) => ({
    code: first.code,
    message: `In ${count(trials, "trial")} of ${results.length}${trials > 1 ? ", such as this" : ""}: ${first.message}`,
  }));
}
