import { constants } from "node:os";
import { printNote } from "./output.js";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Says `message` and exits on Ctrl-C, SIGTERM or SIGHUP. A write runs without yielding, so the handler can only run
 * between two of them. Without `exitCode`, the code is the shell's usual one for the signal.
 */
export function stopOnSignal(message: string, exitCode?: number): void {
  for (const signal of STOP_SIGNALS) {
    process.removeAllListeners(signal).on(signal, () => {
      printNote(message);
      process.exit(exitCode ?? 128 + constants.signals[signal]);
    });
  }
}

/** Turns a stopping signal into an abort of `work`, and lets it take its usual course once `work` has cleaned up. */
export async function cleanUpOnSignal<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const stop = new AbortController();
  let received: NodeJS.Signals | undefined;
  const hold = (signal: NodeJS.Signals) => {
    received ??= signal;
    stop.abort();
  };
  const usual = STOP_SIGNALS.map((signal) => ({ signal, listeners: process.listeners(signal) }));
  for (const { signal, listeners } of usual) {
    process.on(signal, hold);
    for (const listener of listeners) process.off(signal, listener);
  }
  try {
    return await work(stop.signal);
  } finally {
    for (const { signal, listeners } of usual) {
      for (const listener of listeners) process.on(signal, listener);
      process.off(signal, hold);
    }
    if (received !== undefined && !process.emit(received, received)) process.kill(process.pid, received);
  }
}
