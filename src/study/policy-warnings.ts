// Where a policy does something other than its keys may seem to ask for.

import { dayNumber } from "../common/dates.js";
import { flagOf } from "../common/options.js";
import { isCalendarSpan } from "../common/spans.js";
import { count, listSome } from "../common/text.js";
import { type Warning, withoutRepeats } from "../common/warning.js";
import { formatValue } from "../config/spec.js";
import { firstBarFrom } from "../engine/calendar.js";
import { barsOf } from "../engine/lookback.js";
import { type PolicyPlan, rowDatesOf } from "../engine/plan.js";
import { picksParts, withParts } from "../engine/policy.js";
import { holdsWhatItNames, isSpanRule } from "../engine/policy-assets.js";
import { type PolicyKeys, policyKeys } from "../engine/policy-keys.js";

/** `given` are the study's values that are not its defaults. */
export function policyWarnings(plans: readonly PolicyPlan[], given: PolicyKeys): Warning[] {
  const all = plans.flatMap(withParts);
  const warnings = [
    ...all.flatMap(momentumOverLookback),
    ...all.flatMap(unusedSymbols),
    ...all.flatMap(unusedLookback),
    ...overriddenKeys(plans, given),
  ];
  if (plans[0].schedule.periods.length > 1)
    warnings.push(...all.flatMap(unusedKeysOfParts), ...plans.flatMap(lateRows), ...plans.flatMap(longLookback));
  return withoutRepeats(warnings);
}

/** A lookback such as `12m` becomes a number of bars, so it misses the month-ends that published rules compare. */
function momentumOverLookback({ policy, settings: { lookback } }: PolicyPlan): Warning[] {
  const { strategy, keys, spec } = policy;
  const ranksByWindow =
    (strategy.name === "dual-momentum" && keys.own.over === undefined) ||
    (keys.common.select.includes("momentum") && keys.common.over === undefined);
  const message = `${spec.label} takes growth over a fixed number of bars, since a lookback of ${lookback} does not follow the calendar. For calendar months, as published rules use, give it over=${lookback}.`;
  return ranksByWindow && isCalendarSpan(lookback) ? [{ code: "momentum-by-bars", message }] : [];
}

/** Its first decision was put off by a lookback of over twice the span that it ranks by. */
function longLookback({ policy, need, context, schedule }: PolicyPlan): Warning[] {
  const { over } = policy.keys.own;
  if (policy.strategy.name !== "dual-momentum" || !isCalendarSpan(over)) return [];
  const isHeldUp = schedule.periods[0].first === (need.latest?.bar ?? 0);
  const message = `${policy.spec.label} ranks over ${over}, yet waited for a lookback of ${count(need.lookback, "bar")}. Give it lookback=${over}.`;
  return isHeldUp && need.lookback > 2 * barsOf(over, context.periodsPerYear)
    ? [{ code: "long-lookback", message }]
    : [];
}

function unusedLookback({ policy }: PolicyPlan): Warning[] {
  const { keys, spec, needsLookback } = policy;
  const instead = picksParts(policy) ? "over, and its parts have their own" : "the spans of its score";
  const message = `lookback has no effect on ${spec.label}, which looks back by ${instead}.`;
  return keys.policy.lookback !== undefined && isSpanRule(policy) && !needsLookback
    ? [{ code: "overridden-key", message }]
    : [];
}

function unusedSymbols({ policy, need }: PolicyPlan): Warning[] {
  const symbols = (policy.keys.policy.symbols ?? []).filter((symbol) => !need.holdings.includes(symbol));
  const message = `${policy.spec.label} holds what its weights name, and so never ${listSome(symbols)} of its symbols. Change its weights instead.`;
  return holdsWhatItNames(policy) && symbols.length > 0 ? [{ code: "unused-symbols", message, symbols }] : [];
}

function overriddenKeys(plans: readonly PolicyPlan[], given: PolicyKeys): Warning[] {
  return Object.entries(given).flatMap(([key, value]) => {
    const own = plans.map(({ policy }) =>
      picksParts(policy) ? undefined : policy.keys.policy[key as keyof PolicyKeys],
    );
    const isOverridden = own.every((one) => one !== undefined && formatValue(one) !== formatValue(value));
    const message = `${flagOf(key, policyKeys[key as keyof PolicyKeys])} has no effect, since every policy has its own. To change one, add ${key}=${formatValue(value)} to its keys.`;
    return isOverridden ? [{ code: "overridden-key", message }] : [];
  });
}

/** A blend takes only its parts' targets, and takes them when it decides itself. */
function unusedKeysOfParts({ policy, settings, parts, context }: PolicyPlan): Warning[] {
  const { label } = policy.spec;
  if (picksParts(policy)) return unchargedFees(label, settings.fee, parts);
  return parts.flatMap(({ policy: part }) => {
    const { rebalance, optimize, band, fee, flowsTo } = part.keys.policy;
    const unused = Object.entries({ rebalance, optimize, band, fee, flowsTo })
      .filter(([key, value]) => value !== undefined && formatValue(value) !== formatValue(settings[key as "band"]))
      .map(([key, value]) => `${key}=${formatValue(value)}`);
    const messages = [
      unused.length > 0 &&
        `${label} takes only the targets of ${part.spec.label}, so the part's ${unused.join(" and ")} did not apply. Give that to the blend.`,
      "buysOnce" in part.strategy &&
        part.strategy.buysOnce &&
        settings.rebalance !== "never" &&
        `${label} trades back to the weights of ${part.spec.label} at each decision. To hold on, give the blend rebalance=never.`,
      rowDatesOf(part, context.side.tables).length > 0 &&
        settings.rebalance !== 1 &&
        `${label} reads the rows of ${part.spec.label} at its own decisions, not on their dates. Give the blend rebalance=1 and a band.`,
    ];
    return messages.flatMap((message) => (message ? [{ code: "part-keys-unused", message }] : []));
  });
}

function unchargedFees(label: string, fee: number | undefined, parts: readonly PolicyPlan[]): Warning[] {
  const others = parts
    .filter(({ settings }) => (settings.fee ?? 0) > (fee ?? 0))
    .map(({ policy }) => policy.spec.label);
  const message = `${label} ranks ${listSome(others, 3)} after a fee that it does not pay itself. Give it a fee of its own.`;
  return others.length > 0 ? [{ code: "part-keys-unused", message }] : [];
}

/** A row dated on a weekend or a holiday waits no longer than this for a daily bar. */
const MOST_DAYS_LATE = 7;

function lateRows({ policy, context: { market, side }, schedule }: PolicyPlan): Warning[] {
  const late = rowDatesOf(policy, side.tables).filter((date) => {
    const bar = firstBarFrom(market.dates, date);
    return bar > schedule.periods[0].last && market.days[bar] - dayNumber(date) > MOST_DAYS_LATE;
  });
  const message = `${policy.spec.label} acted over a week late on ${count(late.length, "row")} dated between two bars: ${listSome(late, 3)}. Date each row on a bar, or use daily prices.`;
  return late.length > 0 ? [{ code: "late-rows", message }] : [];
}
