import { createReadStream, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join, resolve, sep } from "node:path";
import { unescape as unescaped } from "node:querystring";
import { gunzipSync } from "node:zlib";
import { codeOf, InputError } from "../../../common/errors.js";
import { describeFileError } from "../../../common/files.js";
import { listSome } from "../../../common/text.js";
import type { Warning } from "../../../common/warning.js";
import { roleOf } from "../cells/headings.js";
import { FILE_NAME_EXTRAS } from "../conventions.js";
import { LIMITS, MEGABYTE, tooLarge } from "../limits.js";
import { pipedBytes } from "./pipes.js";

const SHEET_FILE = /\.(csv|tsv|txt|xlsx|xlsm)(\.gz)?$/i;
/** Beside sheets, these are as likely to be settings or copies, so they count only where there are no sheets. */
const OTHER_FILE = /\.(json|jsonl|ndjson|parquet|zip|dat)(\.gz)?$/i;
/** Spark, Arrow and DuckDB write one table as a folder of parts, or of folders such as `symbol=SPY`. */
const PART = /^(part-\d{5}\b.*|(part[-.]|data_|[\da-f]{32}-)\d+(\.\w+)?\.parquet)$/;
const PARTITION = /^(\w+)=(.+)$/;
/** Prices shrink some 3 to 30 times. Far more than that is a file made to exhaust memory. */
const MOST_EXPANSION = 200;

/** A file's content, decompressed, and its name in messages. */
export interface Source {
  name: string;
  bytes: Buffer;
}

/** The files that the paths stand for, each once. A folder stands for the data files in it and in its partitions. */
export function listFiles(paths: readonly string[]): { files: string[]; warnings: Warning[] } {
  const passedOver: string[] = [];
  const files = paths.flatMap((path) => {
    if (path === "-" || !orCannotRead(path, () => statSync(path)).isDirectory()) return path;
    const all = namesIn(path);
    const names = dataFilesAmong(all);
    const symbolOf = (name: string) => symbolOfFile(join(path, name));
    const read = new Set(names.map(symbolOf));
    passedOver.push(...all.filter((name) => /^[^.].*\.(json|parquet|zip)$/i.test(name) && !read.has(symbolOf(name))));
    if (names.length === 0) throw new InputError(`The folder ${path} has no .csv, .xlsx or other data file in it.`);
    return names.sort().map((name) => join(path, name));
  });
  const message = `Left out ${listSome(passedOver)}, in a folder of CSV or xlsx files. To read such files too, name them.`;
  return {
    files: [...new Map(files.map((file) => [file === "-" ? file : resolve(file), file])).values()],
    warnings: passedOver.length > 0 ? [{ code: "ignored-files", message }] : [],
  };
}

function namesIn(folder: string): string[] {
  return orCannotRead(folder, () => readdirSync(folder, { withFileTypes: true })).flatMap((entry) => {
    const { name } = entry;
    const isInner = entry.isDirectory() && (PARTITION.test(name) || /\.(csv|parquet)$/.test(name));
    return isInner ? namesIn(join(folder, name)).map((inner) => join(name, inner)) : name;
  });
}

/** The file, or the data files in it if it is a zip archive. `path` then is each one's own. */
export async function loadSources(path: string): Promise<(Source & { path: string })[]> {
  const name = path === "-" ? "standard input" : path;
  return sourcesIn(await readBytes(path, name), name, path);
}

export async function sourcesIn(packed: Buffer, name: string, path: string): Promise<(Source & { path: string })[]> {
  const bytes = gunzipped(packed, name);
  const members = isZip(bytes) ? await unzipped(bytes, name) : undefined;
  return members?.map((member) => ({ ...member, path: join(path, member.path) })) ?? [{ name, path, bytes }];
}

export function isZip(bytes: Buffer): boolean {
  return bytes.toString("latin1", 0, 4) === "PK\x03\x04";
}

function dataFilesAmong(paths: readonly string[]): string[] {
  // Names with a dot or ~$ in front are the system's and Excel's own bookkeeping.
  const own = paths.filter((path) => !/^(\.|~\$|(readme|licen[cs]e)\b)/i.test(basename(path)));
  const sheets = own.filter((path) => SHEET_FILE.test(path));
  return sheets.length > 0 ? sheets : own.filter((path) => OTHER_FILE.test(path));
}

/** Undefined for a workbook, which is a zip archive too. */
async function unzipped(zip: Buffer, name: string): Promise<(Source & { path: string })[] | undefined> {
  const { openZip, unpackedSize } = await import("./zip.js");
  try {
    const entries = new Map(
      openZip(zip, name)
        .getEntries()
        .map((entry) => [entry.entryName, entry]),
    );
    const all = [...entries.keys()].sort();
    if (all.some((path) => /workbook[^/]*\.xml$/.test(path))) return undefined;
    const members = dataFilesAmong(all).flatMap((path) => (!/\.(zip|gz)$/i.test(path) && entries.get(path)) || []);
    if (members.length === 0)
      throw new InputError(
        `${name} is a zip archive without a .csv, .xlsx or other data file. Unpack it, or save it as CSV.`,
      );
    const limit = expansionLimit(zip);
    if (unpackedSize(members) > limit) throw overExpanded(name, limit);
    return members.map((member) => {
      const path = member.entryName;
      return { name: members.length > 1 ? `${name} (${path})` : name, path, bytes: member.getData() };
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `Cannot read ${name}: it is damaged or cut short, or needs a password. Download or save it again.`,
    );
  }
}

/** The symbol of a file that holds one series: its name, without what download pages and browsers add. */
export function symbolOfFile(path: string): string {
  const names = resolve(path).split(sep).reverse();
  const depth = names.findIndex((name, i) => i > 0 && !PARTITION.test(name));
  const [, , named] =
    names
      .slice(1, depth)
      .map((name) => PARTITION.exec(name) ?? [])
      .find(([, key]) => roleOf(key) === "symbol") ?? [];
  if (named) return unescaped(named);
  const stem = names[isPart(path) ? depth : 0].replace(SHEET_FILE, "").replace(OTHER_FILE, "").replace(/\.gz$/i, "");
  return stem.replace(/ \(\d+\)$/, "").replace(FILE_NAME_EXTRAS, "") || stem;
}

export function isPart(path: string): boolean {
  return PART.test(basename(path));
}

async function readBytes(path: string, name: string): Promise<Buffer> {
  if (path === "-") {
    if (process.stdin.isTTY) throw new InputError("Nothing is piped to standard input. Pipe a file in, or name one.");
    return pipedBytes(path, () => readStream(process.stdin, name));
  }
  const stats = orCannotRead(path, () => statSync(path));
  if (!stats.isFile()) return pipedBytes(path, () => readStream(createReadStream(path), name));
  if (stats.size > LIMITS.bytes) throw tooLarge(name, LIMITS.bytes);
  return orCannotRead(path, () => readFileSync(path));
}

async function readStream(stream: AsyncIterable<Buffer>, name: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of stream) {
      size += chunk.length;
      if (size > LIMITS.bytes) break;
      chunks.push(chunk);
    }
  } catch (error) {
    throw cannotRead(name, error);
  }
  if (size > LIMITS.bytes) throw tooLarge(name, LIMITS.bytes);
  return Buffer.concat(chunks);
}

function expansionLimit(packed: Buffer): number {
  return Math.min(LIMITS.bytes, Math.max(100, Math.ceil((MOST_EXPANSION * packed.length) / MEGABYTE)) * MEGABYTE);
}

function overExpanded(name: string, limit: number): InputError {
  return tooLarge(`Decompressed, ${name}`, limit, limit < LIMITS.bytes ? "Decompress it first" : undefined);
}

function gunzipped(packed: Buffer, name: string): Buffer {
  if (packed[0] !== 0x1f || packed[1] !== 0x8b) return packed;
  const limit = expansionLimit(packed);
  // The size in the trailer saves copying the output together. It is only a hint: a cut file ends in anything.
  const stated = packed.length >= 4 ? packed.readUInt32LE(packed.length - 4) : 0;
  const chunkSize = stated > packed.length && stated < limit ? Math.max(stated + 1, 64) : MEGABYTE;
  try {
    return gunzipSync(packed, { maxOutputLength: limit, chunkSize });
  } catch (error) {
    if (codeOf(error) !== "ERR_BUFFER_TOO_LARGE") {
      throw new InputError(`Cannot read ${name}: the gzip data is damaged or cut short. Download or save it again.`);
    }
    throw overExpanded(name, limit);
  }
}

function orCannotRead<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw cannotRead(path, error);
  }
}

function cannotRead(name: string, error: unknown): InputError {
  return new InputError(`Cannot read ${name}: ${describeFileError(error)}.`);
}
