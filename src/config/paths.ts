// Every path in a study's keys, for those who must move, resolve or protect them.
import { existsSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { BUILT_IN_STRATEGIES } from "../../strategies/index.js";
import { isUnclear, metaOf, numberIn, plainValue, yearlyFraction } from "../common/options.js";
import { namesSeries } from "../data/providers/names.js";
import { commonKeys, ownSchemaOf } from "../engine/strategy-keys.js";
import { configFields } from "./schema.js";
import { formatKeys, isPluginPath, isPolicyPath, parseKeys, quoteValue, splitSpec } from "./spec.js";

type Keys = Record<string, unknown>;

/** `isOptional` marks text that is a path only if such a file exists: a symbol, or the name of a shipped list. */
export type Locate = (path: string, isOptional: boolean) => string;

/** The paths in a file start from its own folder. */
export function relativeTo(file: string): Locate {
  return (path, isOptional) => {
    const located = isAbsolute(path) ? path : join(dirname(file), path);
    return isOptional && !existsSync(located) ? path : located;
  };
}

let isVisible: (path: string) => boolean = () => true;

/** Makes `namesFile`, on this thread, treat every file that is not permitted as if it did not exist. */
export function seeOnly(isPermitted: typeof isVisible): void {
  isVisible = isPermitted;
}

/** For a key that takes a file or a symbol. */
export function namesFile(given: string): boolean {
  const isFile = isVisible(given) && existsSync(given) && statSync(given).isFile();
  return isFile || /\.(csv|tsv|gz|xlsx|txt|zip|json|parquet)$/i.test(given);
}

/** The same keys, with each path as `locate` gives it. They need not have been checked yet. */
export function mapPaths(config: Keys, locate: Locate): Keys {
  return mapValues(config, (value, key) => {
    if (key === "strategies") return mapEach(value, (item) => locateInStrategy(item, locate));
    if (key === "grid" && isKeys(value))
      return mapValues(value, (values, name) => mapEach(values, (one) => locateInKeys({ [name]: one }, locate)[name]));
    return locateInKeys({ [key]: value }, locate, {})[key];
  });
}

/** The same keys, meaning the same in every folder. */
export function withAbsolutePaths(config: Keys): Keys {
  return mapPaths(config, (path, isOptional) => (isOptional && !existsSync(path) ? path : resolve(path)));
}

/** The keys that take a provider's series in place of a file. */
const SERIES_KEYS = ["fx", "factors", "inflation", "series"];

function locateInKeys(keys: Keys, locate: Locate, strategyFields = fileKeys()): Keys {
  return mapValues(keys, (value, key) => {
    const meta = Object.hasOwn(configFields, key) ? metaOf(configFields[key as keyof typeof configFields]) : {};
    const one = (item: unknown): unknown => {
      if (typeof item !== "string") return key === "series" && isKeys(item) ? mapValues(item, one) : item;
      if (key === "symbols") return locateLists(item, locate);
      if (key === "series" && item.includes("=") && !isKeys(value))
        return item.replace(/(?<==).+/s, (path) => locate(path, namesSeries(path)));
      if (meta.kind === "rate" && spellsRate(item)) return item;
      if (item === "-" || (key === "fundamentals" && item === "yahoo")) return item;
      if (meta.path === "maybe" || (SERIES_KEYS.includes(key) && namesSeries(item))) return locate(item, true);
      return meta.path || Object.hasOwn(strategyFields, key) ? locate(item, false) : item;
    };
    return mapEach(value, one);
  });
}

function spellsRate(text: string): boolean {
  return isUnclear(yearlyFraction, text) || numberIn(String(plainValue(yearlyFraction, text))) !== undefined;
}

/** The keys of the built-in strategies that may name a file. */
export function fileKeys(strategies = BUILT_IN_STRATEGIES): Keys {
  const fields = [
    commonKeys,
    ...strategies.flatMap((strategy) => ("objective" in strategy ? [] : [ownSchemaOf(strategy).shape])),
  ];
  return Object.fromEntries(fields.flatMap(Object.entries).filter(([, field]) => metaOf(field).file));
}

function locateLists(symbols: string, locate: Locate): string {
  return symbols.replace(/(?<=(?:^|\+)@)[^+]+/g, (list) => locate(list, true));
}

/** A spec, or a set of keys with `name` or `plugin`. */
export function locateInStrategy(item: unknown, locate: Locate): unknown {
  if (typeof item === "string") {
    const { head, tail } = splitSpec(item);
    const keys = locateInTail(head, tail, locate);
    if (keys === undefined) return locateHead(head, locate) + item.slice(item.indexOf(head) + head.length);
    // A spec that names a file becomes a set of keys, in which a path needs no quoting.
    return { [isPluginPath(head) ? "plugin" : "name"]: locateHead(head, locate), label: item, ...keys };
  }
  if (!isKeys(item) || "allocate" in item || "objective" in item) return item;
  return mapValues(locateInOwnKeys(item, "plugin" in item, locate), (value, key) =>
    (key === "plugin" || key === "name") && typeof value === "string" ? locateInText(value, locate) : value,
  );
}

/** A spec that must stay text, such as a part of a blend. */
function locateInText(spec: string, locate: Locate): string {
  const { head, tail } = splitSpec(spec);
  // A part's file may also lie in the folder that the command is run from.
  const keys = locateInTail(head, tail, (path) => locate(path, true));
  const located = keys ? formatKeys(keys, quoteValue) : tail;
  return locateHead(head, locate) + (located && `:${located}`);
}

function locateHead(head: string, locate: Locate): string {
  if (isPolicyPath(head)) return `@${locate(head.slice(1), false)}`;
  return isPluginPath(head) ? locate(head, false) : head;
}

/** Undefined if no path in it has changed. A fault in it is left for the reader of policies to name. */
function locateInTail(head: string, tail: string, locate: Locate): Keys | undefined {
  let keys: Keys;
  try {
    keys = parseKeys(tail);
  } catch {
    return undefined;
  }
  const located = locateInOwnKeys(keys, isPluginPath(head), locate);
  return JSON.stringify(located) === JSON.stringify(keys) ? undefined : located;
}

/** A plugin's own keys may mean anything, so only the common ones are known to be paths. */
function locateInOwnKeys(keys: Keys, isPlugin: boolean, locate: Locate): Keys {
  const fields = fileKeys(isPlugin ? [] : undefined);
  return mapValues(keys, (value, key) => {
    if (key === "symbols") return mapEach(value, (one) => (typeof one === "string" ? locateLists(one, locate) : one));
    if (key === "parts" && !isPlugin && !isKeys(value))
      return mapEach(value, (part) =>
        typeof part === "string" ? locateInText(part, locate) : locateInStrategy(part, locate),
      );
    if (key === "grid" && !isPlugin && isKeys(value))
      return mapValues(value, (values, name) =>
        mapEach(values, (one) => locateInOwnKeys({ [name]: one }, false, locate)[name]),
      );
    if (key === "parts" && !isPlugin && isKeys(value))
      return Object.fromEntries(Object.entries(value).map(([spec, share]) => [locateInText(spec, locate), share]));
    return typeof value === "string" && Object.hasOwn(fields, key) ? locate(value, false) : value;
  });
}

function isKeys(value: unknown): value is Keys {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function mapValues(keys: Keys, map: (value: unknown, key: string) => unknown): Keys {
  return Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, map(value, key)]));
}

function mapEach(value: unknown, map: (item: unknown) => unknown): unknown {
  return Array.isArray(value) ? value.map(map) : map(value);
}
