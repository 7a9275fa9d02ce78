import type { Database } from "better-sqlite3";
import type { Store } from "./database.js";
import { explainFault } from "./faults.js";
import { type PackedResult, writeResult } from "./runs-results.js";

/** What is known of a run without reading its result. */
export interface RunEntry {
  id: number;
  savedAt: string;
  kind: string;
  /** Equal for runs of one config. Null when the config alone cannot run it again. */
  study: string | null;
  fingerprint: string;
  assets: number;
  from: string | null;
  to: string | null;
  /** The digest of its result. */
  result: string;
  /** JSON. */
  config: string;
}

const ENTRY = `SELECT id, saved_at AS savedAt, kind, study, fingerprint, assets, first_date AS "from",
  last_date AS "to", result, config FROM runs`;

/** Returns the run's id. */
export function insertRun(db: Database, entry: Omit<RunEntry, "id" | "result">, result: PackedResult): number {
  const digest = writeResult(db, result);
  const insert = db.prepare(
    `INSERT INTO runs (saved_at, kind, study, fingerprint, assets, first_date, last_date, result, config)
     VALUES (:savedAt, :kind, :study, :fingerprint, :assets, :from, :to, :digest, :config)`,
  );
  return Number(insert.run({ ...entry, digest }).lastInsertRowid);
}

/** Oldest first. */
export function readRunEntries(db: Database): RunEntry[] {
  return db.prepare<[], RunEntry>(`${ENTRY} ORDER BY id`).all();
}

export function readRunEntry(db: Database, id: number): RunEntry | undefined {
  return db.prepare<[number], RunEntry>(`${ENTRY} WHERE id = ?`).get(id);
}

/** The latest run of the study that had other data. */
export function readRunOnOtherData(db: Database, study: string, fingerprint: string): RunEntry | undefined {
  return db
    .prepare<[string, string], RunEntry>(`${ENTRY} WHERE study = ? AND fingerprint != ? ORDER BY id DESC LIMIT 1`)
    .get(study, fingerprint);
}

export function deleteRuns(db: Database, ids: readonly number[]): void {
  const remove = db.prepare("DELETE FROM runs WHERE id = ?");
  for (const id of ids) remove.run(id);
  db.exec("DELETE FROM run_results WHERE digest NOT IN (SELECT result FROM runs)");
}

/** Shrinks the file to what it holds. */
export function compact(store: Store): void {
  // VACUUM cannot run within a transaction.
  const db = store.read((connection) => connection);
  try {
    db.exec("VACUUM");
    db.pragma("wal_checkpoint(TRUNCATE)");
  } catch (error) {
    throw explainFault(error, store.path);
  }
}
