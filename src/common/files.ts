import { isUtf8 } from "node:buffer";
import {
  type BigIntStats,
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import { codeOf, InputError, messageOf, RunError } from "./errors.js";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file. Check the path",
  EISDIR: "it is a folder. Name a file",
  ENOTDIR: "part of the path is not a folder. Check the path",
  EEXIST: "part of the path is not a folder. Check the path",
  EACCES: "permission is denied. Change the permissions or choose another place",
  EPERM: "permission is denied. Change the permissions or choose another place",
  EROFS: "the file system is read-only. Choose another place",
  ENOSPC: "the disk is full. Free some space or choose another place",
  EDQUOT: "the disk quota is used up. Free some space or choose another place",
  EFBIG: "the file would be larger than this system allows. Choose another place",
};

/** Why a file operation failed and what to do about it, without a closing full stop. */
export function describeFileError(error: unknown): string {
  return CAUSES[codeOf(error) ?? ""] ?? messageOf(error);
}

/** Reads a small text file in UTF-8, or as Windows tools save it: in UTF-16 with a byte-order mark, or in Windows-1252. */
export function readTextFile(path: string): string {
  try {
    const bytes = readFileSync(path);
    const mark = bytes.length >= 2 ? bytes.readUInt16BE(0) : 0;
    const unmarked = isUtf8(bytes) ? "utf-8" : "windows-1252";
    return new TextDecoder(mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : unmarked).decode(bytes);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${describeFileError(error)}.`);
  }
}

/** Writes every file beside its place first and renames afterwards, so that a failure leaves the old files whole. */
export function writeFilesWhole(files: Iterable<readonly [path: string, content: string | Uint8Array]>): void {
  const staged: { path: string; draft: string; target: string }[] = [];
  let current = "";
  try {
    for (const [path, content] of files) {
      current = path;
      const exists = existsSync(path);
      // Renaming would replace a device or a pipe, such as /dev/stdout, instead of writing to it.
      if (exists && !statSync(path).isFile()) {
        writeFileSync(path, content);
        continue;
      }
      const target = exists ? realpathSync(path) : path;
      mkdirSync(dirname(target), { recursive: true });
      const draft = `${target}.${process.pid}.tmp`;
      staged.push({ path, draft, target });
      // Private until it has the old file's owner and mode.
      writeFileSync(draft, content, { mode: exists ? 0o600 : 0o666 });
      if (exists) copyAccess(statSync(target), draft);
    }
    for (const { path, draft, target } of staged) {
      current = path;
      renameSync(draft, target);
    }
  } catch (error) {
    for (const { draft } of staged) if (existsSync(draft)) rmSync(draft);
    throw new RunError(`Cannot write ${current}: ${describeFileError(error)}.`);
  }
}

/** Gives the file the old one's owner, group and mode, as far as this user and the file system allow. */
function copyAccess({ uid, gid, mode }: Stats, path: string): void {
  const succeeds = (change: () => void) => {
    try {
      change();
      return true;
    } catch {
      return false;
    }
  };
  const keepsGroup = [uid, -1].some((owner) => succeeds(() => chownSync(path, owner, gid)));
  // If the group could not be kept, the new one gets only the permissions of everyone else.
  const bits = keepsGroup ? mode & 0o777 : (mode & 0o707) | ((mode & 0o7) << 3);
  succeeds(() => chmodSync(path, bits));
}

export function statOf(path: string): BigIntStats | undefined {
  return existsSync(path) ? statSync(path, { bigint: true }) : undefined;
}

/** The same for every name of one file: through links, and in another case where the file system ignores it. */
export function identityOfFile(path: string): string {
  const stats = statOf(path);
  return stats?.ino ? `${stats.dev}:${stats.ino}` : resolve(path);
}
