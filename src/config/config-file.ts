import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import * as z from "zod";
import { InputError, messageOf } from "../common/errors.js";
import { readTextFile } from "../common/files.js";
import { metaOf, parseOptions } from "../common/options.js";
import { packagePath } from "../common/package.js";
import { configFields } from "./schema.js";
import { isPluginPath, splitSpec } from "./spec.js";

const MOST_CHARACTERS = 50_000_000;

/** Reads a YAML or JSON file of keys and values. */
export async function readKeysFile(path: string): Promise<Record<string, unknown>> {
  const text = readTextFile(path);
  if (text.length > MOST_CHARACTERS) throw new InputError(`${path} is over the limit of 50 MB. Is it the right file?`);
  let parsed: unknown;
  try {
    // JSON is YAML too, and that parser names the line of a fault and refuses a repeated key. It is just slow.
    parsed =
      /\.json$/i.test(path) && text.length > 100_000
        ? JSON.parse(text)
        : (await import("yaml")).parse(text, { logLevel: "error" });
  } catch (error) {
    throw new InputError(
      `Cannot read ${path}: ${messageOf(error).split("\n")[0].replace(/:$/, "")}. Check its syntax.`,
    );
  }
  if (typeof parsed !== "object" || parsed === null || Array.isArray(parsed)) {
    const hint = /\.(csv|tsv|gz|xlsx)$/i.test(path) ? " For a price file, write --prices before it." : "";
    throw new InputError(`${path} is not a YAML or JSON file of keys and values.${hint}`);
  }
  return parsed as Record<string, unknown>;
}

/** A study file's keys, with its paths made to start from the file's own folder. */
export async function readConfigFile(given: string): Promise<Record<string, unknown>> {
  // The examples that ship with the package can be named from anywhere.
  const shipped = packagePath(given);
  const path = !existsSync(given) && /^config[\\/]/.test(given) && existsSync(shipped) ? shipped : given;
  const { $schema: _editorHint, ...config } = await readKeysFile(path);

  const stray = Object.keys(config).find((key) => !Object.hasOwn(configFields, key));
  try {
    if (stray !== undefined) parseOptions(z.strictObject(configFields), { [stray]: true });
  } catch (error) {
    throw new InputError(`${given}: ${messageOf(error)}`);
  }

  const locate = (relative: string) => (isAbsolute(relative) ? relative : join(dirname(path), relative));
  const locateItem = (key: string, item: unknown): unknown => {
    if (key === "strategies" && typeof item === "object" && item !== null && "plugin" in item) {
      return { ...item, plugin: locateItem(key, item.plugin) };
    }
    if (typeof item !== "string") return item;
    if (key === "strategies") {
      const { head, tail } = splitSpec(item);
      return isPluginPath(head) ? locate(head) + (tail && `:${tail}`) : item;
    }
    if (key === "symbols")
      return item.startsWith("@") && existsSync(locate(item.slice(1))) ? `@${locate(item.slice(1))}` : item;
    if (key === "benchmark") return existsSync(locate(item)) ? locate(item) : item;
    const isKeyword = item === "-" || (key === "fundamentals" && item === "yahoo");
    return metaOf(configFields[key as keyof typeof configFields]).path && !isKeyword ? locate(item) : item;
  };
  return Object.fromEntries(
    Object.entries(config)
      // YAML reads a key without a value as null.
      .filter(([, value]) => value !== null)
      .map(([key, value]) => [
        key,
        Array.isArray(value) ? value.map((item) => locateItem(key, item)) : locateItem(key, value),
      ]),
  );
}
