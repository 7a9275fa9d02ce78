// A worker computes on other threads, so that its main one is always free to renew the locks.
import { MessageChannel } from "node:worker_threads";
import { RunError } from "../common/errors.js";
import type { Batch, SweepData, TrialResult } from "../study/sweep/trials.js";
import { NEXT_TASK } from "../threads/job.js";
import { createPool } from "../threads/pool.js";
import type { Assignment } from "../threads/worker.js";

/** `signal` ends the thread that runs the batch, and the pool starts another. */
export type RunBatch = (data: SweepData, dataId: string, batch: Batch, signal: AbortSignal) => Promise<TrialResult[]>;

export async function startThreads(threads: number): Promise<RunBatch> {
  const pool = await createPool(threads);
  // The pool replaces a thread that fails between two batches.
  pool.on("error", () => {});
  return (data, dataId, batch, signal) => {
    signal.throwIfAborted();
    const { port1, port2: port } = new MessageChannel();
    const counters = new Int32Array(new SharedArrayBuffer(8));
    counters[NEXT_TASK] = 1;
    const payload = { data, dataId, batches: [batch] };
    const assignment: Assignment = {
      kind: "sweep",
      payload,
      tasks: 1,
      firstTask: 0,
      counters,
      port,
      divertsConsole: true,
    };
    const replace = new AbortController();
    signal.addEventListener("abort", () => replace.abort());
    return new Promise<TrialResult[]>((resolve, reject) => {
      // The pool does not notice a thread that a plugin ends with process.exit.
      const died = () => {
        reject(new RunError("its thread stopped"));
        replace.abort();
      };
      port1.once("close", died).once("message", ({ result }: { result: TrialResult[] }) => {
        port1.off("close", died);
        resolve(result);
      });
      pool.run(assignment, { transferList: [port] as never, signal: replace.signal }).catch((error) => {
        port1.off("close", died);
        reject(error);
      });
    }).finally(() => port1.close());
  };
}
