import { RunError } from "../common/errors.js";
import { count, didYouMean } from "../common/text.js";

/** Checks what `allocate` returned, which may be anything, and gives it as finite weights in the order of `symbols`. */
export function readAllocation(allocation: unknown, symbols: readonly string[]): Float64Array | "hold" {
  if (allocation === "hold") return allocation;
  const weights = new Float64Array(symbols.length);
  const set = (i: number, weight: unknown) => {
    if (typeof weight !== "number" || !Number.isFinite(weight)) {
      throw new RunError(`the weight of ${symbols[i]} is ${describe(weight)}, not a finite number.`);
    }
    // Adding 0 turns -0 into 0.
    weights[i] = weight + 0;
  };

  if (Array.isArray(allocation) || ArrayBuffer.isView(allocation)) {
    const list = allocation as ArrayLike<unknown>;
    if (list.length !== symbols.length) {
      throw new RunError(`allocate returned ${count(list.length, "weight")} for ${count(symbols.length, "asset")}.`);
    }
    for (let i = 0; i < list.length; i++) set(i, list[i]);
    return weights;
  }
  const positions = new Map(symbols.map((symbol, i) => [symbol, i]));
  for (const [symbol, weight] of entriesOf(allocation)) {
    const position = positions.get(symbol);
    if (position !== undefined) set(position, weight);
    else if (weight !== 0) {
      throw new RunError(
        `allocate gave a weight to ${symbol}, which is not in window.symbols.${didYouMean(String(symbol), symbols)}`,
      );
    }
  }
  return weights;
}

function entriesOf(allocation: unknown): Iterable<[string, unknown]> {
  if (allocation instanceof Map) return allocation;
  if (Object.prototype.toString.call(allocation) === "[object Object]") return Object.entries(allocation as object);
  if (allocation instanceof Promise) {
    allocation.catch(() => {});
    throw new RunError("allocate returned a promise. Make it synchronous, and load what it needs in setup.");
  }
  throw new RunError(
    `allocate returned ${describe(allocation)}. Return a list of weights, { SYMBOL: weight } or "hold".`,
  );
}

function describe(value: unknown): string {
  if (typeof value === "string") return `the text "${value}"`;
  return typeof value === "object" && value !== null ? `an object of type ${value.constructor?.name}` : String(value);
}
