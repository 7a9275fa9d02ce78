import { constants } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import { printNote } from "../output.js";

/**
 * Says `message` and exits on Ctrl-C or SIGTERM. A transaction runs without yielding, so the handler can only run
 * between two of them. Without `exitCode`, the code is the shell's usual one for the signal.
 */
export function stopOnSignal(message: string, exitCode?: number): void {
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.removeAllListeners(signal).on(signal, () => {
      printNote(message);
      process.exit(exitCode ?? 128 + constants.signals[signal]);
    });
  }
}

/** Lets a signal that came during a long computation take effect. Signals are polled between two turns of the loop. */
export async function heedSignals(): Promise<void> {
  await nextTurn();
  await nextTurn();
}
