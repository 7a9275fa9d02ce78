// Sums up what happened over many windows in a few lines.
import { InputError } from "../common/errors.js";
import { count, listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import type { Exclusion, ExclusionReason } from "../engine/eligibility.js";

export function describeReason(reason: ExclusionReason, maxStale: number): string {
  if (reason === "short-history") return "no price at the window's start";
  if (reason === "no-price") return "no price on the decision date";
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

/** Gathers the warnings of decisions into one for each kind, naming the strategies, how often, and the first date. */
export class WarningTally {
  readonly #kinds = new Map<string, Warning & { strategies: Set<string>; dates: Set<string>; isMixed: boolean }>();

  add(strategy: string, date: string, warnings: readonly Warning[]): void {
    for (const { code, message } of warnings) {
      // What a strategy says for itself is not merged with what another says.
      const id = code === "strategy" ? `${code} ${strategy}` : code;
      const kind = this.#kinds.get(id) ?? { code, message, strategies: new Set(), dates: new Set(), isMixed: false };
      kind.strategies.add(strategy);
      kind.dates.add(date);
      kind.isMixed ||= message !== kind.message;
      this.#kinds.set(id, kind);
    }
  }

  /** `windows` is how many there were in all. */
  summary(windows: number): Warning[] {
    return [...this.#kinds.values()].map(({ code, message, strategies, dates, isMixed }) => {
      const first = [...dates].sort()[0];
      const often =
        windows > 1
          ? ` (${dates.size} of ${count(windows, "window")}, from ${first}${isMixed ? "; details vary" : ""})`
          : "";
      return { code, message: `${listSome([...strategies])}: ${message.replace(/\.$/, "")}${often}.` };
    });
  }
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
