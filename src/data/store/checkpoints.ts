import type { Database } from "better-sqlite3";
import { MS_PER_DAY } from "../../common/dates.js";
import { digestOfPieces } from "./runs-results.js";

/** A sweep that has finished no trial for this long is taken to be given up. */
const ABANDONED_AFTER_MS = 30 * MS_PER_DAY;

/** Some finished trials of a sweep, as JSON. */
export interface CheckpointPart {
  firstTrial: number;
  trials: string;
}

/** Each part's trials. A damaged part is left out, so that its trials are run again. */
export function readCheckpoint(db: Database, sweep: string): string[] {
  return db
    .prepare<[string], { digest: string; trials: string }>(
      "SELECT digest, trials FROM sweep_checkpoints WHERE sweep = ?",
    )
    .all(sweep)
    .filter(({ digest, trials }) => digestOfPieces([trials]) === digest)
    .map(({ trials }) => trials);
}

export function extendCheckpoint(db: Database, sweep: string, parts: readonly CheckpointPart[], now: Date): void {
  const insert = db.prepare(
    "REPLACE INTO sweep_checkpoints (sweep, first_trial, saved_at, digest, trials) VALUES (?, ?, ?, ?, ?)",
  );
  for (const { firstTrial, trials } of parts)
    insert.run(sweep, firstTrial, now.toISOString(), digestOfPieces([trials]), trials);
}

export function deleteCheckpoint(db: Database, sweep: string): void {
  db.prepare("DELETE FROM sweep_checkpoints WHERE sweep = ?").run(sweep);
}

export function deleteAbandonedCheckpoints(db: Database, now: Date): void {
  db.prepare(
    `DELETE FROM sweep_checkpoints
     WHERE sweep IN (SELECT sweep FROM sweep_checkpoints GROUP BY sweep HAVING max(saved_at) < ?)`,
  ).run(new Date(now.getTime() - ABANDONED_AFTER_MS).toISOString());
}
