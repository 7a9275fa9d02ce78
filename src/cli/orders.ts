import type { Command } from "commander";
import { ordersSchema } from "../config/schema.js";
import { renderOrders } from "../report/terminal/orders.js";
import { runOrders } from "../study/orders/run-orders.js";
import { print, printJson, printWarnings, terminalWidth } from "./output.js";
import { addStudyFlags, readStudyConfig, runAttended } from "./study-command.js";

const EXAMPLES = ["--demo --strategy rp --cash 10000", "study.yaml --strategy gmv --holdings held.csv --lot 100"];

export function configure(command: Command): void {
  addStudyFlags(command, ordersSchema, EXAMPLES).action(async () => {
    const config = await readStudyConfig(command, ordersSchema);
    const result = await runAttended((context) => runOrders(config, context));
    printWarnings(result.warnings);
    if (command.opts().json) printJson(result);
    else print(renderOrders(result, terminalWidth()));
  });
}
