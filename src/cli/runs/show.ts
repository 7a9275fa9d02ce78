import type { Command } from "commander";
import * as z from "zod";
import { withDatabase } from "../../data/store/database.js";
import { loadConfig, loadRun, readIds } from "../../saved/saved-runs.js";
import { db, json } from "../data/fields.js";
import { addFlags, parseFlags } from "../flags.js";
import { print, printNote } from "../output.js";
import { printRun } from "../present.js";

const config = z.boolean().default(false).meta({ description: "print a config file that runs it again" });
const schema = z.object({ config, db, json });

export function configure(command: Command): void {
  addFlags(command.argument("<ID>", "the run"), schema)
    .addHelpText("after", "\nExample:\n  walkfolio runs show 3 --config > study.json\n  walkfolio backtest study.json")
    .action(async () => {
      const options = parseFlags(command, schema);
      const [id] = readIds(command.args);
      await withDatabase(options.db, { create: false }, (store) => {
        if (!options.config) return printRun(loadRun(store, id), options.json);
        const saved = loadConfig(store, id);
        print(JSON.stringify(saved.config, null, 2));
        printNote(`Run it with: walkfolio ${saved.kind} FILE`);
      });
    });
}
