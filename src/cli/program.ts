// What the bundle behind launch.cts offers. Each part is set up only when it is asked for.
import type { Assignment } from "../threads/worker.js";

export const runCommand = async () => (await import("./main.js")).main();

export const serveStudies = async () => (await import("../ui/thread.js")).serveStudies();

/** The entry of a worker thread, with every kind of job that one may be given. */
export async function loadWorker(): Promise<(assignment: Assignment) => Promise<void>> {
  const { work } = await import("../threads/worker.js");
  const openers = {
    backtest: (await import("../study/backtest/decisions.js")).openJob,
    optimize: (await import("../study/optimize/solutions.js")).openJob,
    sweep: (await import("../study/sweep/trials.js")).openJob,
  };
  return (assignment) => work(openers, assignment);
}
