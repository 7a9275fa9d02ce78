import type { Command } from "commander";
import * as z from "zod";
import { checkOutputs } from "../api/outputs.js";
import { outputFields } from "../config/schema.js";
import { withDatabase } from "../data/store/database.js";
import { databasePath } from "../data/store/location.js";
import { loadRuns } from "../saved/merge.js";
import { readIds } from "../saved/saved-runs.js";
import { db, json } from "./data/fields.js";
import { addFlags, parseFlags } from "./flags.js";
import { printRun, writeFiles } from "./present.js";

const schema = z.object({ report: outputFields.report, out: outputFields.out, db, json });

export function configure(command: Command): void {
  addFlags(command.argument("<ID...>", "one saved run, or several backtests to compare"), schema)
    .addHelpText("after", "\nWithout --report, --out or --json, the page is written to walkfolio-run-ID.html.")
    .action(async () => {
      const options = parseFlags(command, schema);
      const ids = readIds(command.args);
      const isBare = !options.report && !options.out && !options.json;
      const outputs = isBare ? { report: `walkfolio-run-${ids.join("-")}.html` } : options;
      checkOutputs({ ...outputs, db: databasePath(options.db) });
      const run = await withDatabase(options.db, { create: false }, (store) => loadRuns(store, ids));
      printRun(run, options.json);
      await writeFiles(run, outputs);
    });
}
