// The entry of a worker thread: it claims tasks until none are left, and posts each result and then null.
import type { MessagePort } from "node:worker_threads";
import { openJob as backtest } from "../backtest/decisions.js";
import { openJob as optimize } from "../optimize/solutions.js";
import { openJob as sweep } from "../sweep/trials.js";
import { type Drive, type JobKind, NEXT_TASK, STEPS_DONE, type TaskRunner } from "./job.js";

const OPENERS: Record<JobKind, (payload: never) => Promise<TaskRunner<unknown>>> = { backtest, optimize, sweep };

export interface Assignment {
  kind: JobKind;
  payload: unknown;
  tasks: number;
  firstTask: number;
  counters: Int32Array;
  port: MessagePort;
  /** Send what plugins print to stderr, which keeps stdout for the result. */
  divertsConsole: boolean;
}

export default async function work({
  kind,
  payload,
  tasks,
  firstTask,
  counters,
  port,
  divertsConsole,
}: Assignment): Promise<void> {
  if (divertsConsole) process.stdout.write = process.stderr.write.bind(process.stderr);
  const run = await OPENERS[kind](payload as never);
  const drive: Drive = async (steps) => {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      Atomics.add(counters, STEPS_DONE, 1);
    }
  };
  for (let task = firstTask; task < tasks; task = Atomics.add(counters, NEXT_TASK, 1)) {
    port.postMessage({ task, result: await run(task, drive) });
  }
  port.postMessage(null);
}
