import type { Command } from "commander";
import * as z from "zod";
import { readInventory } from "../../data/cache/inventory.js";
import { withDatabase } from "../../data/store/database.js";
import { renderInventory } from "../../report/cache-text.js";
import { addFlags, parseFlags } from "../flags.js";
import { print, printJson, terminalWidth } from "../output.js";
import { db, json } from "./fields.js";

const schema = z.object({ db, json });

export function configure(command: Command): void {
  addFlags(command, schema).action(async () => {
    const options = parseFlags(command, schema);
    await withDatabase(options.db, { create: false, verify: true }, (store) => {
      const now = new Date();
      const inventory = store.read((db) => readInventory(db, now));
      if (options.json) printJson({ schemaVersion: 1, db: store.path, ...inventory });
      else print(renderInventory(inventory, store.path, now, terminalWidth()));
    });
  });
}
