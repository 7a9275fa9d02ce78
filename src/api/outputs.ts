import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { InputError } from "../common/errors.js";
import { describeFileError, identityOfFile, statOf, writeFilesWhole } from "../common/files.js";
import type { OutputConfig } from "../config/schema.js";
import { isPluginPath, splitSpec } from "../config/spec.js";
import { EXPORT_NAMES } from "../report/exports/names.js";
import type { Run } from "../study/run.js";

/** Writes the report and the CSV files that the config asks for, all or none, and returns their paths. */
export async function writeOutputs(run: Run, { report, out }: OutputConfig): Promise<string[]> {
  const files: [path: string, content: string | Uint8Array][] = [];
  if (report !== undefined) files.push([report, (await import("../report/html/index.js")).renderPage(run)]);
  if (out !== undefined) files.push(...(await import("../report/exports/index.js")).csvFiles(run, out));
  writeFilesWhole(files);
  return files.map(([path]) => path);
}

const FILE_KEYS = ["prices", "returns", "moments", "fundamentals", "benchmark", "db"] as const;
type StudyPaths = OutputConfig & Partial<Record<(typeof FILE_KEYS)[number] | "symbols" | "strategies", unknown>>;

/** Refuses, before a study starts, outputs that plainly cannot be written or that would replace one of its inputs. */
export function checkOutputs(config: StudyPaths, configFile?: string): void {
  const { report, out } = config;
  if (report === undefined && out === undefined) return;
  const inputs = new Set([...inputPaths(config), ...(configFile ? [configFile] : [])].map(identityOfFile));
  const isInput = (path: string) => existsSync(path) && inputs.has(identityOfFile(path));
  const tables = out === undefined ? [] : EXPORT_NAMES.map((name) => join(out, `${name}.csv`));

  if (out !== undefined && isInput(out) && statOf(out)?.isDirectory()) {
    throw new InputError(`--out ${out} is a folder of prices, so the results would be read as prices. Choose another.`);
  }
  if (report !== undefined && tables.some((table) => `${resolve(table)}${sep}`.startsWith(resolve(report) + sep))) {
    throw new InputError(`--report ${report} is a path that --out ${out} needs. Choose another name.`);
  }
  for (const path of report === undefined ? tables : [report, ...tables]) {
    const option = path === report ? `--report ${report}` : `--out ${out}`;
    if (isInput(path))
      throw new InputError(`${option} would overwrite ${path}, which the study reads. Choose another place.`);
    const obstacle = obstacleTo(path);
    if (obstacle) throw new InputError(`Cannot write ${path === report ? option : `${path} (--out)`}: ${obstacle}.`);
  }
}

function inputPaths(config: StudyPaths): string[] {
  const texts = (given: unknown) => [given].flat().filter((item) => typeof item === "string");
  const specs = [config.strategies].flat().map((spec) => (spec as { plugin?: unknown } | undefined)?.plugin ?? spec);
  return [
    ...FILE_KEYS.flatMap((key) => texts(config[key])),
    ...texts(config.symbols).flatMap((item) => (item.startsWith("@") ? [item.slice(1)] : [])),
    ...texts(specs)
      .map((spec) => splitSpec(spec).head)
      .filter(isPluginPath),
  ];
}

function obstacleTo(path: string): string | undefined {
  const stats = statOf(path);
  if (stats?.isDirectory() || path.endsWith("/") || path.endsWith(sep)) return describeFileError({ code: "EISDIR" });
  // A device or a pipe is written in place; a file is made in the nearest folder that exists.
  if (stats && !stats.isFile()) return undefined;
  let folder = dirname(resolve(path));
  while (!existsSync(folder) && dirname(folder) !== folder) folder = dirname(folder);
  try {
    if (!statSync(folder).isDirectory()) return describeFileError({ code: "ENOTDIR" });
    accessSync(folder, constants.W_OK);
    return undefined;
  } catch (error) {
    return describeFileError(error);
  }
}
