import { fstatSync, writeFileSync } from "node:fs";
import { RunError } from "../common/errors.js";
import { describeFileError } from "../common/files.js";
import type { ResultWarning } from "../common/warning.js";
import { wrap } from "../report/table.js";

export function terminalWidth(): number {
  return process.stdout.columns || 80;
}

/** A result, on stdout. Node's own stream would not notice a disk that fills up in the middle of a write. */
export function writeStdout(content: string | Uint8Array): void {
  if (!fstatSync(1).isFile()) return void process.stdout.write(content);
  try {
    writeFileSync(1, content);
  } catch (error) {
    throw new RunError(`Cannot write all of the output: ${describeFileError(error)}.`);
  }
}

/** Resolves once all that was printed has been written, and rejects if it could not be. */
export function stdoutFlushed(): Promise<void> {
  return new Promise((resolve, reject) =>
    process.stdout.write("", (error) =>
      error ? reject(new RunError(`Cannot write all of the output: ${describeFileError(error)}.`)) : resolve(),
    ),
  );
}

export function print(text: string): void {
  writeStdout(`${text}\n`);
}

export function printJson(value: unknown): void {
  try {
    print(JSON.stringify(value));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new RunError("The result is over 500 MB, too large for one JSON document. Use --out for CSV files.");
  }
}

/** Anything that is not the result, on stderr. Only a terminal gets it wrapped: a log keeps one line a message. */
export function printNote(text: string): void {
  const width = process.stderr.isTTY ? process.stderr.columns || 80 : Number.POSITIVE_INFINITY;
  process.stderr.write(`${wrap(text, width, "  ")}\n`);
}

export function printWarnings(warnings: readonly ResultWarning[]): void {
  for (const { message } of warnings) printNote(`warning: ${message}`);
}
