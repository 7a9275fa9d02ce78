// The kernels' memory, handed out as a stack. Each thread has its own.
import { RunError } from "../common/errors.js";

const PAGE_BYTES = 65_536;
const MOST_PAGES = 65_535;
/** Below this address the kernels keep their own small buffers. */
const FIRST_ADDRESS = 4096;
const ALIGNMENT = 64;

/** Declared shared only because growing a shared memory leaves the arrays that point into it valid. */
export const memory = new WebAssembly.Memory({ initial: 64, maximum: MOST_PAGES, shared: true });

let buffer = memory.buffer;
let capacity = buffer.byteLength;
let top = FIRST_ADDRESS;
let depth = 0;
let kept = FIRST_ADDRESS;

/** The checked mode, which the tests run in: released memory is filled with NaN, so that a late use shows. */
const IS_CHECKED = Boolean(process.env.WALKFOLIO_CHECK_MEMORY);
/** Up to this address it is also not handed out again within a window, which would hide the NaN. */
const QUARANTINE_BYTES = 1 << 24;

declare const inWorkspace: unique symbol;

/** Numbers that the kernels can reach. They are valid until the enclosing `withWorkspace` returns. */
export type Block = Float64Array & { readonly [inWorkspace]: true };

/** A block with whatever the memory held before. It is followed by four spare numbers, which kernels may overwrite. */
export function allocate(length: number): Block {
  const start = top;
  const end = start + Math.ceil((length * 8 + 32) / ALIGNMENT) * ALIGNMENT;
  if (end > capacity) grow(end);
  top = end;
  return new Float64Array(buffer, start, length) as Block;
}

export function filled(length: number, value: number): Block {
  return allocate(length).fill(value);
}

export function copyOf(values: ArrayLike<number>): Block {
  const block = allocate(values.length);
  block.set(values);
  return block;
}

/** Runs `work`, then frees all that it allocated and did not `keep`. */
export function withWorkspace<Result>(work: () => Result): Result {
  const mark = top;
  const outer = depth++;
  try {
    return work();
  } finally {
    depth = outer;
    if (depth === 0) kept = FIRST_ADDRESS;
    const start = Math.max(mark, kept);
    if (IS_CHECKED) new Float64Array(buffer, start, (top - start) / 8).fill(Number.NaN);
    if (!IS_CHECKED || depth === 0 || top > QUARANTINE_BYTES) top = start;
  }
}

/** For a value that is cached: all that has been allocated so far stays valid until the outermost workspace ends. */
export function keep<Value>(value: Value): Value {
  kept = top;
  return value;
}

function grow(bytes: number): void {
  const needed = Math.ceil(bytes / PAGE_BYTES);
  if (needed > MOST_PAGES) {
    throw new RunError(
      "One window needs more than 4 GB. Use fewer assets, a shorter lookback or a smaller population.",
    );
  }
  const pages = capacity / PAGE_BYTES;
  memory.grow(Math.min(MOST_PAGES, Math.max(needed, 2 * pages)) - pages);
  buffer = memory.buffer;
  capacity = buffer.byteLength;
}
