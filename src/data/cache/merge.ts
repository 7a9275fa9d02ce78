import { dateOfDay, dayNumber, weekday } from "../../common/dates.js";
import { FetchFailure } from "../net/failure.js";
import type { Chart } from "../providers/provider.js";
import type { Bar, History } from "../store/history.js";

/** Yahoo's adjusted closes have seven digits, and the last one changes from reply to reply. */
const NOISE = 1e-6;

/** How many shared days set the scale of a bar that the provider has dropped. One alone might be a corrected price. */
const SCALE_DAYS = 5;

const byDay = (bars: readonly Bar[]) => new Map(bars.map((bar) => [bar.day, bar]));
const ascending = (bars: Bar[]) => bars.sort((a, b) => a.day - b.day);
const differ = (a: number, b: number) => Math.abs(a / b - 1) > NOISE;

/**
 * Whether the reply ends before the cache does. A day listed with a null close counts as present: Yahoo blanks its last
 * close for hours at a time.
 */
function endsEarly({ bars }: History, reply: Chart): boolean {
  return bars.length > 0 && reply.lastListedDay < bars[bars.length - 1].day;
}

/** The reply's closes of zero or less, and the cached ones of days for which it has no close. */
function mergeNonPositive(cached: History, reply: History): History["nonPositive"] {
  const sent = new Set([...reply.bars.map(({ day }) => day), ...reply.nonPositive.map(({ date }) => dayNumber(date))]);
  const kept = cached.nonPositive.filter(({ date }) => !sent.has(dayNumber(date)));
  return [...kept, ...reply.nonPositive].sort((a, b) => (a.date < b.date ? -1 : 1));
}

/**
 * The days under which an older format stored the next day's bar. Formats before 3 did so for bars stamped 23:00, and
 * those before 5 for bars stamped 22:00.
 */
export function misdatedDays({ eves = new Map() }: Chart, format: number): Set<number> {
  return new Set([...eves].filter(([, hours]) => format < (hours === 1 ? 3 : 5)).map(([day]) => day));
}

/** A stray weekend bar that has vanished would make every later reply seem to end early, or to have dropped a day. */
export function withoutStrays(cached: History, { hasNoWeekends }: Chart): History {
  return hasNoWeekends ? { ...cached, bars: cached.bars.filter(({ day }) => weekday(dateOfDay(day)) < 5) } : cached;
}

/** Moves misdated bars to their day. Left where they are, they would pass for days that the provider has dropped. */
export function redate(cached: History, eves: ReadonlySet<number>, completeTo: string): History {
  const lastDay = dayNumber(completeTo);
  const bars = cached.bars.flatMap((bar) => {
    if (!eves.has(bar.day)) return bar;
    return bar.day < lastDay ? { ...bar, day: bar.day + 1 } : [];
  });
  const actions = cached.actions.filter(({ date }) => !eves.has(dayNumber(date)));
  return { ...cached, bars: [...byDay(bars).values()], actions };
}

/**
 * The cached history with the tail's new bars. Undefined if the two do not overlap or disagree, so that all must be
 * downloaded.
 */
export function appendTail(cached: History, tail: Chart): History | undefined {
  const known = byDay(cached.bars);
  const shared = tail.bars.filter(({ day }) => known.has(day));
  const isRewritten = (bar: Bar) => {
    const old = known.get(bar.day) as Bar;
    const gainsClose = bar.close > 0 && Number.isNaN(old.close);
    return differ(bar.adjustedClose, old.adjustedClose) || differ(bar.close, old.close) || gainsClose;
  };
  const hasNewAction = tail.actions.some(
    ({ date, kind, value }) =>
      !cached.actions.some((old) => old.date === date && old.kind === kind && !differ(old.value, value)),
  );
  if (shared.length === 0 || endsEarly(cached, tail) || hasNewAction || shared.some(isRewritten)) {
    return undefined;
  }
  return {
    bars: ascending([...cached.bars, ...tail.bars.filter(({ day }) => !known.has(day))]),
    actions: cached.actions,
    nonPositive: mergeNonPositive(cached, tail),
  };
}

/**
 * A whole download in place of the cached history. Cached bars that it lacks are kept, rescaled as the bars around
 * them were, so that a short reply neither deletes prices nor leaves a false jump.
 */
export function restate(cached: History, fresh: Chart, title: string): History {
  if (endsEarly(cached, fresh)) {
    const end = dateOfDay(fresh.lastListedDay);
    throw new FetchFailure(`${title}'s reply ends early, on ${end}; the cached prices are kept`);
  }
  const sent = byDay(fresh.bars);
  const shared = cached.bars.filter(({ day }) => sent.has(day));
  if (shared.length === 0 && cached.bars.length > 0) {
    throw new FetchFailure(`${title}'s reply has no day in common with the cached prices, which are kept`);
  }
  const scaleNear = (day: number, field: "close" | "adjustedClose") => {
    const next = shared.findIndex((bar) => bar.day > day);
    const centre = next < 0 ? shared.length : next;
    const start = Math.max(0, Math.min(centre - (SCALE_DAYS >> 1), shared.length - SCALE_DAYS));
    const ratios = shared
      .slice(start, start + SCALE_DAYS)
      .map((old) => (sent.get(old.day) as Bar)[field] / old[field])
      .filter((ratio) => ratio > 0)
      .sort((a, b) => a - b);
    return ratios[ratios.length >> 1] ?? 1;
  };

  const keptBars = cached.bars
    .filter(({ day }) => !sent.has(day))
    .map(({ day, open, high, low, close, adjustedClose, volume }): Bar => {
      const scale = scaleNear(day, "close");
      return {
        day,
        open: open * scale,
        high: high * scale,
        low: low * scale,
        close: close * scale,
        adjustedClose: adjustedClose * scaleNear(day, "adjustedClose"),
        volume: volume / scale,
      };
    });
  const keptActions = cached.actions
    .filter(({ date }) => !sent.has(dayNumber(date)) && !fresh.actions.some((action) => action.date === date))
    .map((old) =>
      old.kind === "split" ? old : { ...old, value: old.value * scaleNear(dayNumber(old.date), "close") },
    );
  return {
    bars: ascending([...fresh.bars, ...keptBars]),
    actions: [...fresh.actions, ...keptActions],
    nonPositive: mergeNonPositive(cached, fresh),
  };
}

/** Whether any cached adjusted close has another value now. */
export function isRestated(cached: History, merged: History): boolean {
  const now = byDay(merged.bars);
  return cached.bars.some(({ day, adjustedClose }) => differ(now.get(day)?.adjustedClose ?? 0, adjustedClose));
}
