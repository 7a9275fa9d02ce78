import * as z from "zod";
import { InputError, messageOf } from "../common/errors.js";
import { readTextFile } from "../common/files.js";
import { Unclear } from "../common/kinds/unclear.js";
import { isUnclear, parseOptions } from "../common/options.js";
import { orShippedExample } from "../common/package.js";
import { mapPaths, relativeTo } from "./paths.js";
import { configFields } from "./schema.js";

const MOST_CHARACTERS = 50_000_000;

/** Reads a YAML or JSON file of keys and values. */
export async function readKeysFile(path: string): Promise<Record<string, unknown>> {
  return parseKeysText(readTextFile(path), path);
}

export async function parseKeysText(text: string, path: string): Promise<Record<string, unknown>> {
  if (text.length > MOST_CHARACTERS) throw new InputError(`${path} is over the limit of 50 MB. Is it the right file?`);
  let parsed: unknown;
  try {
    // JSON is YAML too, and that parser names the line of a fault and refuses a repeated key. It is just slow.
    parsed =
      /\.json$/i.test(path) && text.length > 100_000 ? JSON.parse(text) : await parseYaml(text, !/\.json$/i.test(path));
  } catch (error) {
    if (error instanceof Unclear) throw new InputError(`${path}, ${error.message}`);
    const fault = messageOf(error).split("\n")[0].replace(/:$/, "");
    const wayOut = fault.includes("reserved character @") ? 'Put it in quotes, as in "@name".' : "Check its syntax.";
    throw new InputError(`Cannot read ${path}: ${fault}. ${wayOut}`);
  }
  if (typeof parsed !== "object" || parsed === null || Array.isArray(parsed)) {
    const hint = /\.(csv|tsv|gz|xlsx)$/i.test(path) ? " For a price file, write --prices before it." : "";
    throw new InputError(`${path} is not a YAML or JSON file of keys and values.${hint}`);
  }
  return parsed as Record<string, unknown>;
}

/** YAML would read `initial: 10.000` as ten. In a file that was typed, such a value stays text and is asked about. */
async function parseYaml(text: string, isTyped: boolean): Promise<unknown> {
  const { isScalar, parseDocument, visit } = await import("yaml");
  const document = parseDocument(text, { logLevel: "error" });
  if (document.errors.length > 0) throw document.errors[0];
  if (!isTyped) return document.toJS();
  visit(document, {
    Seq(_, { flow, items }) {
      if (flow)
        refuseSplitNumbers(
          text,
          items.flatMap((item) => (isScalar(item) && item.range ? [item.range] : [])),
        );
    },
  });
  for (const [key, field] of Object.entries(configFields)) {
    const node = document.get(key, true);
    if (isScalar(node) && node.source && isUnclear(field, node.source)) node.value = node.source;
  }
  return document.toJS();
}

/**
 * In `[1,000, 2,000]` YAML sees four numbers. A comma without a space is in doubt before digits such as 000, after a
 * sign of currency, or where the list's other commas have one. `ranges` has each item's start and end in `text`.
 */
function refuseSplitNumbers(text: string, ranges: readonly (readonly number[])[]): void {
  const pairs = ranges.slice(1).map(([, end], i) => ({ start: ranges[i][0], text: text.slice(ranges[i][0], end) }));
  const isSpaced = pairs.some((pair) => /,\s/.test(pair.text));
  const doubt = pairs.find(({ text: pair }) => {
    const [, currency, after] = /^-?([$€£¥]?)\d{1,3},(\d+%?|\d{3}\.\d+)$/.exec(pair) ?? [];
    return after !== undefined && (isSpaced || currency !== "" || /^0\d\d(?!\d)/.test(after));
  });
  if (doubt === undefined) return;
  const line = text.slice(0, doubt.start).split("\n").length;
  throw new Unclear(
    `line ${line}: ${doubt.text} in a list could be one number or two. Write a number without commas, and put a space after each comma between numbers.`,
  );
}

/** A study file's keys, with its paths made to start from the file's own folder. */
export async function readConfigFile(given: string): Promise<Record<string, unknown>> {
  const path = orShippedExample(given);
  const { $schema: _editorHint, ...config } = await readKeysFile(path);

  const stray = Object.keys(config).find((key) => !Object.hasOwn(configFields, key));
  try {
    if (stray !== undefined) parseOptions(z.strictObject(configFields), { [stray]: true });
  } catch (error) {
    throw new InputError(`${given}: ${messageOf(error)}`);
  }

  // YAML reads a key without a value as null.
  const filled = Object.fromEntries(Object.entries(config).filter(([, value]) => value !== null));
  return mapPaths(filled, relativeTo(path));
}
