import { AsyncLocalStorage } from "node:async_hooks";

const kept = new AsyncLocalStorage<Map<string, Promise<Buffer>>>();

/** While `task` runs, a pipe that is read again gives the same bytes. A later task reads it afresh. */
export function keepingPipes<Result>(task: () => Result): Result {
  return kept.run(new Map(), task);
}

export function pipedBytes(path: string, read: () => Promise<Buffer>): Promise<Buffer> {
  const bytes = kept.getStore()?.get(path) ?? read();
  kept.getStore()?.set(path, bytes);
  return bytes;
}
