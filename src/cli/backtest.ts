import type { Command } from "commander";
import { backtestSchema } from "../config/schema.js";
import { runBacktest } from "../study/backtest/run-backtest.js";
import { giveHeadStart } from "../threads/pool.js";
import { present } from "./present.js";
import { addStudyFlags, readStudyConfig, runAttended } from "./study-command.js";

const EXAMPLES = [
  "--prices prices.csv --report report.html",
  "--symbols SPY,AGG,GLD --from 2015-01-01 --cost-bps 5",
  "--demo --strategy ew --strategy gmv:maxWeight=0.3",
];

export function configure(command: Command): void {
  addStudyFlags(command, backtestSchema, EXAMPLES).action(async () => {
    const config = await readStudyConfig(command, backtestSchema);
    await giveHeadStart(config.prices ?? [], config.workers);
    await present(await runAttended((context) => runBacktest(config, context)), config, command);
  });
}
