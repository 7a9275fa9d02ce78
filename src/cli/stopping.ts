import { constants } from "node:os";
import { printNote } from "./output.js";

/**
 * Says `message` and exits on Ctrl-C, SIGTERM or SIGHUP. A write runs without yielding, so the handler can only run
 * between two of them. Without `exitCode`, the code is the shell's usual one for the signal.
 */
export function stopOnSignal(message: string, exitCode?: number): void {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.removeAllListeners(signal).on(signal, () => {
      printNote(message);
      process.exit(exitCode ?? 128 + constants.signals[signal]);
    });
  }
}
