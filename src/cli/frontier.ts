import type { Command } from "commander";
import { frontierSchema } from "../config/schema.js";
import { runFrontier } from "../study/optimize/run-frontier.js";
import { present } from "./present.js";
import { addStudyFlags, readStudyConfig, runAttended } from "./study-command.js";

const EXAMPLES = [
  "--demo --strategy mean-var-pso --tau 0..2:0.1",
  "--prices prices.csv --strategy markowitz --out frontier",
];

export function configure(command: Command): void {
  addStudyFlags(command, frontierSchema, EXAMPLES).action(async () => {
    const config = await readStudyConfig(command, frontierSchema);
    await present(await runAttended((context) => runFrontier(config, context)), config, command);
  });
}
