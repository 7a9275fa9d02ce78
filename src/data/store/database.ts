import { accessSync, constants, existsSync, mkdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname } from "node:path";
import Sqlite, { type Database } from "better-sqlite3";
import { codeOf, InputError, RunError } from "../../common/errors.js";
import { describeFileError } from "../../common/files.js";
import { damagedFile, explainFault, foreignFile } from "./faults.js";
import { databasePath } from "./location.js";
import { migrate, pendingMigrations } from "./migrations.js";

/** An open database. All work goes through `read` and `write`, which turn SQLite's errors into clear ones. */
export interface Store {
  readonly path: string;
  /** Runs `work` on one snapshot. */
  read<T>(work: (db: Database) => T): T;
  /** Runs `work` under the write lock. If it throws, nothing changes. */
  write<T>(work: (db: Database) => T): T;
  close(): void;
}

export interface OpenOptions {
  /** When false, a missing file reads as an empty database and is not made. */
  create?: boolean;
  /** Scans the whole file for damage first. Without it, damage shows only in the parts that are read. */
  verify?: boolean;
  /** How long to wait for another process's lock. */
  busyMs?: number;
}

/** Opens the database at `given` or in its default place, and brings its schema up to date. */
export function openDatabase(given?: string, options: OpenOptions = {}): Store {
  const path = databasePath(given);
  const explained = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw explainFault(error, path);
    }
  };
  const db = explained(() => connect(path, options));
  return {
    path,
    read: (work) => explained(() => db.transaction(work).deferred(db)),
    write: (work) => explained(() => db.transaction(work).immediate(db)),
    close: () => explained(() => db.close()),
  };
}

/** Opens the database for the length of `work`. */
export async function withDatabase<T>(
  given: string | undefined,
  options: OpenOptions,
  work: (store: Store) => T | Promise<T>,
): Promise<T> {
  const store = openDatabase(given, options);
  try {
    return await work(store);
  } finally {
    store.close();
  }
}

function connect(path: string, { create = true, verify = false, busyMs = 10_000 }: OpenOptions): Database {
  const inspect = (db: Database) => {
    const pending = pendingMigrations(db, path);
    if (verify && db.pragma("quick_check(1)", { simple: true }) !== "ok") throw damagedFile(path);
    return pending;
  };
  if (!existsSync(path)) {
    if (!create) return openInMemory(undefined, path, inspect);
    makeFolder(path);
  } else {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new InputError(`${path} is a folder. Name a database file with --db.`);
    // SQLite takes a file of one byte for an empty database and writes over it.
    if (!stats.isFile() || stats.size === 1) throw foreignFile(path);
    const file = realpathSync(path);
    if (existsSync(`${file}-wal`)) {
      // Closing a connection that can write would fold the log into a file that may yet be refused.
      setUp(new Sqlite(path, { readonly: true, timeout: busyMs }), inspect).close();
    } else if (!isWritable(file) || !isWritable(dirname(file))) {
      // Even a reader of a WAL database makes files beside it, so a read-only one is read from a copy.
      return openInMemory(readImage(path), path, inspect);
    }
  }
  return setUp(new Sqlite(path, { timeout: busyMs }), (db) => {
    const pending = inspect(db);
    switchToWal(db, busyMs);
    if (pending.length > 0) migrate(db, path);
    db.pragma("foreign_keys = ON");
    // A page is seldom read twice, and filling the default 16 MB of fresh memory slows a large load.
    db.pragma("cache_size = -1000");
  });
}

function setUp(db: Database, steps: (db: Database) => void): Database {
  try {
    steps(db);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

function openInMemory(image: Buffer | undefined, path: string, inspect: (db: Database) => void): Database {
  return setUp(new Sqlite(image?.length ? image : ":memory:"), (db) => {
    inspect(db);
    migrate(db, path);
    db.pragma("query_only = ON");
  });
}

function readImage(path: string): Buffer {
  try {
    const image = readFileSync(path);
    // Bytes 18 and 19 of the header select WAL, which a database in memory cannot use.
    return image.length >= 20 ? image.fill(1, 18, 20) : image;
  } catch (error) {
    throw new RunError(`Cannot read the database ${path}: ${describeFileError(error)}.`);
  }
}

/** SQLite does not wait for the lock that this switch takes, so two first starts need a retry. */
function switchToWal(db: Database, busyMs: number): void {
  const deadline = Date.now() + busyMs;
  for (;;) {
    try {
      db.pragma("journal_mode = WAL");
      return;
    } catch (error) {
      if (!codeOf(error)?.startsWith("SQLITE_BUSY") || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

function makeFolder(path: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw new RunError(`Cannot create the database ${path}: ${describeFileError(error)}.`);
  }
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
