/** Runs a computation that yields after each unit of work, and resolves to what it returns. */
export type Drive = <Result>(steps: Generator<void, Result>) => Promise<Result>;

/** Does one task of a job. Its result must not depend on which thread runs it, or on what that thread ran before. */
export type TaskRunner<Result> = (task: number, drive: Drive) => Promise<Result>;

export interface Job<Result> {
  tasks: number;
  /** The first so many tasks need objects that exist only on the main thread. */
  pinned: number;
  /** How often the tasks yield, in all. */
  steps: number;
  /** About how long one thread would take. */
  seconds: number;
  run: TaskRunner<Result>;
  /** What another thread needs to make its own `run`: the kind names the `openJob` that takes the payload. */
  kind: string;
  payload(): unknown;
}

/** The places in the counters that all threads share. */
export const NEXT_TASK = 0;
export const STEPS_DONE = 1;
