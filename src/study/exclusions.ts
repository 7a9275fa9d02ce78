// The assets that were left out of the policies' windows, and why.

import { InputError } from "../common/errors.js";
import { listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import { LONGEST_CLOSURE } from "../engine/bars.js";
import { type Exclusion, type ExclusionReason, eligibleAssets, listExclusions } from "../engine/eligibility.js";
import type { PolicyPlan } from "../engine/plan.js";
import { withParts } from "../engine/policy.js";
import { isSpanRule } from "../engine/policy-assets.js";
import { groupByWindows } from "./deciding.js";

interface LeftOut {
  excluded: Exclusion[];
  warnings: Warning[];
}

/** Eligibility concerns only the policies that estimate. Where their windows differ, each finding says whose it is. */
export function exclusionsOf(plans: readonly PolicyPlan[]): LeftOut {
  const labels = new Map(plans.flatMap((plan) => withParts(plan).map((part) => [part, plan.policy.spec.label])));
  const groups = groupByWindows(plans)
    .map((group) => group.filter(({ policy }) => policy.estimates || isSpanRule(policy)))
    .filter((group) => group.length > 0);
  const mostWindows = plans.reduce((most, { schedule }) => Math.max(most, schedule.periods.length), 0);
  if (groups.length === 1 && groups[0][0].schedule.periods.length === mostWindows) return leftOutOf(groups[0], "");

  const excluded: Exclusion[] = [];
  const raised = new Map<string, { warning: Warning; strategies: Set<string> }>();
  for (const group of groups) {
    const strategies = [...new Set(group.map((plan) => labels.get(plan) as string))];
    const own = leftOutOf(group, ` for ${listSome(strategies, 3)}`);
    const outOf = group[0].schedule.periods.length;
    excluded.push(...own.excluded.map((exclusion) => ({ ...exclusion, strategies, outOf })));
    for (const warning of own.warnings) {
      const id = JSON.stringify(warning);
      raised.set(id, { warning, strategies: new Set([...(raised.get(id)?.strategies ?? []), ...strategies]) });
    }
  }
  const warnings = [...raised.values()].map(({ warning, strategies }) =>
    strategies.size === new Set(labels.values()).size
      ? warning
      : { ...warning, message: `${listSome([...strategies], 3)}: ${warning.message}` },
  );
  return { excluded, warnings };
}

/** For policies with the same windows. For a policy that buys once, only the window of its purchase matters. */
function leftOutOf(group: readonly PolicyPlan[], forWhom: string): LeftOut {
  const [{ context, schedule }] = group;
  const { market, maxStale } = context;
  const { periods } = schedule;
  const excluded = listExclusions(context, periods);
  const warnings = exclusionWarnings(excluded, periods.length, maxStale);
  // A study in which no asset is ever eligible would report on cash.
  if (excluded.reduce((total, { windows }) => total + windows, 0) >= market.symbols.length * periods.length) {
    const reasons = warnings.map(({ message }) => message).join(" ");
    throw new InputError(`No asset is eligible${forWhom}. ${reasons} Change the dates or the lookback.`);
  }
  const buyers = group.filter(({ policy }) => policy.buysOnce).map(({ policy }) => policy.spec.label);
  if (buyers.length === 0 || periods.length === 1) return { excluded, warnings };

  const purchase = periods.find((period) => eligibleAssets(context, period).length > 0) ?? periods[0];
  const missed = listExclusions(context, [purchase]);
  if (buyers.length === group.length) {
    const [from, to] = [0, -1].map((place) => market.dates[periods.at(place)?.last ?? 0]);
    const forGood = missed.map((exclusion) => ({ ...exclusion, windows: periods.length, from, to }));
    return { excluded: forGood, warnings: exclusionWarnings(forGood, periods.length, maxStale) };
  }
  const symbols = missed.map(({ symbol }) => symbol);
  const message = `${listSome(buyers)} never bought what was left out at its one purchase, on ${market.dates[purchase.last]}: ${listSome(symbols, 8)}.`;
  return {
    excluded,
    warnings: symbols.length > 0 ? [...warnings, { code: "never-bought", message, symbols }] : warnings,
  };
}

export function describeReason(reason: ExclusionReason, maxStale: number): string {
  if (reason === "not-member") return "not in the universe";
  if (reason === "short-history") return "no price at the window's start";
  if (reason === "no-price") return `no price for over ${LONGEST_CLOSURE} days`;
  return `${maxStale < 1 ? `over ${Number((100 * maxStale).toPrecision(6))}% of` : "all"} returns zero or missing`;
}

export function groupByReason(exclusions: readonly Exclusion[]): [ExclusionReason, Exclusion[]][] {
  const reasons = [...new Set(exclusions.map(({ reason }) => reason))].sort();
  return reasons.map((reason) => [reason, exclusions.filter((exclusion) => exclusion.reason === reason)]);
}

function exclusionWarnings(exclusions: readonly Exclusion[], windows: number, maxStale: number): Warning[] {
  return groupByReason(exclusions).map(([reason, group]) => {
    const symbols = group.map(({ symbol }) => symbol);
    const where = group.every((exclusion) => exclusion.windows === windows) ? "" : " of some windows";
    const wayOut = reason === "stale" && maxStale < 1 ? " See --max-stale." : "";
    const message = `Left out${where} (${describeReason(reason, maxStale)}): ${listSome(symbols, 8)}.${wayOut}`;
    return { code: `excluded-${reason}`, message, symbols };
  });
}
