// Stopping code that never yields. Only a script run through node:vm can be stopped from outside, along with all that
// it calls, so these functions call `work` from a one-line script.
import { setImmediate as nextTurn } from "node:timers/promises";
import { createContext, type RunningScriptOptions, Script } from "node:vm";
import { codeOf, RunError } from "../common/errors.js";

let sandbox: { script: Script; context: { work?: () => unknown } } | undefined;

function runStoppable<Result>(work: () => Result, options: RunningScriptOptions): Result {
  sandbox ??= { script: new Script("work()"), context: createContext({}) };
  sandbox.context.work = work;
  return sandbox.script.runInContext(sandbox.context, { ...options, displayErrors: false });
}

export function withinTimeLimit<Result>(seconds: number, work: () => Result): Result {
  if (seconds === 0) return work();
  try {
    return runStoppable(work, { timeout: Math.ceil(seconds * 1000) });
  } catch (error) {
    if (codeOf(error) !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw outOfTime(seconds);
  }
}

/** For a user's code that may loop before its first `await`, or wait for ever after it. Ctrl-C is heard in both. */
export async function awaitWithin<Result>(seconds: number, start: () => Result | Promise<Result>): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  await heedSignals();
  try {
    const limited = () => withinTimeLimit(seconds, start);
    const running = process.listenerCount("SIGINT") > 0 ? untilCtrlC(limited) : limited();
    const expiry = new Promise<never>((_, reject) => {
      if (seconds > 0) timer = setTimeout(() => reject(outOfTime(seconds)), 1000 * seconds);
    });
    return await Promise.race([running, expiry]);
  } finally {
    clearTimeout(timer);
  }
}

function outOfTime(seconds: number): RunError {
  return new RunError(`it did not return within ${seconds} s. Look for an endless loop, or raise --time-limit.`);
}

/** Lets Ctrl-C reach the process's handlers in the middle of `work`. One that is already waiting is lost: heed it first. */
export function untilCtrlC<Result>(work: () => Result): Result {
  try {
    return runStoppable(work, { breakOnSigint: true });
  } catch (error) {
    if (codeOf(error) === "ERR_SCRIPT_EXECUTION_INTERRUPTED") process.emit("SIGINT");
    throw error;
  }
}

/** Lets a signal that came during a long computation take effect. Signals are polled between two turns of the loop. */
export async function heedSignals(): Promise<void> {
  await nextTurn();
  await nextTurn();
}
