// A study's use of the database and the queue. Each is loaded only when needed. If SQLite fails, the result is still
// returned.
import { messageOf } from "../common/errors.js";
import type { RunOptions } from "../common/run-options.js";
import type { Warning } from "../common/warning.js";
import type { OutputConfig } from "../config/schema.js";
import type { Run } from "../study/run.js";
import type { OpenCheckpoint, SweepServices } from "../study/sweep/run-sweep.js";

function sentenceOf(error: unknown): string {
  return messageOf(error)
    .split("\n")[0]
    .replace(/[.:]?$/, ".");
}

/** Saves the run and returns a note with its id, or adds a warning to the run. */
export async function keepRun(run: Run, config: OutputConfig): Promise<string | undefined> {
  try {
    const { saveRun } = await import("../saved/save-run.js");
    return `Saved as run ${await saveRun(run, config)}.`;
  } catch (error) {
    run.warnings.push({ code: "not-saved", message: `The run was not saved. ${sentenceOf(error)}` } satisfies Warning);
    return undefined;
  }
}

/** A sweep keeps checkpoints in the database `db` if it `isSaved`. */
export function sweepServices(isSaved: boolean, db: string | undefined, control: RunOptions): SweepServices {
  return {
    openCheckpoint: isSaved ? checkpointsIn(db, control) : undefined,
    runOnQueue: async (...args) => (await import("../queue/coordinator.js")).runOnQueue(...args),
  };
}

function checkpointsIn(db: string | undefined, { onNote }: RunOptions): OpenCheckpoint {
  let isTold = false;
  const tell = (error: unknown) => {
    if (!isTold) onNote?.(`If this sweep is stopped, it may have to start again. ${sentenceOf(error)}`);
    isTold = true;
  };
  return async (sweepId) => {
    try {
      return (await import("../saved/checkpoint.js")).openCheckpoint(db, sweepId, tell);
    } catch (error) {
      tell(error);
      return undefined;
    }
  };
}
