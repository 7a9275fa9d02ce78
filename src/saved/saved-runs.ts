// Finding, reading and removing saved runs.
import type { Database } from "better-sqlite3";
import { InputError, messageOf } from "../common/errors.js";
import type { RecordedConfig } from "../config/recorded.js";
import { deleteAbandonedCheckpoints } from "../data/store/checkpoints.js";
import type { Store } from "../data/store/database.js";
import { compact, deleteRuns, type RunEntry, readRunEntries, readRunEntry } from "../data/store/runs.js";
import { readResult } from "../data/store/runs-results.js";
import type { Run } from "../study/run.js";
import { unpackRun } from "./pack.js";

export interface ListedRun extends Omit<RunEntry, "config" | "study" | "result"> {
  config: RecordedConfig;
}

/** Each id once, in the order given. */
export function readIds(texts: readonly string[]): number[] {
  const stray = texts.find((text) => !/^\d{1,15}$/.test(text));
  if (stray !== undefined) throw new InputError(`"${stray}" is not a run's id. "walkfolio runs list" shows them.`);
  return [...new Set(texts.map(Number))];
}

export function listRuns(store: Store): ListedRun[] {
  return store
    .read(readRunEntries)
    .map(({ study: _study, result: _result, ...entry }) => ({ ...entry, config: JSON.parse(entry.config) }));
}

function requireEntry(db: Database, id: number, path: string): RunEntry {
  const entry = readRunEntry(db, id);
  if (entry) return entry;
  throw new InputError(`There is no run ${id} in ${path}. "walkfolio runs list" shows the saved runs.`);
}

export function loadRun(store: Store, id: number): Run {
  const packed = store.read((db) => readResult(db, requireEntry(db, id, store.path).result));
  if (packed) return unpackRun(packed);
  throw new InputError(
    `Run ${id} in ${store.path} is damaged. Run it again from "walkfolio runs show ${id} --config".`,
  );
}

/** A config file's keys that run it again. They name the database, which may hold its prices. */
export function loadConfig(store: Store, id: number): { kind: string; config: RecordedConfig } {
  const { kind, study, config } = store.read((db) => requireEntry(db, id, store.path));
  if (study !== null) return { kind, config: { ...JSON.parse(config), db: store.path } };
  throw new InputError(
    `No config file can repeat run ${id}: its data or a strategy came from a pipe, an upload or memory. Use --json to see its settings.`,
  );
}

/** Either `ids`, or the runs that are both beyond the latest `keep` and saved before the date `before`. */
export interface Removal {
  ids: readonly number[];
  keep?: number;
  before?: string;
}

/** Removes all that were named or none, shrinks the file, and returns their ids. */
export function removeRuns(store: Store, { ids, keep = 0, before }: Removal, onNote: (text: string) => void): number[] {
  const choose = (db: Database) =>
    ids.length > 0
      ? ids.map((id) => requireEntry(db, id, store.path))
      : readRunEntries(db).filter(
          ({ savedAt }, i, all) => i < all.length - keep && (before === undefined || savedAt < before),
        );
  // A database that does not exist can be read, but not written.
  if (store.read(choose).length === 0) return [];
  const removed = store.write((db) => {
    const chosen = choose(db).map(({ id }) => id);
    deleteRuns(db, chosen);
    deleteAbandonedCheckpoints(db, new Date());
    return chosen;
  });
  try {
    compact(store);
  } catch (error) {
    onNote(`The file has not shrunk, but new runs will use the space. ${messageOf(error)}`);
  }
  return removed;
}
