// From what a user wrote to a policy that can decide.
import { existsSync } from "node:fs";
import { parse } from "node:path";
import { BUILT_IN_STRATEGIES } from "../../../strategies/index.js";
import { InputError, messageOf } from "../../common/errors.js";
import { didYouMean, listSome } from "../../common/text.js";
import { type Policy, preparePolicy } from "../../engine/policy.js";
import type { Strategy } from "../../engine/strategy.js";
import type { GapHandling } from "../../optimize/optimizer.js";
import type { StrategyInput } from "../config/schema.js";
import { guardFor } from "./guard.js";
import { formatKeys, isPluginPath, parseKeys, splitSpec } from "./spec.js";

/** Where a strategy's code is. An object in memory cannot be sent to another thread. */
export type StrategySource =
  { kind: "built-in"; name: string } | { kind: "file"; path: string } | { kind: "object"; strategy: Strategy };

/** A strategy as asked for, in a form that another thread can prepare again. */
export interface StrategyRecipe {
  source: StrategySource;
  keys: Record<string, unknown>;
  /** The name in results. */
  label: string;
}

export interface FoundStrategy extends StrategyRecipe {
  strategy: Strategy;
}

export interface StrategyEntry extends FoundStrategy {
  policy: Policy;
}

export interface EntrySettings {
  timeLimit: number;
  gaps?: GapHandling;
}

export async function resolveStrategies(
  inputs: readonly StrategyInput[],
  settings: EntrySettings,
): Promise<StrategyEntry[]> {
  const entries: StrategyEntry[] = [];
  for (const found of await readStrategies(inputs, settings))
    entries.push(await prepareEntry(found, settings, found.strategy));
  return entries;
}

/** Finds each strategy and its keys, but does not check the keys. */
export async function readStrategies(
  inputs: readonly StrategyInput[],
  { timeLimit }: EntrySettings,
): Promise<FoundStrategy[]> {
  const found: FoundStrategy[] = [];
  for (const input of inputs) {
    const { source, keys: given } = await readInput(input);
    const { label: chosen, ...keys } = given;
    const strategy = await loadStrategy(source, timeLimit);
    const tail = formatKeys(keys);
    const label = String(chosen ?? strategy.name + (tail && `:${tail}`));
    if (found.some((other) => other.label === label)) {
      throw new InputError(`Two strategies are named ${label}. Remove one, or name it with label=NAME.`);
    }
    found.push({ source, keys, strategy, label });
  }
  return found;
}

export async function prepareEntry(
  recipe: StrategyRecipe,
  { timeLimit, gaps }: EntrySettings,
  loaded?: Strategy,
): Promise<StrategyEntry> {
  const strategy = loaded ?? (await loadStrategy(recipe.source, timeLimit));
  const { source } = recipe;
  const guard =
    source.kind === "built-in" ? undefined : guardFor(timeLimit, source.kind === "file" ? source.path : undefined);
  try {
    return { ...recipe, strategy, policy: await preparePolicy(strategy, recipe.keys, { gaps, guard }) };
  } catch (error) {
    throw error instanceof InputError ? badStrategy(recipe.label, error.message) : error;
  }
}

export function badStrategy(label: string, message: string): InputError {
  return new InputError(`Strategy ${label}: ${message}`);
}

export function staysOnMainThread({ policy, source }: StrategyEntry): boolean {
  return policy.needsHoldings || source.kind === "object";
}

/** What another thread needs to prepare the entry again, if one may run it. */
export function portableRecipe(entry: StrategyEntry): StrategyRecipe | undefined {
  const { source, keys, label } = entry;
  return staysOnMainThread(entry) ? undefined : { source, keys, label };
}

/** Refuses keys that name a symbol which the data lacks, since a mistyped one would silently have no effect. */
export function checkNamedSymbols(entries: readonly StrategyEntry[], symbols: readonly string[]): void {
  for (const { label, policy } of entries) {
    const unknown = policy.keys.symbols.filter((symbol) => !symbols.includes(symbol));
    if (unknown.length === 0) continue;
    const hint = didYouMean(unknown[0], symbols) || ` It has ${listSome(symbols)}.`;
    throw badStrategy(label, `there is no ${listSome(unknown)} in the data.${hint}`);
  }
}

async function readInput(input: StrategyInput): Promise<Omit<StrategyRecipe, "label">> {
  if (typeof input === "string") {
    const { head, tail } = splitSpec(input);
    try {
      return {
        source: isPluginPath(head) ? { kind: "file", path: head } : { kind: "built-in", name: head },
        keys: parseKeys(tail),
      };
    } catch (error) {
      throw badStrategy(input, messageOf(error));
    }
  }
  const { name, plugin, ...keys } = ("allocate" in input || "objective" in input ? { plugin: input } : input) as Record<
    string,
    unknown
  >;
  if (typeof plugin === "object") {
    const { checkStrategy } = await import("./plugin.js");
    return { source: { kind: "object", strategy: checkStrategy(plugin, "A strategy") }, keys };
  }
  const spec = plugin ?? name;
  if (typeof spec !== "string" || (plugin !== undefined && name !== undefined)) {
    throw new InputError("Each strategy needs either a name or a plugin. Use label to name it in the results.");
  }
  const named = await readInput(spec);
  return { source: named.source, keys: { ...named.keys, ...keys } };
}

async function loadStrategy(source: StrategySource, timeLimit: number): Promise<Strategy> {
  if (source.kind === "object") return source.strategy;
  if (source.kind === "file") return (await import("./plugin.js")).loadPlugin(source.path, timeLimit);
  const strategy = BUILT_IN_STRATEGIES.find(({ name }) => name === source.name);
  if (strategy !== undefined) return strategy;
  const names = BUILT_IN_STRATEGIES.map(({ name }) => name);
  const isFile = existsSync(source.name) || parse(source.name).dir !== "";
  const isList = /[, ]/.test(source.name);
  const hint = isFile
    ? " A plugin's name must end in .ts, .js or .mjs."
    : isList
      ? " Repeat --strategy for each one."
      : didYouMean(source.name, names);
  throw new InputError(`Unknown strategy "${source.name}".${hint} "walkfolio strategies" lists them.`);
}
