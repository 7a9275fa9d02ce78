import type { Command } from "commander";
import { writeOutputs } from "../api/outputs.js";
import { keepRun } from "../api/saving.js";
import { listSome } from "../common/text.js";
import type { OutputConfig } from "../config/schema.js";
import type { CacheKeys } from "../report/next-command.js";
import { renderForTerminal } from "../report/terminal/index.js";
import { toBacktestResult } from "../study/backtest/result.js";
import { hasFailures, type Run } from "../study/run.js";
import { print, printJson, printNote, printWarnings, terminalWidth } from "./output.js";
import { stopOnSignal } from "./stopping.js";

export function printRun(run: Run, asJson: boolean, cache?: CacheKeys): void {
  printWarnings(run.warnings);
  if (asJson) printJson(run.kind === "backtest" ? toBacktestResult(run) : run);
  else
    print(
      (run.warnings.length > 0 && process.stdout.isTTY ? "\n" : "") + renderForTerminal(run, terminalWidth(), cache),
    );
}

/** Saves first, since that may add a warning. Prints before it writes files, so that a failed write costs no result. */
export async function present(run: Run, config: OutputConfig, command: Command): Promise<void> {
  const note = config.save === false ? undefined : await keepRun(run, config);
  printRun(run, command.opts().json === true, config);
  if (note) printNote(note);
  if (hasFailures(run)) process.exitCode = 1;
  await writeFiles(run, config);
}

export async function writeFiles(run: Run, config: OutputConfig): Promise<void> {
  if (config.report === undefined && config.out === undefined) return;
  stopOnSignal("Interrupted.");
  const written = await writeOutputs(run, config);
  if (written.length > 0) printNote(`Wrote ${listSome(written, 8)}.`);
}
