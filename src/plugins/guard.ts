import { basename } from "node:path";
import { InputError, RunError } from "../common/errors.js";
import { withinTimeLimit } from "../threads/interrupt.js";

/** Runs a user's `allocate` under the time limit. An error thrown in a plugin's file gets the line number added. */
export function guardFor(timeLimit: number, path: string | undefined): <Result>(call: () => Result) => Result {
  return (call) => {
    try {
      return withinTimeLimit(timeLimit, call);
    } catch (error) {
      const isPlugins = error instanceof Error && !(error instanceof InputError || error instanceof RunError);
      if (path === undefined || !isPlugins) throw error;
      const frame = error.stack
        ?.split("\n")
        .find((line) => /^\s+at /.test(line) && line.includes(`${basename(path)}:`));
      const line = frame && /:(\d+):\d+\)?$/.exec(frame)?.[1];
      throw line ? new RunError(`${error.message} (${path}, line ${line})`) : error;
    }
  };
}
