import { InputError } from "../../common/errors.js";
import { numberIn } from "../../common/options.js";
import { withThousands } from "../../common/text.js";

const MOST_VALUES = 10_000;

/** Spells out the ranges in a list: `0..1:0.5` is 0, 0.5 and 1, and `2..4` is 2, 3 and 4. */
export function expandRanges(items: readonly unknown[], name: string): unknown[] {
  return items.flatMap((item) => {
    const parts = typeof item === "string" ? /^(.+?)\.\.(.+?)(?::(.+))?$/.exec(item) : null;
    if (parts === null) return [item];
    const [start, end, step] = [parts[1], parts[2], parts[3] ?? "1"].map(numberIn);
    if (start === undefined || end === undefined || step === undefined || step <= 0 || end < start) {
      throw new InputError(`${name} has the range "${item}". Write it as LOW..HIGH:STEP, with a step above 0.`);
    }
    const length = Math.floor((end - start) / step + 1e-9) + 1;
    if (length > MOST_VALUES)
      throw new InputError(`${name} has over ${withThousands(MOST_VALUES)} values. Take a larger step.`);
    // Twelve places hide the rounding of 0.1 + 0.2.
    return Array.from({ length }, (_, i) => Number((start + i * step).toFixed(12)));
  });
}
