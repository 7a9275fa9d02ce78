import type { Command } from "commander";
import * as z from "zod";
import { checkOutputs } from "../api/outputs.js";
import { InputError } from "../common/errors.js";
import { outputFields } from "../config/schema.js";
import { withDatabase } from "../data/store/database.js";
import { databasePath } from "../data/store/location.js";
import { mergeBacktests } from "../saved/merge.js";
import { loadRun, readIds } from "../saved/saved-runs.js";
import type { Run } from "../study/run.js";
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
      const runs = await withDatabase(options.db, { create: false }, (store) => ids.map((id) => loadRun(store, id)));
      const run = runs.length === 1 ? runs[0] : mergeBacktests(runs.map((one, i) => asBacktest(ids[i], one)));
      printRun(run, options.json);
      await writeFiles(run, outputs);
    });
}

function asBacktest(id: number, run: Run) {
  if (run.kind === "backtest") return { id, run };
  throw new InputError(`Only backtests can be compared, and run ${id} came from ${run.kind}. Report it alone.`);
}
