import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Fault, Tasks } from "../protocol.js";
import { ask, faultIn, type Status } from "./api.js";

export interface TaskState<Reply> {
  /** The last reply, which may be to an earlier request. */
  reply?: Reply;
  isCurrent: boolean;
  isRunning: boolean;
  status: Status;
  fault?: Fault;
  stop(): void;
}

/** Asks whenever the request or `attempt` changes, and cancels what it asked before. Without a request it waits. */
export function useTask<Name extends keyof Tasks>(
  name: Name,
  request: Tasks[Name]["request"] | undefined,
  attempt: number,
): TaskState<Tasks[Name]["reply"]> {
  const id = request && JSON.stringify([request, attempt]);
  const [ended, setEnded] = useState<{ id?: string; reply?: Tasks[Name]["reply"]; fault?: Fault }>({});
  const [status, setStatus] = useState<Status>({});
  const running = useRef<AbortController | undefined>(undefined);
  const fail = (fault: Fault) => setEnded(({ reply }) => ({ id, reply, fault }));
  useLayoutEffect(() => {
    if (request === undefined) return undefined;
    const controller = new AbortController();
    running.current = controller;
    setStatus({});
    ask(name, request, controller.signal, setStatus).then(
      (reply) => controller.signal.aborted || setEnded({ id, reply }),
      (error) => controller.signal.aborted || fail(faultIn(error)),
    );
    return () => controller.abort();
  }, [id]);
  const hasEnded = id !== undefined && ended.id === id;
  return {
    reply: ended.reply,
    isCurrent: hasEnded && ended.fault === undefined,
    isRunning: id !== undefined && !hasEnded,
    status,
    fault: hasEnded ? ended.fault : undefined,
    stop() {
      running.current?.abort();
      fail({ message: "Stopped." });
    },
  };
}
