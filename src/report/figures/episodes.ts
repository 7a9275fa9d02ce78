import { FLAT_DEVIATION } from "../../numerics/descriptive.js";
import { underwaterOf } from "./tracks.js";

/** A fall from a peak. Its moments count bars from the first trade, which is 0. */
export interface Episode {
  peak: number;
  trough: number;
  /** The first bar back at the peak; null if there is none. */
  recovery: number | null;
  depth: number;
}

/** Deepest first. */
export function drawdownEpisodes(returns: ArrayLike<number>): Episode[] {
  const episodes: Episode[] = [];
  let open: Episode | undefined;
  underwaterOf(returns).forEach((level, bar) => {
    const depth = -level;
    if (depth <= FLAT_DEVIATION) {
      if (open) open.recovery = bar;
      open = undefined;
    } else if (open === undefined) {
      open = { peak: bar - 1, trough: bar, recovery: null, depth };
      episodes.push(open);
    } else if (depth > open.depth) {
      Object.assign(open, { trough: bar, depth });
    }
  });
  return episodes.sort((a, b) => b.depth - a.depth);
}
