// Living within `ulimit -v`. V8 reserves 10 GB of addresses for each WebAssembly memory, and each thread has its own.
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";

const GB = 2 ** 30;
const PAGE_BYTES = 65_536;
/** Reserved by Node as it starts, with room for the heap. */
const BASE_BYTES = 1.5 * GB;
/** Reserved by each further thread for its code, stack and heap. */
const THREAD_BYTES = GB;
/** A thread is added only if each can then have this much for WebAssembly. */
const LEAST_WASM_BYTES = GB;
/** The kernels', and the linear solver's. */
const MEMORIES_A_THREAD = 2;

export const NO_GUARD_REGIONS = "--disable-wasm-trap-handler";

/** In bytes. It is infinite if there is none, and on systems other than Linux, which do not enforce one. */
export function addressSpaceLimit(): number {
  try {
    const [, bytes] = /^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "latin1")) ?? [];
    return Number(bytes ?? Number.POSITIVE_INFINITY);
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

/**
 * As many of the wanted threads as fit, counting the main one: one too many would abort the process. Under a limit,
 * the addresses are shared out before the wish is known, so there is at most one for each core and a main one.
 */
export function threadsThatFit(wanted: number, limit = addressSpaceLimit()): number {
  if (!Number.isFinite(limit)) return wanted;
  const most = Math.floor((limit - BASE_BYTES + THREAD_BYTES) / (THREAD_BYTES + LEAST_WASM_BYTES));
  return Math.max(1, Math.min(wanted, most, availableParallelism() + 1));
}

/** Node's flags under which every memory reserves no more than its share of the limit. */
export function flagsWithin(limit: number): string[] {
  const threads = threadsThatFit(Number.POSITIVE_INFINITY, limit);
  const share = (limit - BASE_BYTES - (threads - 1) * THREAD_BYTES) / threads / MEMORIES_A_THREAD;
  const pages = Math.floor(Math.min(Math.max(share, GB / 8), 4 * GB) / PAGE_BYTES);
  return [NO_GUARD_REGIONS, `--wasm-max-mem-pages=${pages}`];
}
