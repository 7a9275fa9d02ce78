import type { Database } from "better-sqlite3";

/** The latest decision that `orders --if-due` has dealt with. */
export interface Announcement {
  decided: string;
  /** The date on which its targets were worked out. */
  solved: string;
  /** Some prices of that close were missing. */
  isIncomplete: boolean;
  /** Null if the policy held on. */
  targets: Record<string, number> | null;
}

/** The table has no column for `isIncomplete`. This follows the date in `solved`. */
const INCOMPLETE = " incomplete";

export function readAnnouncement(db: Database, study: string): Announcement | undefined {
  const row = db
    .prepare<[string], { decided: string; solved: string; targets: string }>(
      "SELECT decided, solved, targets FROM announcements WHERE study = ?",
    )
    .get(study);
  if (row === undefined) return undefined;
  const { decided, solved, targets } = row;
  return {
    decided,
    solved: solved.replace(INCOMPLETE, ""),
    isIncomplete: solved.endsWith(INCOMPLETE),
    targets: JSON.parse(targets),
  };
}

/**
 * A later decision replaces an earlier one. A complete decision also replaces an incomplete one of the same date, whose
 * `solved` sorts after its own.
 */
export function writeAnnouncement(db: Database, study: string, announcement: Announcement): void {
  const { decided, solved, isIncomplete, targets } = announcement;
  db.prepare(
    `INSERT INTO announcements (study, decided, solved, targets) VALUES (?, ?, ?, ?)
     ON CONFLICT (study) DO UPDATE SET decided = excluded.decided, solved = excluded.solved, targets = excluded.targets
     WHERE excluded.decided > announcements.decided
        OR (excluded.decided = announcements.decided AND announcements.solved > excluded.solved)`,
  ).run(study, decided, isIncomplete ? solved + INCOMPLETE : solved, JSON.stringify(targets));
}
