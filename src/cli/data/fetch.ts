import type { Command } from "commander";
import * as z from "zod";
import { fetchFundamentals, fetchPrices } from "../../data/cache/fetch.js";
import { requireOrdered } from "../../data/cache/lookup.js";
import { withDatabase } from "../../data/store/database.js";
import { readSymbols } from "../../data/store/symbols.js";
import { connectToYahoo } from "../../data/yahoo/client.js";
import { addFlags, parseFlags } from "../flags.js";
import { stopOnSignal } from "../stopping.js";
import { reportFetch, STOPPED_FETCHING } from "./fetch-output.js";
import { db, json, rangeFields, SYMBOLS_HELP, symbolsIn } from "./fields.js";

const schema = z.object({
  ...rangeFields,
  fundamentals: z.boolean().default(false).meta({ description: "also fetch ROE, debt-to-equity and cash ratio" }),
  db,
  json,
});

export function configure(command: Command): void {
  addFlags(command.argument("<SYMBOL...>", SYMBOLS_HELP), schema).action(async (args: string[]) => {
    const options = parseFlags(command, schema);
    requireOrdered(options);
    const symbols = symbolsIn(args);
    stopOnSignal(STOPPED_FETCHING);
    const yahoo = await connectToYahoo();
    const report = await withDatabase(options.db, { verify: true }, async (store) => {
      const cached = store.read(readSymbols);
      // With --fundamentals, an imported symbol keeps its prices and gets its fundamentals alone.
      const priced = symbols.filter((symbol) => !options.fundamentals || cached.get(symbol)?.source !== "file");
      const request = { from: options.from, to: options.to, full: true };
      const { outcomes, warnings } = await fetchPrices(store, yahoo, priced, request);
      const failed = new Set(outcomes.filter(({ error }) => error !== null).map(({ symbol }) => symbol));
      const rest = options.fundamentals ? symbols.filter((symbol) => !failed.has(symbol)) : [];
      return { symbols: outcomes, fundamentals: await fetchFundamentals(store, yahoo, rest), warnings };
    });
    reportFetch(report, options.json ? "json" : "text");
  });
}
