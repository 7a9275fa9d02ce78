import type { Command } from "commander";
import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { dateField } from "../../common/options.js";
import { count, listSome } from "../../common/text.js";
import { withDatabase } from "../../data/store/database.js";
import { readIds, removeRuns } from "../../saved/saved-runs.js";
import { db, json } from "../data/fields.js";
import { addFlags, parseFlags } from "../flags.js";
import { print, printJson, printNote } from "../output.js";

const schema = z.object({
  keep: z.int().min(0).optional().meta({ description: "remove all but the latest N runs", value: "N" }),
  before: dateField.optional().meta({ description: "remove the runs saved before this day (UTC)", value: "DATE" }),
  db,
  json,
});

export function configure(command: Command): void {
  addFlags(command.argument("[ID...]", "the runs"), schema).action(async () => {
    const options = parseFlags(command, schema);
    const ids = readIds(command.args);
    const prunes = options.keep !== undefined || options.before !== undefined;
    if (prunes === ids.length > 0) {
      throw new InputError("Name the runs either by their ids, or with --keep N or --before DATE.");
    }
    const removed = await withDatabase(options.db, { create: false, verify: true }, (store) =>
      removeRuns(store, { ...options, ids }, printNote),
    );
    if (options.json) printJson({ schemaVersion: 1, removed });
    else
      print(
        `Removed ${count(removed.length, "run")}${removed.length > 0 ? ": " : ""}${listSome(removed.map(String))}.`,
      );
  });
}
