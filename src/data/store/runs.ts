import { createHash } from "node:crypto";
import type { Database } from "better-sqlite3";
import type { Store } from "./database.js";
import { explainFault } from "./faults.js";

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
  /** JSON. */
  config: string;
}

export interface PackedResult {
  outline: string;
  numbers: Uint8Array;
}

const ENTRY = `SELECT id, saved_at AS savedAt, kind, study, fingerprint, assets, first_date AS "from",
  last_date AS "to", config FROM runs`;

export function digestOfParts(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest("hex").slice(0, 32);
}

/** Returns the run's id. */
export function insertRun(db: Database, entry: Omit<RunEntry, "id">, { outline, numbers }: PackedResult): number {
  const digest = digestOfParts(outline, numbers);
  // SQLite leaves alone the pages that would not change, and a damaged copy is made whole.
  db.prepare(
    `INSERT INTO run_results (digest, outline, numbers) VALUES (?, ?, ?)
     ON CONFLICT DO UPDATE SET outline = excluded.outline, numbers = excluded.numbers`,
  ).run(digest, outline, numbers);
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

/** Undefined when the result is not as it was written. */
export function readResult(db: Database, id: number): PackedResult | undefined {
  const row = db
    .prepare<[number], PackedResult & { digest: string }>(
      "SELECT digest, outline, numbers FROM runs JOIN run_results ON digest = result WHERE id = ?",
    )
    .get(id);
  return row && digestOfParts(row.outline, row.numbers) === row.digest ? row : undefined;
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
