import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { InputError } from "../common/errors.js";
import { describeFileError, identityOfFile, statOf, writeFilesWhole } from "../common/files.js";
import { mapPaths } from "../config/paths.js";
import type { OutputConfig } from "../config/schema.js";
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

/** Refuses, before a study starts, outputs that plainly cannot be written or that would replace one of its inputs. */
export function checkOutputs(config: OutputConfig, configFile?: string): void {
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

function inputPaths({ report: _report, out: _out, ...inputs }: OutputConfig): string[] {
  const paths: string[] = [];
  mapPaths(inputs, (path) => paths[paths.push(path) - 1]);
  return paths;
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
