// A worker thread's side of a job: it claims tasks until none are left, and posts each result and then null.
import type { MessagePort } from "node:worker_threads";
import { type Drive, NEXT_TASK, STEPS_DONE, type TaskRunner } from "./job.js";

export interface Assignment {
  kind: string;
  payload: unknown;
  tasks: number;
  firstTask: number;
  counters: Int32Array;
  port: MessagePort;
  /** Send what plugins print to stderr, which keeps stdout for the result. */
  divertsConsole: boolean;
}

/** `openers` make a job's runner from its payload, by the job's kind. */
export async function work(
  openers: Record<string, (payload: never) => Promise<TaskRunner<unknown>>>,
  { kind, payload, tasks, firstTask, counters, port, divertsConsole }: Assignment,
): Promise<void> {
  if (divertsConsole) process.stdout.write = process.stderr.write.bind(process.stderr);
  const run = await openers[kind](payload as never);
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
