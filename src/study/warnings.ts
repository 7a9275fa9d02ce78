// Sums up what happened over many windows in a few lines.
import { InputError } from "../common/errors.js";
import { count, listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import { LONGEST_CLOSURE } from "../engine/bars.js";
import type { Exclusion, ExclusionReason } from "../engine/eligibility.js";

export function describeReason(reason: ExclusionReason, maxStale: number): string {
  if (reason === "not-member") return "not in the universe";
  if (reason === "short-history") return "no price at the window's start";
  if (reason === "no-price") return `no price for over ${LONGEST_CLOSURE} days`;
  return `${maxStale < 1 ? `over ${Number((100 * maxStale).toPrecision(6))}% of` : "all"} returns zero or missing`;
}

export function groupByReason(exclusions: readonly Exclusion[]): [ExclusionReason, Exclusion[]][] {
  const reasons = [...new Set(exclusions.map(({ reason }) => reason))].sort();
  return reasons.map((reason) => [reason, exclusions.filter((exclusion) => exclusion.reason === reason)]);
}

export function exclusionWarnings(exclusions: readonly Exclusion[], windows: number, maxStale: number): Warning[] {
  return groupByReason(exclusions).map(([reason, group]) => {
    const symbols = group.map(({ symbol }) => symbol);
    const where = group.every((exclusion) => exclusion.windows === windows) ? "" : " of some windows";
    const wayOut = reason === "stale" && maxStale < 1 ? " See --max-stale." : "";
    const message = `Left out${where} (${describeReason(reason, maxStale)}): ${listSome(symbols, 8)}.${wayOut}`;
    return { code: `excluded-${reason}`, message, symbols };
  });
}

const MOST_MESSAGES = 3;

/** Gathers the warnings of decisions into one for each kind. Every count is of the very strategy and message beside it. */
export class WarningTally {
  /** The dates, by code, strategy and message. */
  readonly #raised = new Map<string, Map<string, Map<string, Set<string>>>>();

  add(strategy: string, date: string, warnings: readonly Warning[]): void {
    for (const { code, message } of warnings) {
      const byStrategy = entryOf(this.#raised, code, () => new Map());
      const byMessage = entryOf(byStrategy, strategy, () => new Map());
      entryOf(byMessage, message.replace(/\.$/, ""), () => new Set<string>()).add(date);
    }
  }

  /** `windows` is how many there were in all. */
  summary(windows: number): Warning[] {
    return [...this.#raised].flatMap(([code, byStrategy]) => {
      const strategiesByText = new Map<string, string[]>();
      for (const [strategy, byMessage] of byStrategy)
        entryOf(strategiesByText, describeRepeats([...byMessage], windows), () => []).push(strategy);
      return [...strategiesByText].map(([text, strategies]) => ({
        code,
        message: `${listSome(strategies)}: ${text}.`,
      }));
    });
  }
}

function entryOf<Value>(map: Map<string, Value>, key: string, create: () => Value): Value {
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

/** Refuses a study in which no asset is ever eligible: it would report on cash. */
export function requireEligible(
  exclusions: readonly Exclusion[],
  assets: number,
  windows: number,
  maxStale: number,
): void {
  if (exclusions.reduce((total, exclusion) => total + exclusion.windows, 0) < assets * windows) return;
  const reasons = exclusionWarnings(exclusions, windows, maxStale).map(({ message }) => message);
  throw new InputError(`No asset is eligible. ${reasons.join(" ")} Change the dates or the lookback.`);
}
