// Warns of mistakes in a policy that would otherwise go unnoticed.
import { didYouMean, shiftDecimal } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import { type Policy, withParts } from "../engine/policy.js";
import type { AllocatingStrategy } from "../engine/strategy.js";
import { limitsOutOfReach } from "../optimize/constraints/constraint-keys.js";

const FIELDS = [
  "name",
  "description",
  "defaults",
  "options",
  "stateless",
  "buysOnce",
  "needsWindow",
  "adjustToConstraints",
  "picksParts",
  "setup",
  "allocate",
  "objective",
] satisfies (keyof AllocatingStrategy | "objective")[];

export function warnOfSlips(policies: readonly Policy[]): Warning[] {
  return [...warnOfUnknownFields(policies), ...warnOfIdleLimits(policies)];
}

/** A plugin may ask a solver for short positions or leverage of its own, so it is not judged. */
function warnOfIdleLimits(policies: readonly Policy[]): Warning[] {
  const messages = policies
    .flatMap(withParts)
    .filter(({ spec, parts }) => spec.source.kind === "built-in" && parts.length === 0)
    .flatMap(({ keys }) => limitsOutOfReach(keys.common))
    .map(([key, value]) => `${key}=${value} limits nothing. For ${value}%, write ${shiftDecimal(value, -2)}.`);
  return [...new Set(messages)].map((message) => ({ code: "idle-limit", message }));
}

function warnOfUnknownFields(policies: readonly Policy[]): Warning[] {
  const messages = policies.flatMap(withParts).flatMap(({ strategy }) =>
    Object.keys(strategy)
      .filter((field) => !(FIELDS as string[]).includes(field))
      .map(
        (field) =>
          `The strategy ${strategy.name} has a field "${field}", which walkfolio does not know.${didYouMean(field, FIELDS)}`,
      ),
  );
  return [...new Set(messages)].map((message) => ({ code: "unknown-field", message }));
}
