// Studies run on a thread of their own, one at a time, so that the server can always answer and can stop any of them.
import { parentPort, Worker, workerData } from "node:worker_threads";
import { messageOf } from "../common/errors.js";
import { packagePath } from "../common/package.js";
import { seeOnly } from "../config/paths.js";
import { isPermitted, type Permissions, withoutUploadFolder } from "./permitted.js";
import type { Draft, TaskEvent, Tasks } from "./protocol.js";

export interface Task {
  name: keyof Tasks;
  request: { draft?: Draft; ids?: number[] };
}

/** A study looks for a cancellation far more often than this. One that does not is stuck, and loses its thread. */
const GRACE_MS = 700;

export class StudyThread {
  #worker: Worker;
  #running: AbortSignal | undefined;
  #last: Promise<void> = Promise.resolve();
  readonly #permissions: Permissions;

  constructor(permissions: Permissions) {
    this.#permissions = permissions;
    this.#worker = this.#start();
  }

  #start(): Worker {
    const source = `require(${JSON.stringify(packagePath("dist", "launch.cjs"))}).program.serveStudies()`;
    const worker = new Worker(source, { eval: true, workerData: this.#permissions, execArgv: [] });
    // A running task has its own listener for errors. Between tasks, the thread is just replaced.
    worker.on("error", () => {}).once("exit", () => this.#replace(worker));
    return worker;
  }

  #replace(worker: Worker): void {
    if (this.#worker !== worker) return;
    this.#worker = this.#start();
    worker.terminate();
  }

  run(task: Task, signal: AbortSignal, onEvent: (event: TaskEvent) => void): Promise<void> {
    if (this.#running?.aborted === false) onEvent({ note: "Waiting for a study that is still running" });
    this.#last = this.#last.then(() => (signal.aborted ? undefined : this.#runNow(task, signal, onEvent)));
    return this.#last;
  }

  #runNow(task: Task, signal: AbortSignal, onEvent: (event: TaskEvent) => void): Promise<void> {
    const worker = this.#worker;
    this.#running = signal;
    return new Promise((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const hear = (event: TaskEvent) => {
        onEvent(event);
        if (!("reply" in event || "fault" in event)) return;
        this.#running = undefined;
        clearTimeout(timer);
        signal.removeEventListener("abort", cancel);
        worker.off("message", hear).off("error", die).off("exit", die);
        resolve();
      };
      const die = (reason: unknown) => {
        this.#replace(worker);
        const why = reason instanceof Error ? messageOf(reason) : "a plugin may have called process.exit";
        hear({ fault: { message: `The study ended early: ${why}.` } });
      };
      const cancel = () => {
        worker.postMessage("cancel");
        timer = setTimeout(die, GRACE_MS);
      };
      signal.addEventListener("abort", cancel);
      worker.on("message", hear).on("error", die).on("exit", die).postMessage(task);
    });
  }
}

/** The thread's side. */
export async function serveStudies(): Promise<void> {
  const [{ createTasks }, { faultOf }] = await Promise.all([import("./tasks.js"), import("./faults.js")]);
  const permissions = workerData as Permissions;
  seeOnly((path) => isPermitted(path, permissions));
  const tasks = createTasks(permissions);
  const send = (event: TaskEvent) => parentPort?.postMessage(event);
  let controller = new AbortController();
  parentPort?.on("message", async (message: Task | "cancel") => {
    if (message === "cancel") return controller.abort();
    controller = new AbortController();
    const control = {
      signal: controller.signal,
      onProgress: (progress: number) => send({ progress }),
      onNote: (note: string) => send(withoutUploadFolder({ note }, permissions)),
    };
    try {
      send({ reply: await tasks[message.name](message.request as never, control) });
    } catch (error) {
      send(withoutUploadFolder({ fault: faultOf(error, message.request.draft) }, permissions));
    }
  });
}
