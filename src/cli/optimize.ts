import type { Command } from "commander";
import { optimizeSchema } from "../config/schema.js";
import { runOptimize } from "../study/optimize/run-optimize.js";
import { present } from "./present.js";
import { addStudyFlags, readStudyConfig, runAttended } from "./study-command.js";

const EXAMPLES = [
  "--demo --strategy max-sharpe --strategy de-mpt",
  "--prices prices.csv --strategy mean-cvar-pso --runs 25",
];

export function configure(command: Command): void {
  addStudyFlags(command, optimizeSchema, EXAMPLES).action(async () => {
    const config = await readStudyConfig(command, optimizeSchema);
    await present(await runAttended((context) => runOptimize(config, context)), config, command);
  });
}
