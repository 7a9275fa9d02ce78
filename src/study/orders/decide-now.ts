// The decision that `orders` acts on, given what the account holds.

import type { PolicyPlan } from "../../engine/plan.js";
import { picksParts } from "../../engine/policy.js";
import { byAsset, type Decision, decide, openWindow, type PartDecisions } from "../../engine/walk.js";
import { withWorkspace } from "../../numerics/workspace.js";
import { badStrategy } from "../../plugins/read-policies.js";
import { followBest } from "../choosing.js";
import { decideInTurn } from "../deciding.js";

/** A decision, and the position of its period in the schedule. */
export interface LatestDecision extends Decision {
  period: number;
}

/** The policy's decision in the last period of its schedule. For one that picks parts, the last in which it traded. */
export function* decideLatest(plan: PolicyPlan, held: ReadonlyMap<string, number>): Generator<void, LatestDecision> {
  const { policy, context, schedule } = plan;
  const { period, parts } = picksParts(policy)
    ? yield* followPicks(plan)
    : {
        period: schedule.periods.length - 1,
        parts: plan.parts.length > 0 ? yield* decideParts(plan.parts, held) : undefined,
      };
  const circumstances = {
    held: policy.needsHoldings ? held : undefined,
    holdsOn: policy.buysOnce && [...held.values()].some(Boolean),
    parts,
    explains: true,
  };
  const window = schedule.periods[period];
  return { ...withWorkspace(() => decide(context, openWindow(context, window), policy, circumstances)), period };
}

/** Its parts are walked through their whole history, since their returns decide the pick. */
function* followPicks(plan: PolicyPlan): Generator<void, { period: number; parts: PartDecisions }> {
  const decisions = yield* decideInTurn(plan.parts);
  const partsIn = followBest(plan, (part) => decisions.get(part) ?? []);
  let latest = { period: 0, parts: partsIn(0) };
  for (let period = 1; period < plan.schedule.periods.length && !latest.parts.failure; period++) {
    const parts = partsIn(period);
    // The pick in force is kept for the result.
    if (parts.targets || parts.failure) latest = { period, parts: { ...parts, pick: parts.pick ?? latest.parts.pick } };
  }
  return latest;
}

/**
 * The latest targets of a blend's parts. The holdings do not say which part owns what, so a part whose targets depend
 * on its own holdings is refused.
 */
function* decideParts(parts: readonly PolicyPlan[], held: ReadonlyMap<string, number>): Generator<void, PartDecisions> {
  const decisions: Decision[] = [];
  for (const part of parts) {
    const decision = yield* decideLatest(part, held);
    if (!decision.failure && (!decision.target || part.policy.limitsTrades))
      throw badStrategy(
        part.policy.spec.label,
        "its targets depend on its own holdings, which a part of a blend does not know. Run orders for it alone.",
      );
    decisions.push(decision);
  }
  return {
    targets: decisions.map(({ target = [] }, i) => byAsset(parts[i].assets, target)),
    warnings: decisions.flatMap(({ warnings }) => warnings),
    failure: decisions.find(({ failure }) => failure)?.failure,
  };
}
