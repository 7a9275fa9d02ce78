import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { readTextFile } from "../common/files.js";

const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*["'](\.\.?(?:[\\/][^"'\n]*)?)["']/g;
const ENDINGS = [".ts", ".js", ".mts", ".mjs", ".cts", ".cjs", ".json"];

/** Identifies a plugin by its text and that of the files that it imports by relative paths, wherever they lie. */
export function pluginHash(path: string): string {
  const hash = createHash("sha256");
  // A set is walked in the order of insertion, including what is added on the way.
  const files = new Set([resolve(path)]);
  for (const file of files) {
    const text = readTextFile(file).replaceAll("\r\n", "\n");
    hash.update(JSON.stringify(text));
    for (const [, specifier] of text.matchAll(RELATIVE_IMPORT)) {
      for (const candidate of filesMeantBy(resolve(dirname(file), specifier))) files.add(candidate);
    }
  }
  return hash.digest("hex").slice(0, 32);
}

function filesMeantBy(path: string): string[] {
  const candidates = [
    path,
    path.replace(/js$/, "ts"),
    ...ENDINGS.flatMap((ending) => [path + ending, join(path, `index${ending}`)]),
  ];
  return candidates.filter((candidate) => existsSync(candidate) && statSync(candidate).isFile());
}
