import type { Command } from "commander";
import * as z from "zod";
import { checkOutputs } from "../api/outputs.js";
import { backtestSchema, outputFields } from "../config/schema.js";
import { runBacktest } from "../study/backtest/run-backtest.js";
import { addFlags, parseFlags } from "./flags.js";
import { present } from "./present.js";
import { runAttended } from "./study-command.js";

const schema = z.strictObject({ report: outputFields.report, out: outputFields.out });

export function configure(command: Command): void {
  addFlags(command, schema)
    .option("--json", "print the result as JSON, and nothing else, on stdout")
    .addHelpText("after", "\nTo change its settings, use: walkfolio backtest --demo")
    .action(async () => {
      const config = backtestSchema.parse({ demo: true, costBps: 10, save: false, ...parseFlags(command, schema) });
      checkOutputs(config);
      await present(await runAttended((context) => runBacktest(config, context)), config, command);
    });
}
