import { createReadStream, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { codeOf, InputError } from "../../common/errors.js";
import { describeFileError } from "../../common/files.js";
import { LIMITS, MEGABYTE, tooLarge } from "./limits.js";

const DATA_FILE = /\.(csv|tsv|txt|xlsx|xlsm)(\.gz)?$/i;
/** Prices shrink some 3 to 30 times. Far more than that is a file made to exhaust memory. */
const MOST_EXPANSION = 200;

/** A file's content, decompressed, and its name in messages. */
export interface Source {
  name: string;
  bytes: Buffer;
}

/** The files that the paths stand for, each once. A folder stands for the data files directly in it. */
export function listFiles(paths: readonly string[]): string[] {
  const files = paths.flatMap((path) => {
    if (path === "-" || !orCannotRead(path, () => statSync(path)).isDirectory()) return path;
    // Names with a dot or ~$ in front are the system's and Excel's own bookkeeping.
    const names = orCannotRead(path, () => readdirSync(path)).filter((n) => DATA_FILE.test(n) && !/^(\.|~\$)/.test(n));
    if (names.length === 0) throw new InputError(`The folder ${path} has no .csv, .tsv, .txt or .xlsx file in it.`);
    return names.sort().map((name) => join(path, name));
  });
  return [...new Map(files.map((file) => [file === "-" ? file : resolve(file), file])).values()];
}

export async function loadSource(path: string): Promise<Source> {
  const name = path === "-" ? "standard input" : path;
  const bytes = await readBytes(path, name);
  return { name, bytes: bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzip(bytes, name) : bytes };
}

/** The symbol of a file that holds one series: its name, without what download pages and browsers add. */
export function symbolOfFile(path: string): string {
  const stem = basename(path).replace(/(\.(csv|tsv|txt|xlsx|xlsm))?(\.gz)?$/i, "");
  return (
    stem.replace(/ \(\d+\)$/, "").replace(/^Data Historis |( Stock Price History| Historical Data)$/gi, "") || stem
  );
}

async function readBytes(path: string, name: string): Promise<Buffer> {
  if (path === "-") {
    if (process.stdin.isTTY) throw new InputError("Nothing is piped to standard input. Pipe a file in, or name one.");
    return readStream(process.stdin, name);
  }
  const stats = orCannotRead(path, () => statSync(path));
  if (!stats.isFile()) return readStream(createReadStream(path), name);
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

function gunzip(packed: Buffer, name: string): Buffer {
  const limit = Math.min(
    LIMITS.bytes,
    Math.max(100, Math.ceil((MOST_EXPANSION * packed.length) / MEGABYTE)) * MEGABYTE,
  );
  // The size in the trailer saves copying the output together. It is only a hint: a cut file ends in anything.
  const stated = packed.length >= 4 ? packed.readUInt32LE(packed.length - 4) : 0;
  const chunkSize = stated > packed.length && stated < limit ? Math.max(stated + 1, 64) : MEGABYTE;
  try {
    return gunzipSync(packed, { maxOutputLength: limit, chunkSize });
  } catch (error) {
    if (codeOf(error) !== "ERR_BUFFER_TOO_LARGE") {
      throw new InputError(`Cannot read ${name}: the gzip data is damaged or cut short. Download or save it again.`);
    }
    throw tooLarge(`Decompressed, ${name}`, limit, limit < LIMITS.bytes ? "Decompress it first" : undefined);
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
