import type { Command } from "commander";
import { sweepServices } from "../api/saving.js";
import type { RunContext } from "../common/run-options.js";
import { sweepSchema } from "../config/schema.js";
import { runSweep } from "../study/sweep/run-sweep.js";
import { present } from "./present.js";
import { cleanUpOnSignal } from "./stopping.js";
import { addStudyFlags, readStudyConfig, runAttended } from "./study-command.js";

const EXAMPLES = [
  "--demo --strategy gmv --grid lookback=60..240:60 --offsets 5",
  "--demo --strategy mean-var --grid tau=0,1,5 --subsets 20",
];

export function configure(command: Command): void {
  addStudyFlags(command, sweepSchema, EXAMPLES)
    .addHelpText("after", "\nWALKFOLIO_QUEUE stands in for --queue, and keeps a password out of sight.")
    .action(async () => {
      const config = await readStudyConfig(command, sweepSchema);
      config.queue ??= process.env.WALKFOLIO_QUEUE || undefined;
      const run = (control: RunContext) => {
        const services = sweepServices(config.save !== false, config.db, control);
        return runSweep(config, control, {
          ...services,
          runOnQueue: (url, sweep, context, accept) =>
            cleanUpOnSignal((signal) => services.runOnQueue(url, sweep, { ...context, signal }, accept)),
        });
      };
      await present(await runAttended(run), config, command);
    });
}
