import { readdirSync, readFileSync } from "node:fs";
import type { Database } from "better-sqlite3";
import { InputError } from "../../common/errors.js";
import { packagePath } from "../../common/package.js";
import { foreignFile } from "./faults.js";

/** "WKFO": marks the file as ours in SQLite's header. */
const APPLICATION_ID = 0x574b464f;

/** The files of db/ in order. The schema version is the number of the last one applied. */
function migrationFiles(): string[] {
  return readdirSync(packagePath("db"))
    .filter((file) => /^\d{3}-.*\.sql$/.test(file))
    .sort();
}

const numberOf = (file: string) => Number.parseInt(file, 10);

/** The migrations that the database still needs. Refuses a file that is not ours or is newer, and writes nothing. */
export function pendingMigrations(db: Database, path: string): string[] {
  // One statement sees one state, even while another process is creating the database.
  const { id, version, objects } = db
    .prepare(
      `SELECT application_id AS id, user_version AS version, (SELECT count(*) FROM sqlite_schema) AS objects
       FROM pragma_application_id, pragma_user_version`,
    )
    .get() as { id: number; version: number; objects: number };
  const blank = id === 0 && version === 0 && objects === 0;
  if (!blank && id !== APPLICATION_ID) throw foreignFile(path);
  const files = migrationFiles();
  const known = numberOf(files[files.length - 1]);
  if (version > known) {
    throw new InputError(
      `The database ${path} is from a newer walkfolio (schema ${version}; this one knows ${known}), ` +
        "and was left as it is. Upgrade walkfolio or name another file with --db.",
    );
  }
  return files.filter((file) => numberOf(file) > version);
}

/** Applies all pending migrations or none. They are listed under the write lock, so each runs once. */
export function migrate(db: Database, path: string): void {
  db.transaction(() => {
    for (const file of pendingMigrations(db, path)) {
      db.exec(readFileSync(packagePath("db", file), "utf8"));
      db.pragma(`application_id = ${APPLICATION_ID}`);
      db.pragma(`user_version = ${numberOf(file)}`);
    }
  }).immediate();
}
