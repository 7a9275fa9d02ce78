// Which assets a policy has: its own `symbols` or else the study's, and those that its keys name.
import type { SideData } from "../data/side-data.js";
import { type Policy, withParts } from "./policy.js";

type Tables = SideData["tables"];

function symbolsInFiles({ keys }: Policy, tables: Tables): string[] {
  return keys.files.flatMap(({ path, kind }) => (kind === "weights" ? tables[path].symbols : []));
}

/** What its own keys and files name to be held or compared. A limit on an asset does not count. */
export function namedHoldings(policy: Policy, tables: Tables): string[] {
  return [...policy.keys.ownSymbols, ...symbolsInFiles(policy, tables)];
}

/** Every symbol that it names, with those of the parts that decide within its window. */
export function namedSymbols(policy: Policy, tables: Tables): string[] {
  const policies = policy.hasSeparateParts ? [policy] : withParts(policy);
  return policies.flatMap((one) => [...one.keys.symbols, ...symbolsInFiles(one, tables)]);
}

/**
 * `base` is its own `symbols`, or else the study's. A policy with separate parts has their assets in place of `base`.
 */
export function assetsOf(
  policy: Policy,
  base: readonly string[],
  ofParts: readonly string[][],
  tables: Tables,
): string[] {
  return [...new Set([...(ofParts.length > 0 ? ofParts.flat() : base), ...namedSymbols(policy, tables)])];
}

/** All that must be loaded for it and its parts, besides the study's assets. */
export function symbolsToLoad(policy: Policy, tables: Tables): string[] {
  return withParts(policy).flatMap((one) => [...(one.keys.policy.symbols ?? []), ...namedSymbols(one, tables)]);
}

/** It holds what it names, as `fixed` does, and chooses nothing from its other assets. */
export function holdsWhatItNames({ estimates, keys }: Policy): boolean {
  const namesAny = keys.ownSymbols.length > 0 || keys.files.some(({ kind }) => kind === "weights");
  return namesAny && !estimates && !keys.hasOwnSpans;
}

/** Whether it, or a part of it, would have nothing to choose from without the study's assets. */
export function choosesFromStudy(policy: Policy): boolean {
  if (policy.keys.policy.symbols !== undefined) return false;
  return policy.hasSeparateParts ? policy.parts.some(choosesFromStudy) : !holdsWhatItNames(policy);
}

/** Whether the study's assets are among its own, or those of a part of it. */
export function hasStudyAssets(policy: Policy): boolean {
  if (policy.keys.policy.symbols !== undefined) return false;
  return !policy.hasSeparateParts || policy.parts.some(hasStudyAssets);
}

/** It reads calendar spans and no lookback, as `rotation` does. Its window is then those spans. */
export function isSpanRule({ keys, estimates }: Policy): boolean {
  return keys.hasOwnSpans && !estimates;
}
