// From what a user wrote to a policy as a value, with its files read and its code loaded.

import { parse } from "node:path";
import * as z from "zod";
import { BUILT_IN_STRATEGIES } from "../../strategies/index.js";
import { InputError, messageOf } from "../common/errors.js";
import { identityOfFile } from "../common/files.js";
import { plainValue, type Respell, symbolList, withSymbolsSpelled } from "../common/options.js";
import { orShippedExample } from "../common/package.js";
import { didYouMean } from "../common/text.js";
import { type StrategyInput, walkFields } from "../config/schema.js";
import { formatKeys, isPluginPath, isPolicyPath, parseKeys, splitSpec } from "../config/spec.js";
import { expandSymbols, isShippedList } from "../data/cache/symbol-lists.js";
import { type LoadedSpec, type PolicySpec, picksParts } from "../engine/policy.js";
import { policyKeys } from "../engine/policy-keys.js";
import type { Strategy } from "../engine/strategy.js";
import { fieldsOf, ownSchemaOf } from "../engine/strategy-keys.js";
import { partsNamed, variantsOf } from "./parts.js";
import { pathOfPolicy, readPolicyFile, shippedPolicyNames } from "./policy-files.js";

export interface ReadOptions {
  timeLimit: number;
  /** Hears of each file before it is read or run, and may refuse it by throwing. */
  onPath?(path: string): void;
  /** Gives a symbol the spelling that the data has. */
  respell?: Respell;
}

type Keys = Record<string, unknown>;

/** How deep parts, and files that name other files, may nest. */
const DEEPEST = 5;

export function badStrategy(label: string, message: string): InputError {
  return new InputError(`Strategy ${label}: ${message}`);
}

/** Finds each strategy, its keys and its parts, but does not check the keys. */
export async function readPolicies(inputs: readonly StrategyInput[], options: ReadOptions): Promise<LoadedSpec[]> {
  const found: LoadedSpec[] = [];
  for (const input of inputs) {
    const loaded = await readPolicy(input, options, []);
    const { label } = loaded.spec;
    if (found.some((other) => other.spec.label === label))
      throw new InputError(`Two strategies are named ${label}. Remove one, or name it with label=NAME.`);
    found.push(loaded);
  }
  return found;
}

/**
 * `within` lists the enclosing policies, to find loops and deep nesting: each one's file identity, or "" if it has no
 * file.
 */
async function readPolicy(input: StrategyInput, options: ReadOptions, within: readonly string[]): Promise<LoadedSpec> {
  const { source, name, keys, written, files } = await readInput(input, options, within);
  const strategy = await loadStrategy(source, options);
  const { label: chosen, ...shown } = written;
  const { label: _label, ...given } = keys;
  const tail = formatKeys(shown);
  const label = String(chosen ?? (name ?? strategy.name) + (tail && `:${tail}`));
  const own = "objective" in strategy ? {} : ownSchemaOf(strategy).shape;
  const ofStudy = Object.keys(given).find((key) => isStudyKey(key, strategy));
  if (ofStudy)
    throw badStrategy(label, `${ofStudy} is a key of the study, and holds for all its policies. Give it there.`);
  const listed = "symbols" in own ? given : withListsRead(given, options);
  const spec = { source, keys: plainKeys(strategy, listed, label, options), label, parts: [] };
  return withPartsRead({ spec, strategy, parts: [] }, options, [...within, ...(files.length > 0 ? files : [""])]);
}

/** Turns values such as "5%" into plain ones, so that results record those and other threads need not parse them. */
function plainKeys(strategy: Strategy, keys: Keys, label: string, { respell }: ReadOptions): Keys {
  try {
    const fields = fieldsOf(strategy, keys);
    const plain = plainValue(z.object(fields), keys);
    return respell ? withSymbolsSpelled(fields, plain, respell) : plain;
  } catch (error) {
    throw error instanceof InputError ? badStrategy(label, error.message) : error;
  }
}

function isStudyKey(key: string, strategy: Strategy): boolean {
  const isOwn = !("objective" in strategy) && key in ownSchemaOf(strategy).shape;
  return Object.hasOwn(walkFields, key) && !isOwn && !Object.hasOwn(policyKeys, key);
}

async function withPartsRead(loaded: LoadedSpec, options: ReadOptions, within: readonly string[]): Promise<LoadedSpec> {
  const { spec, strategy } = loaded;
  const { parts: inputs, grid } = partsNamed(strategy, spec.keys);
  if (inputs.length > 0 && within.length > DEEPEST)
    throw new InputError(`Parts nest more than ${DEEPEST} deep. Flatten them.`);
  const listed: LoadedSpec[] = [];
  for (const input of inputs) listed.push(await readPolicy(input, options, within));
  const parts = grid ? [] : listed;
  for (const { part, values } of grid ? variantsOf(listed, grid) : []) {
    const tail = formatKeys(values);
    const label = part.spec.label + (tail && `${part.spec.label.includes(":") ? "," : ":"}${tail}`);
    // Each gets its own copy of a plugin's variables.
    const fresh = await loadCode({ ...part.spec, label }, options);
    parts.push(await withKeys(fresh, withListsRead(values, options), options, within));
  }
  const labels = parts.map((part) => part.spec.label);
  const repeated = labels.find((label, i) => labels.indexOf(label) < i);
  if (repeated !== undefined && picksParts(loaded))
    throw new InputError(`Two parts are named ${repeated}. Remove one, or name it with label=NAME.`);
  return { strategy, parts, spec: { ...spec, parts: parts.map((part) => part.spec) } };
}

/** The same policy with some keys replaced, or removed where the value is undefined. */
export async function withKeys(
  loaded: LoadedSpec,
  changes: Keys,
  options: ReadOptions,
  within: readonly string[] = [],
): Promise<LoadedSpec> {
  const { spec, strategy } = loaded;
  const entries = Object.entries(withChanges(spec.keys, changes)).filter(([, value]) => value !== undefined);
  const keys = plainKeys(strategy, Object.fromEntries(entries), spec.label, options);
  const changed = { ...loaded, spec: { ...spec, keys } };
  const [before, after] = [spec.keys, keys].map((given) => JSON.stringify(partsNamed(strategy, given)));
  return before === after ? changed : withPartsRead(changed, options, [...within, ""]);
}

/** Lists are spelled out, so that the policy means the same on a machine without them. */
function withListsRead(keys: Keys, { onPath }: ReadOptions): Keys {
  const items = symbolList.safeParse(keys.symbols).data ?? [];
  const lists = items.filter((item) => item.startsWith("@")).map((item) => item.slice(1));
  for (const list of lists) if (!isShippedList(list)) onPath?.(list);
  return lists.length > 0 ? { ...keys, symbols: expandSymbols(items) } : keys;
}

interface Written {
  source: PolicySpec["source"];
  /** Of a policy in a file. */
  name?: string;
  keys: Keys;
  /** Those of the keys that are not from a file. */
  written: Keys;
  /** The identities of the files that it came through. */
  files: string[];
}

async function readInput(input: StrategyInput, options: ReadOptions, within: readonly string[]): Promise<Written> {
  if (typeof input === "string") {
    const { head } = splitSpec(input);
    const named = head.startsWith("@") ? await readNamed(head, options, within) : undefined;
    const { keys } = splitWithKeys(input, named?.keys);
    const source = named?.source ?? sourceOf(head);
    return { files: [], ...named, source, keys: withChanges(named?.keys, keys), written: keys };
  }
  const { name, plugin, ...keys } = ("allocate" in input || "objective" in input ? { plugin: input } : input) as Keys;
  if (typeof plugin === "object") {
    const { checkStrategy } = await import("./load.js");
    return {
      source: { kind: "object", strategy: checkStrategy(plugin, "A strategy") },
      keys,
      written: keys,
      files: [],
    };
  }
  const text = plugin ?? name;
  if (typeof text !== "string" || (plugin !== undefined && name !== undefined)) {
    throw new InputError("Each strategy needs either a name or a plugin. Use label to name it in the results.");
  }
  const named = await readInput(text, options, within);
  return { ...named, keys: withChanges(named.keys, keys), written: { ...named.written, ...keys } };
}

/** Changing these keys does not change a published rule. */
const BESIDE_THE_RULE = ["label", "fee", "flowsTo"];

/** Applies `changes` to a policy's keys. If they change the rule, its date of publication no longer applies. */
function withChanges({ published, ...keys }: Keys = {}, changes: Keys): Keys {
  const isSame = Object.keys(changes).every((key) => BESIDE_THE_RULE.includes(key));
  return { ...(isSame && published !== undefined && { published }), ...keys, ...changes };
}

async function readNamed(name: string, options: ReadOptions, within: readonly string[]): Promise<Written> {
  const path = pathOfPolicy(name);
  if (isPolicyPath(name)) options.onPath?.(path);
  const identity = identityOfFile(path);
  if (within.includes(identity)) throw new InputError(`${name} names itself, directly or through a part. Remove that.`);
  if (within.length > DEEPEST) throw new InputError(`Policies name each other more than ${DEEPEST} deep, at ${name}.`);
  const inFile = await readInput(await readPolicyFile(path), options, [...within, identity]);
  const shown = inFile.written.label ?? (isPolicyPath(name) ? `@${parse(path).name}` : name.toLowerCase());
  return { ...inFile, name: String(shown), files: [identity, ...inFile.files] };
}

function splitWithKeys(text: string, base?: Keys): { head: string; keys: Keys } {
  const { head, tail } = splitSpec(text);
  try {
    return { head, keys: parseKeys(tail, base) };
  } catch (error) {
    throw badStrategy(text, messageOf(error));
  }
}

function sourceOf(head: string): PolicySpec["source"] {
  return isPluginPath(head) ? { kind: "file", path: orShippedExample(head) } : { kind: "built-in", name: head };
}

/** The code of a policy that has come from another thread. Each call runs a plugin's file afresh. */
export async function loadCode(spec: PolicySpec, options: ReadOptions): Promise<LoadedSpec> {
  const parts: LoadedSpec[] = [];
  for (const part of spec.parts) parts.push(await loadCode(part, options));
  return { spec, strategy: await loadStrategy(spec.source, options), parts };
}

async function loadStrategy(source: PolicySpec["source"], { timeLimit, onPath }: ReadOptions): Promise<Strategy> {
  if (source.kind === "object") return source.strategy;
  if (source.kind === "built-in") return builtInNamed(source.name);
  onPath?.(source.path);
  return (await import("./load.js")).loadPlugin(source.path, timeLimit);
}

/** For `window.weightsOf`, in the middle of a decision. */
export function findBuiltIn(text: string): LoadedSpec {
  const { head, keys } = splitWithKeys(text);
  if (isPluginPath(head) || head.startsWith("@"))
    throw new InputError(`${text}: window.weightsOf takes only a built-in strategy. Use blend, or import the plugin.`);
  const strategy = builtInNamed(head);
  const named = partsNamed(strategy, keys);
  if (named.grid || named.parts.some((part) => typeof part !== "string"))
    throw new InputError(`${text}: window.weightsOf takes parts only as specs, and no grid.`);
  const parts = named.parts.map((part) => findBuiltIn(String(part)));
  return { strategy, parts, spec: { source: sourceOf(head), keys, label: text, parts: parts.map(({ spec }) => spec) } };
}

function builtInNamed(wanted: string): Strategy {
  const strategy = BUILT_IN_STRATEGIES.find(({ name }) => name === wanted);
  if (strategy !== undefined) return strategy;
  throw new InputError(`Unknown strategy "${wanted}".${hintFor(wanted)} "walkfolio strategies" lists them.`);
}

function hintFor(wanted: string): string {
  if (isPolicyPath(`@${wanted}`)) return ` For a policy in a file, write @${wanted}.`;
  if (/[./\\]/.test(wanted)) return " A plugin's name must end in .ts, .js or .mjs.";
  if (/[, ]/.test(wanted)) return " Repeat --strategy for each one, and use label to name one in the results.";
  return didYouMean(wanted, [...BUILT_IN_STRATEGIES.map(({ name }) => name), ...shippedPolicyNames()]);
}
