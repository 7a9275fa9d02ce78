// Sums up what happened over many windows in a few lines.

import { count, listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import type { WarningCode } from "../common/warning-codes.js";
import type { PolicyPlan } from "../engine/plan.js";
import type { Decision } from "../engine/walk.js";

const MOST_MESSAGES = 3;

/** Gathers the warnings of decisions into one for each code. Windows are counted for each strategy and message. */
export class WarningTally {
  /** The dates, by code, strategy and message. */
  readonly #raised = new Map<WarningCode, Map<string, Map<string, Set<string>>>>();

  /** How many windows each strategy had. */
  readonly #windows = new Map<string, number>();

  addWalk({ policy, context, pickBars, schedule: { periods } }: PolicyPlan, decisions: readonly Decision[]): void {
    const { label } = policy.spec;
    this.#windows.set(label, pickBars ? decisions.filter(({ target }) => target).length : periods.length);
    for (const [i, { warnings }] of decisions.entries())
      this.add(label, context.market.dates[periods[i].last], warnings);
  }

  add(strategy: string, date: string, warnings: readonly Warning[]): void {
    for (const { code, message } of warnings) {
      const byStrategy = entryOf(this.#raised, code, () => new Map());
      const byMessage = entryOf(byStrategy, strategy, () => new Map());
      entryOf(byMessage, message.replace(/\.$/, ""), () => new Set<string>()).add(date);
    }
  }

  summary(): Warning[] {
    return [...this.#raised].flatMap(([code, byStrategy]) => {
      const strategiesByText = new Map<string, string[]>();
      for (const [strategy, byMessage] of byStrategy)
        entryOf(strategiesByText, describeRepeats([...byMessage], this.#windows.get(strategy) ?? 1), () => []).push(
          strategy,
        );
      return [...strategiesByText].map(([text, strategies]) => ({
        code,
        message: `${listSome(strategies)}: ${text}.`,
      }));
    });
  }
}

function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  if (!map.has(key)) map.set(key, create());
  return map.get(key) as Value;
}

function describeRepeats(messages: readonly [string, Set<string>][], windows: number): string {
  const shown = messages.slice(0, messages.length > MOST_MESSAGES ? 1 : MOST_MESSAGES).map(([message, dates]) => {
    return windows > 1
      ? `${message} (${dates.size} of ${count(windows, "window")}, from ${[...dates].sort()[0]})`
      : message;
  });
  const others = messages.length - shown.length;
  return [...shown, ...(others > 0 ? [`and ${count(others, "other")} like it`] : [])].join("; ");
}

export function failureWarning(strategy: string, date: string, cause: string): Warning {
  return { code: "strategy-failed", message: `${strategy} failed${date && ` on ${date}`}: ${cause}` };
}
