// Every path in a study's keys, for those who must move, resolve or protect them.
import { existsSync, statSync } from "node:fs";
import { BUILT_IN_STRATEGIES } from "../../strategies/index.js";
import { metaOf } from "../common/options.js";
import { commonKeys, ownSchemaOf } from "../engine/strategy-keys.js";
import { configFields } from "./schema.js";
import { isPluginPath, parseKeys, splitSpec } from "./spec.js";

type Keys = Record<string, unknown>;

/** `isOptional` marks text that is a path only if such a file exists: a symbol, or the name of a shipped list. */
export type Locate = (path: string, isOptional: boolean) => string;

/** For a key that takes a file or a symbol. */
export function namesFile(given: string): boolean {
  return (existsSync(given) && statSync(given).isFile()) || /\.(csv|tsv|gz|xlsx|txt|zip|json|parquet)$/i.test(given);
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

function locateInKeys(keys: Keys, locate: Locate, strategyFields = fileKeys()): Keys {
  return mapValues(keys, (value, key) => {
    const meta = Object.hasOwn(configFields, key) ? metaOf(configFields[key as keyof typeof configFields]) : {};
    const one = (item: unknown): unknown => {
      if (typeof item !== "string") return key === "series" && isKeys(item) ? mapValues(item, one) : item;
      if (key === "symbols") return item.replace(/(?<=(?:^|\+)@)[^+]+/g, (list) => locate(list, true));
      if (key === "series" && item.includes("=") && !isKeys(value))
        return item.replace(/(?<==).+/s, (path) => locate(path, false));
      if (item === "-" || (key === "fundamentals" && item === "yahoo")) return item;
      if (meta.path === "maybe") return locate(item, true);
      return meta.path || Object.hasOwn(strategyFields, key) ? locate(item, false) : item;
    };
    return mapEach(value, one);
  });
}

/** The keys of the built-in strategies that may name a file. */
function fileKeys(strategies = BUILT_IN_STRATEGIES): Keys {
  const fields = [
    commonKeys,
    ...strategies.flatMap((strategy) => ("objective" in strategy ? [] : [ownSchemaOf(strategy).shape])),
  ];
  return Object.fromEntries(fields.flatMap(Object.entries).filter(([, field]) => metaOf(field).file));
}

function locateInStrategy(item: unknown, locate: Locate): unknown {
  if (typeof item === "string") {
    const { head, tail } = splitSpec(item);
    const fields = fileKeys(isPluginPath(head) ? [] : undefined);
    // A spec that names a file becomes a set of keys, in which a path needs no quoting.
    if (Object.keys(fields).some((key) => tail.includes(`${key}=`)))
      return locateInStrategy(
        { [isPluginPath(head) ? "plugin" : "name"]: head, label: item, ...parseKeys(tail) },
        locate,
      );
    return isPluginPath(head) ? locate(head, false) + (tail && `:${tail}`) : item;
  }
  if (!isKeys(item) || "allocate" in item || "objective" in item) return item;
  const fields = fileKeys("plugin" in item ? [] : undefined);
  return mapValues(item, (value, key) => {
    if (typeof value !== "string") return value;
    if (key === "plugin") return locateInStrategy(value, locate);
    return Object.hasOwn(fields, key) ? locate(value, false) : value;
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
