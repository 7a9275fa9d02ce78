// The no-trade band: absolute, relative to each target, or both.
import * as z from "zod";
import { splitItems } from "../../common/by-asset.js";
import { numberIn, plainValue } from "../../common/options.js";

const RELATIVE = /^\d+(\.\d+)?%$/;
const width = z
  .union([
    z.number().min(0).max(1),
    z.string().regex(RELATIVE, "must be a share of wealth such as 0.05, or of the target such as 25%"),
  ])
  .meta({ kind: "band" });

export const bandField = z.preprocess(
  (given: number | string | (number | string)[], context) => {
    const items = splitItems([given].flat(), context).flatMap((item): unknown[] =>
      typeof item === "string"
        ? item.split("+").map((text) => numberIn(text.trim()) ?? plainValue(width, text.trim()))
        : [item],
    );
    // If two absolute or two relative widths are given, the later one counts.
    const kept = [...new Map(items.map((item) => [typeof item, item])).values()];
    return kept.length === 1 ? kept[0] : kept;
  },
  z.union([...width.options, z.array(width).min(1)]),
);

export type Band = z.output<typeof bandField>;

/** Undefined for a band that always trades. */
export function limitsOfBand(band: Band): { absolute: number; relative: number } | undefined {
  const widths = [band].flat();
  const absolute = Number(widths.find((one) => typeof one === "number") ?? 0);
  const relative = Number.parseFloat(widths.find((one) => typeof one === "string") ?? "0") / 100;
  if (absolute === 0 && relative === 0) return undefined;
  return { absolute: absolute || Number.POSITIVE_INFINITY, relative: relative || Number.POSITIVE_INFINITY };
}

/** True if |change| <= min(absolute, relative x |target|) for every asset. */
export function isWithinBand(
  { absolute, relative }: { absolute: number; relative: number },
  changes: Float64Array,
  target: Float64Array,
): boolean {
  return changes.every((change, i) => {
    const room = relative === Number.POSITIVE_INFINITY ? absolute : Math.min(absolute, relative * Math.abs(target[i]));
    return Math.abs(change) <= room;
  });
}

/** Skipping the first purchase of a position this large or larger shows that the band is too wide. */
const LEAST_ENTRY = 0.01;

/**
 * Whether a band that has just skipped a rebalance is too wide. It is if it skipped the purchase of a new position, or
 * if most of the target lies in weights no larger than the band, which could fall to zero without a trade.
 */
export function isTooWide(
  { absolute, relative }: { absolute: number; relative: number },
  changes: Float64Array,
  target: Float64Array,
): boolean {
  if (relative < 1) return false;
  let [unseen, total] = [0, 0];
  for (let i = 0; i < target.length; i++) {
    const size = Math.abs(target[i]);
    if (size >= LEAST_ENTRY && changes[i] === target[i]) return true;
    total += size;
    if (size <= absolute) unseen += size;
  }
  return unseen > total / 2;
}
