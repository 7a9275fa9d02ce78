import { dayNumber } from "../../common/dates.js";
import type { Bar, History } from "../store/history.js";
import { FetchFailure } from "./reply.js";

/**
 * Works out the adjusted closes that a reply lacks, by Yahoo's own rule: a dividend scales every earlier close by
 * 1 - dividend / previous close. Each is put on the scale of the next adjusted close that Yahoo did send.
 */
export function fillAdjustedCloses({ bars, actions }: History): Bar[] {
  if (bars.every((bar) => bar.adjustedClose > 0)) return bars;
  const dividends = actions.filter(({ kind }) => kind === "dividend");
  const derived = new Float64Array(bars.length);
  let factor = 1;
  let next = dividends.length - 1;
  for (let i = bars.length - 1; i >= 0; i--) {
    const { day, close } = bars[i];
    for (; close > 0 && next >= 0 && dayNumber(dividends[next].date) > day; next--) {
      factor *= 1 - dividends[next].value / close;
      if (factor <= 0) {
        throw new FetchFailure(
          `Yahoo has no usable adjusted close, and its dividend of ${dividends[next].date} exceeds the price`,
        );
      }
    }
    derived[i] = close * factor;
  }

  const scaleAt = (i: number) => bars[i].adjustedClose / derived[i];
  const lastKnown = bars.findLastIndex((_, i) => scaleAt(i) > 0);
  let scale = lastKnown < 0 ? 1 : scaleAt(lastKnown);
  const filled = [...bars];
  for (let i = bars.length - 1; i >= 0; i--) {
    if (scaleAt(i) > 0) scale = scaleAt(i);
    if (!(bars[i].adjustedClose > 0)) filled[i] = { ...bars[i], adjustedClose: derived[i] * scale };
  }
  return filled;
}
