// From what a user wrote to a policy that can decide.
import { existsSync } from "node:fs";
import { parse } from "node:path";
import { BUILT_IN_STRATEGIES } from "../../strategies/index.js";
import { InputError, messageOf } from "../common/errors.js";
import { orShippedExample } from "../common/package.js";
import { didYouMean, listSome, shiftDecimal } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import type { StrategyInput } from "../config/schema.js";
import { formatKeys, isPluginPath, parseKeys, splitSpec } from "../config/spec.js";
import type { SideData } from "../data/side-data.js";
import { createPolicy, type Policy, type StrategySpec, withParts } from "../engine/policy.js";
import type { AllocatingStrategy, Strategy } from "../engine/strategy.js";
import { limitsOutOfReach } from "../optimize/constraints/constraint-keys.js";
import type { GapHandling } from "../optimize/optimizer.js";
import { awaitWithin } from "../threads/interrupt.js";
import { guardFor } from "./guard.js";

/** Where a strategy's code is. An object in memory cannot be sent to another thread. */
export interface PolicyOptions {
  timeLimit: number;
  gaps?: GapHandling;
}

type LoadedSpec = Pick<Policy, "spec" | "strategy">;

export async function resolvePolicies(inputs: readonly StrategyInput[], options: PolicyOptions): Promise<Policy[]> {
  const policies: Policy[] = [];
  for (const { spec, strategy } of await readStrategies(inputs, options))
    policies.push(await loadPolicy(spec, options, strategy));
  return policies;
}

/** Finds each strategy and its keys, but does not check the keys. */
export async function readStrategies(
  inputs: readonly StrategyInput[],
  { timeLimit }: PolicyOptions,
): Promise<LoadedSpec[]> {
  const found: LoadedSpec[] = [];
  for (const input of inputs) {
    const { source, keys: given } = await readInput(input);
    const { label: chosen, ...keys } = given;
    const strategy = await loadStrategy(source, timeLimit);
    const tail = formatKeys(keys);
    const label = String(chosen ?? strategy.name + (tail && `:${tail}`));
    if (found.some((other) => other.spec.label === label)) {
      throw new InputError(`Two strategies are named ${label}. Remove one, or name it with label=NAME.`);
    }
    found.push({ spec: { source, keys, label }, strategy });
  }
  return found;
}

/** Checks the keys, but loads nothing that the policy needs to decide. */
export function checkPolicy({ spec, strategy }: LoadedSpec, { timeLimit, gaps }: PolicyOptions): Policy {
  const { source } = spec;
  const guard =
    source.kind === "built-in" ? undefined : guardFor(timeLimit, source.kind === "file" ? source.path : undefined);
  try {
    return createPolicy(strategy, spec, { gaps, guard, findBuiltIn });
  } catch (error) {
    throw error instanceof InputError ? badStrategy(spec.label, error.message) : error;
  }
}

export async function loadPolicy(spec: StrategySpec, options: PolicyOptions, loaded?: Strategy): Promise<Policy> {
  const policy = checkPolicy(
    { spec, strategy: loaded ?? (await loadStrategy(spec.source, options.timeLimit)) },
    options,
  );
  if (!("setup" in policy.strategy)) await policy.setUp();
  else {
    await awaitWithin(options.timeLimit, () => policy.setUp()).catch((error) => {
      throw badStrategy(spec.label, `its setup failed: ${messageOf(error)}`);
    });
  }
  return policy;
}

function findBuiltIn(text: string): LoadedSpec {
  const { head, tail } = splitSpec(text);
  if (isPluginPath(head))
    throw new InputError("only a built-in strategy can be a part. Call the plugin's code from your own.");
  return {
    strategy: builtInNamed(head),
    spec: { source: { kind: "built-in", name: head }, keys: parseKeys(tail), label: text },
  };
}

export function badStrategy(label: string, message: string): InputError {
  return new InputError(`Strategy ${label}: ${message}`);
}

export function staysOnMainThread({ needsHoldings, spec }: Policy): boolean {
  return needsHoldings || spec.source.kind === "object";
}

/** What another thread needs to prepare the policy again, if one may run it. */
export function portableSpec(policy: Policy): StrategySpec | undefined {
  return staysOnMainThread(policy) ? undefined : policy.spec;
}

export function symbolsInFiles({ keys }: Policy, { tables }: SideData): string[] {
  return keys.files.flatMap(({ path, kind }) => (kind === "weights" ? tables[path].symbols : []));
}

const FIELDS = [
  "name",
  "description",
  "defaults",
  "options",
  "stateless",
  "buysOnce",
  "needsWindow",
  "adjustToConstraints",
  "setup",
  "allocate",
  "objective",
] satisfies (keyof AllocatingStrategy | "objective")[];

/** Slips that would otherwise have no effect, in silence. */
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
  const messages = policies.flatMap(({ strategy }) =>
    Object.keys(strategy)
      .filter((field) => !(FIELDS as string[]).includes(field))
      .map(
        (field) =>
          `The strategy ${strategy.name} has a field "${field}", which walkfolio does not know.${didYouMean(field, FIELDS)}`,
      ),
  );
  return [...new Set(messages)].map((message) => ({ code: "unknown-field", message }));
}

/** Refuses keys that name a symbol which the data lacks, since a mistyped one would silently have no effect. */
export function checkNamedSymbols(policies: readonly Policy[], symbols: readonly string[], side: SideData): void {
  for (const policy of policies) {
    const { spec } = policy;
    const unknown = withParts(policy)
      .flatMap((part) => [...part.keys.symbols, ...symbolsInFiles(part, side)])
      .filter((symbol) => !symbols.includes(symbol));
    if (unknown.length === 0) continue;
    const hint = didYouMean(unknown[0], symbols) || ` It has ${listSome(symbols)}.`;
    throw badStrategy(spec.label, `there is no ${listSome(unknown)} in the data.${hint}`);
  }
}

async function readInput(input: StrategyInput): Promise<Omit<StrategySpec, "label">> {
  if (typeof input === "string") {
    const { head, tail } = splitSpec(input);
    try {
      return {
        source: isPluginPath(head) ? { kind: "file", path: orShippedExample(head) } : { kind: "built-in", name: head },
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
    const { checkStrategy } = await import("./load.js");
    return { source: { kind: "object", strategy: checkStrategy(plugin, "A strategy") }, keys };
  }
  const text = plugin ?? name;
  if (typeof text !== "string" || (plugin !== undefined && name !== undefined)) {
    throw new InputError("Each strategy needs either a name or a plugin. Use label to name it in the results.");
  }
  const named = await readInput(text);
  return { source: named.source, keys: { ...named.keys, ...keys } };
}

async function loadStrategy(source: StrategySpec["source"], timeLimit: number): Promise<Strategy> {
  if (source.kind === "object") return source.strategy;
  if (source.kind === "file") return (await import("./load.js")).loadPlugin(source.path, timeLimit);
  return builtInNamed(source.name);
}

function builtInNamed(wanted: string): Strategy {
  const strategy = BUILT_IN_STRATEGIES.find(({ name }) => name === wanted);
  if (strategy !== undefined) return strategy;
  const names = BUILT_IN_STRATEGIES.map(({ name }) => name);
  const isFile = existsSync(wanted) || parse(wanted).dir !== "";
  const isList = /[, ]/.test(wanted);
  const hint = isFile
    ? " A plugin's name must end in .ts, .js or .mjs."
    : isList
      ? " Repeat --strategy for each one."
      : didYouMean(wanted, names);
  throw new InputError(`Unknown strategy "${wanted}".${hint} "walkfolio strategies" lists them.`);
}
