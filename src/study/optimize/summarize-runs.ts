import type { Policy } from "../../engine/policy.js";
import type { PortfolioStatistics } from "../../evaluate/portfolio-statistics.js";
import { summarize } from "../../evaluate/summary.js";
import { finiteOrNull } from "../../numerics/descriptive.js";
import { gapBetween } from "../../optimize/optimizer.js";
import type { OptimizedStrategy } from "./result.js";
import type { Attempt, Outcome } from "./solutions.js";

const NO_STATISTICS: PortfolioStatistics = {
  mean: null,
  volatility: null,
  sharpe: null,
  var: null,
  historicalVar: null,
  cvar: null,
  rvar: null,
  riskMse: null,
  riskHhi: null,
  risk: null,
  riskRatio: null,
};

export function attemptsIn(outcomes: readonly Outcome[]): Attempt[] {
  return outcomes.filter((outcome): outcome is Attempt => !("failure" in outcome));
}

export function summarizeRuns(policy: Policy, outcomes: readonly Outcome[], date: string): OptimizedStrategy {
  const failed = outcomes.find((outcome) => "failure" in outcome);
  const attempts = failed ? [] : attemptsIn(outcomes);
  const { sense, optimum = Number.NaN, hasAbsoluteGap } = attempts.at(0) ?? {};
  const better = sense ?? "greatest";
  const gapOf = (value: number) => finiteOrNull(gapBetween(value, optimum, hasAbsoluteGap === true));

  const sign = sense === "least" ? 1 : sense === "greatest" ? -1 : 0;
  // A ratio is NaN when the portfolio has no risk, which beats any other run.
  const costOf = ({ objective }: Attempt) => (Number.isNaN(objective) ? Number.NEGATIVE_INFINITY : sign * objective);
  const best = attempts.toSorted((a, b) => costOf(a) - costOf(b) || 0).at(0);
  const values = attempts.map(({ objective }) => finiteOrNull(objective));
  const longest = attempts.reduce((most, { history }) => Math.max(most, history.length), 0);
  const progress = Array.from({ length: longest }, (_, iteration) => {
    const reached = attempts.map(({ history }) => history[Math.min(iteration, history.length - 1)]);
    return summarize(reached, better);
  });
  return {
    name: policy.spec.label,
    status: failed ? "failed" : "ok",
    error: failed ? { date, message: failed.failure.message } : null,
    solver: policy.solver ?? null,
    sense: sense ?? null,
    weights: best?.weights ?? {},
    objective: best ? finiteOrNull(best.objective) : null,
    optimum: finiteOrNull(optimum),
    gap: best ? gapOf(best.objective) : null,
    statistics: best?.statistics ?? NO_STATISTICS,
    riskContributions: best?.riskContributions ?? {},
    clustering: best?.clustering ?? null,
    runs: {
      count: attempts.length,
      objective: summarize(values, better),
      gap: summarize(
        values.map((value) => (value === null ? null : gapOf(value))),
        "least",
      ),
      seconds: summarize(
        attempts.map(({ seconds }) => seconds),
        "least",
      ),
      iterations: summarize(
        attempts.map(({ history }) => (history.length > 0 ? history.length - 1 : null)),
        "least",
      ),
      values,
      convergence: {
        best: progress.map((summary) => summary.best),
        median: progress.map((summary) => summary.median),
        worst: progress.map((summary) => summary.worst),
      },
    },
  };
}
