import type { Command } from "commander";
import { writeOutputs } from "../api/outputs.js";
import { listSome } from "../common/text.js";
import { renderForTerminal } from "../report/terminal/index.js";
import { toBacktestResult } from "../study/backtest/result.js";
import type { OutputConfig } from "../study/config/schema.js";
import { hasFailures, type Run } from "../study/run.js";
import { print, printJson, printNote, printWarnings, terminalWidth } from "./output.js";

export function printRun(run: Run, asJson: boolean): void {
  printWarnings(run.warnings);
  if (asJson) printJson(run.kind === "backtest" ? toBacktestResult(run) : run);
  else print((run.warnings.length > 0 && process.stdout.isTTY ? "\n" : "") + renderForTerminal(run, terminalWidth()));
}

/** Prints before it writes files, so that a write that fails does not cost the result. */
export async function present(run: Run, config: OutputConfig, command: Command): Promise<void> {
  printRun(run, command.opts().json === true);
  if (hasFailures(run)) process.exitCode = 1;
  const written = await writeOutputs(run, config);
  if (written.length > 0) printNote(`Wrote ${listSome(written, 8)}.`);
}
