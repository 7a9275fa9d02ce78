// Keeps a sweep's finished trials in the database.
import type { Database } from "better-sqlite3";
import { fromExactJson, toExactJson } from "../common/exact-json.js";
import {
  type CheckpointPart,
  deleteAbandonedCheckpoints,
  deleteCheckpoint,
  extendCheckpoint,
  readCheckpoint,
} from "../data/store/checkpoints.js";
import { openDatabase, type Store } from "../data/store/database.js";
import type { Checkpoint } from "../study/sweep/run-sweep.js";
import type { TrialResult } from "../study/sweep/trials.js";
import { SAVING } from "./save-run.js";

/** After a write has failed, trials gather in memory for this long, so that the sweep does not wait for each. */
const RETRY_MS = 30_000;

/** `tell` hears of each write that fails. */
export function openCheckpoint(db: string | undefined, sweepId: string, tell: (error: unknown) => void): Checkpoint {
  const store = openDatabase(db, SAVING);
  try {
    return checkpointOf(store, sweepId, tell);
  } catch (error) {
    store.close();
    throw error;
  }
}

function checkpointOf(store: Store, sweepId: string, tell: (error: unknown) => void): Checkpoint {
  let unwritten: CheckpointPart[] = [];
  let retryAt = 0;
  const write = (work: (db: Database) => void) => {
    try {
      store.write(work);
      unwritten = [];
    } catch (error) {
      retryAt = performance.now() + RETRY_MS;
      tell(error);
    }
  };
  const flush = () => write((db) => extendCheckpoint(db, sweepId, unwritten, new Date()));
  return {
    finished: store.read((db) => readCheckpoint(db, sweepId)).flatMap((part) => fromExactJson(part) as TrialResult[]),
    add(results) {
      unwritten.push({ firstTrial: results[0].id, trials: toExactJson(results) });
      if (performance.now() >= retryAt) flush();
    },
    close(isFinished) {
      if (isFinished) {
        write((db) => {
          deleteCheckpoint(db, sweepId);
          deleteAbandonedCheckpoints(db, new Date());
        });
      } else if (unwritten.length > 0) flush();
      store.close();
    },
  };
}
