import { digestOf } from "../common/exact-json.js";
import { count } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import { withAbsolutePaths } from "../config/paths.js";
import { type Store, withDatabase } from "../data/store/database.js";
import { insertRun, type RunEntry, readRunOnOtherData } from "../data/store/runs.js";
import type { Run } from "../study/run.js";
import { packRun } from "./pack.js";
import { canRunAgain, type StudyInputs } from "./runnable-config.js";

/** A finished result should not wait long for another program's lock. */
export const SAVING = { busyMs: 2000 };

/**
 * Saves the run, and returns its id. The run gains a warning if the same config has run on other data. `isFleeting`
 * says that its inputs cannot be read again, as with uploads.
 */
export function saveRun(run: Run, config: StudyInputs & { db?: string }, isFleeting = false): Promise<number> {
  return withDatabase(config.db, SAVING, (store) => insertInto(store, run, !isFleeting && canRunAgain(config)));
}

function insertInto(store: Store, run: Run, isRepeatable: boolean): number {
  const { kind, data } = run;
  const { fingerprint, from, to } = data;
  const config = withAbsolutePaths(run.config);
  const study = isRepeatable ? digestOf([kind, Object.entries(config).sort(([a], [b]) => (a < b ? -1 : 1))]) : null;
  const savedAt = new Date().toISOString();
  const entry = { savedAt, kind, study, fingerprint, assets: data.symbols.length, from, to };

  const earlier = study && store.read((db) => readRunOnOtherData(db, study, fingerprint));
  if (earlier) run.warnings.push(dataChanged(earlier, entry));
  const packed = packRun(run);
  return store.write((db) => insertRun(db, { ...entry, config: JSON.stringify(config) }, packed));
}

type Extent = Pick<RunEntry, "assets" | "from" | "to">;

function dataChanged(earlier: RunEntry, now: Extent): Warning {
  const describe = ({ assets, from, to }: Extent) => count(assets, "asset") + (from ? ` from ${from} to ${to}` : "");
  const [before, after] = [describe(earlier), describe(now)];
  const how = before === after ? `other values for ${before}` : `${before}, and this run has ${after}`;
  return {
    code: "data-changed",
    message: `The data has changed since run ${earlier.id} of the same config, which had ${how}.`,
  };
}
