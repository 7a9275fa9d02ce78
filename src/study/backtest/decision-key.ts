import { digestOf } from "../../common/exact-json.js";
import { oncePer } from "../../common/reuse.js";
import { fingerprint } from "../../data/panel.js";
import type { Market } from "../../engine/market.js";
import type { PolicyPlan } from "../../engine/plan.js";
import { withParts } from "../../engine/policy.js";

const pricesOf = oncePer((market: Market) => fingerprint(market.yields ? { ...market, yields: undefined } : market));

/**
 * A hash of all that a plan's decisions depend on, for reusing them. Money, costs and taxes count only for a policy
 * that reads its holdings. Undefined for a plugin, whose code may change at any time.
 */
export function decisionKey({ policy, context, schedule, rules }: PolicyPlan): string | undefined {
  if (withParts(policy).some(({ spec }) => spec.source.kind !== "built-in")) return undefined;
  const { market, side, inflation, benchmark, ...rest } = context;
  const { flows, tables, groups, fundamentals } = side;
  const { band: _band, fee: _fee, flowsTo: _flowsTo, ...keys } = policy.spec.keys;
  return digestOf([
    [policy.spec.source, keys, schedule],
    [pricesOf(market), rest, tables, groups, fundamentals, policy.needsBenchmark ? benchmark?.prices : null],
    policy.needsHoldings ? [rules, flows, inflation, fingerprint(market)] : null,
  ]);
}
