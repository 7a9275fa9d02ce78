import type { Command } from "commander";
import * as z from "zod";
import { withDatabase } from "../../data/store/database.js";
import { renderRunList } from "../../report/terminal/runs.js";
import { listRuns } from "../../saved/saved-runs.js";
import { db, json } from "../data/fields.js";
import { addFlags, parseFlags } from "../flags.js";
import { print, printJson, terminalWidth } from "../output.js";

const schema = z.object({ db, json });

export function configure(command: Command): void {
  addFlags(command, schema).action(async () => {
    const options = parseFlags(command, schema);
    await withDatabase(options.db, { create: false }, (store) => {
      const runs = listRuns(store);
      if (options.json) printJson({ schemaVersion: 1, db: store.path, runs });
      else print(renderRunList(runs, store.path, terminalWidth()));
    });
  });
}
