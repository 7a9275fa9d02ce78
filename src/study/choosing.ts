// `choose`: ranks its parts by what they have earned so far, and follows the best.

import type { Span } from "../common/spans.js";
import { returnsOf } from "../engine/account/statement.js";
import { Trader } from "../engine/account/trader.js";
import { startOfSpan } from "../engine/calendar.js";
import { cashReturnsBetween } from "../engine/context.js";
import type { PolicyPlan } from "../engine/plan.js";
import { byAsset, type Decision, type PartDecisions, type PartPick } from "../engine/walk.js";
import { bestOf, computeMetrics, type MetricName } from "../evaluate/metrics.js";

/** Runs a part in its own account, up to a given close and no further, so that a pick cannot see later returns. */
class Follower {
  readonly trader: Trader;
  /** The decision of the last period that it has reached. */
  decision: Decision | undefined;
  #period = 0;
  #rebalance = 0;
  readonly #decisions: readonly Decision[];

  constructor(
    readonly plan: PolicyPlan,
    decisions: readonly Decision[],
  ) {
    this.#decisions = decisions;
    this.trader = new Trader(plan);
  }

  /** Makes its decisions up to that close. True if one at that very close ordered a trade. */
  advanceTo(bar: number): boolean {
    const { periods } = this.plan.schedule;
    while (this.#period < this.#decisions.length && periods[this.#period].rebalances[this.#rebalance] <= bar) {
      const period = periods[this.#period];
      this.decision = this.#decisions[this.#period];
      this.trader.follow({ ...period, rebalances: [period.rebalances[this.#rebalance++]] }, this.decision);
      if (this.#rebalance === period.rebalances.length) [this.#period, this.#rebalance] = [this.#period + 1, 0];
    }
    this.trader.advanceTo(bar);
    return this.trader.lastOrder === bar;
  }

  returnsSince(bar: number): Float64Array {
    return returnsOf(this.trader.account.journal, bar);
  }

  /** The metric over the span up to `bar`. Undefined if the part is bankrupt or the metric has no value. */
  scoreOver(span: Span, metric: MetricName, bar: number): number | undefined {
    const { context } = this.plan;
    const { market, periodsPerYear } = context;
    if (this.trader.account.isBankrupt) return undefined;
    const start = startOfSpan(market.dates, bar, span);
    const record = {
      closes: market.dates.slice(start, bar + 1),
      returns: this.returnsSince(start),
      riskFree: cashReturnsBetween(context, start, bar),
      periodsPerYear,
      traded: 0,
      costs: 0,
    };
    return computeMetrics(record)[metric] ?? undefined;
  }
}

/**
 * Returns a function that gives what the picked parts hold in a period. Periods must be asked for in order. There are
 * no targets in a period without a pick or a trade.
 */
export function followBest(
  { policy, schedule, parts, pickBars }: PolicyPlan,
  decisionsOf: (part: PolicyPlan) => readonly Decision[],
): (period: number) => PartDecisions {
  const { by, over, top } = policy.keys.own as { by: MetricName; over: Span; top: number };
  const followers = parts.map((part) => new Follower(part, decisionsOf(part)));
  const sign = bestOf(by) === "least" ? -1 : 1;
  let picked: { since: number; followers: Follower[] } = { since: 0, followers: [] };

  const pickAt = (bar: number): PartPick => {
    const ranked = followers
      .map((follower) => ({ follower, score: follower.scoreOver(over, by, bar) }))
      .sort(
        (a, b) =>
          Number(a.score === undefined) - Number(b.score === undefined) || sign * ((b.score ?? 0) - (a.score ?? 0)),
      );
    const solvent = ranked.filter(({ follower }) => !follower.trader.account.isBankrupt);
    picked = { since: bar, followers: solvent.slice(0, top).map(({ follower }) => follower) };
    return {
      parts: picked.followers.map(({ plan }) => plan.policy.spec.label),
      scores: Object.fromEntries(ranked.map(({ follower, score }) => [follower.plan.policy.spec.label, score ?? null])),
    };
  };

  return (index) => {
    const bar = schedule.periods[index].last;
    const trading = followers.filter((follower) => follower.advanceTo(bar));
    const failed = followers.find(({ decision }) => decision?.failure);
    if (failed?.decision?.failure) {
      const { failure } = failed.decision;
      return { warnings: [], failure: { ...failure, message: `${failed.plan.policy.spec.label}: ${failure.message}` } };
    }
    const pick = pickBars?.has(bar) ? pickAt(bar) : undefined;
    const moving = picked.followers.filter((follower) => pick || trading.includes(follower));
    if (!pick && moving.length === 0) return { warnings: [] };
    const shares = sharesOf(picked.followers, picked.since);
    return {
      targets: followers.map((follower) => {
        const share = shares.get(follower);
        return share
          ? byAsset(
              follower.plan.assets,
              follower.trader.intendedWeights().map((weight) => share * weight),
            )
          : NOTHING;
      }),
      warnings: moving.flatMap(({ decision }) => decision?.warnings ?? []),
      pick,
      // The band of `choose` applies only when it picks. In between, it trades whenever the picked parts do.
      isForced: !pick,
    };
  };
}

const NOTHING: ReadonlyMap<string, number> = new Map();

/** Each picked part's share: its growth since the pick / the sum of those growths. */
function sharesOf(followers: readonly Follower[], since: number): Map<Follower, number> {
  const growths = followers.map((follower) =>
    follower.returnsSince(since).reduce((growth, value) => growth * (1 + value), 1),
  );
  const total = growths.reduce((all, growth) => all + growth, 0);
  return new Map(followers.map((follower, i) => [follower, growths[i] / total || 0]));
}
