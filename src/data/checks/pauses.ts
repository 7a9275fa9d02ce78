// Stale runs, gaps and early ends. They are measured in calendar time against each asset's own spacing, so that a
// stray row, another market's holiday or a monthly series among daily ones is no fault.
import { dayNumber } from "../../common/dates.js";
import { count } from "../../common/text.js";
import { CASH_LIKE_MOVE, movesLikeCash } from "../cash-like.js";
import type { Panel } from "../panel.js";
import type { Finding } from "./finding.js";
import { pricedRows, type Span, type Suspects } from "./scan.js";

const STALE_DAILY_PRICES = 10;
const STALE_DAYS = 28;
/**
 * The missed weekdays that make a gap. No exchange's holidays are as long as `LONG_GAP`. `SHORT_GAP` applies to an
 * asset that otherwise trades whenever the others do.
 */
const LONG_GAP = 10;
const SHORT_GAP = 5;

export class PauseJudge {
  readonly #panel: Panel;
  readonly #days: readonly number[];
  readonly #spacings: Float64Array;
  readonly #shortAbsences: Int32Array;

  constructor(panel: Panel) {
    this.#panel = panel;
    this.#days = panel.dates.map(dayNumber);
    this.#spacings = new Float64Array(panel.symbols.length);
    this.#shortAbsences = new Int32Array(panel.symbols.length);
  }

  /** Counts an absence of a few weekdays, and says whether this one is longer. */
  noteAbsence({ column, from, to }: Span): boolean {
    const missed = weekdaysBetween(this.#days[from], this.#days[to]);
    if (missed > 0 && missed < SHORT_GAP) this.#shortAbsences[column]++;
    return missed >= SHORT_GAP;
  }

  judge({ runs, absences, lastRows }: Suspects): Finding[] {
    const { dates, symbols } = this.#panel;
    const days = this.#days;
    const findings = this.#holes();
    const add = (code: Finding["code"], { column, from, to }: Span, detail: string) => {
      findings.push({ code, symbol: symbols[column], date: dates[from], until: dates[to] ?? null, detail });
    };
    for (const run of runs) {
      const isStale = run.length >= STALE_DAILY_PRICES || days[run.to] - days[run.from] >= STALE_DAYS;
      if (isStale && !this.#isCashAtRest(run)) add("stale-prices", run, count(run.length, "equal price"));
    }
    for (const span of absences) {
      if (this.#isGap(span, days[span.to])) add("price-gap", span, this.#describeGap(span.from, span.to));
    }
    for (const [column, from] of lastRows.entries()) {
      const span = { column, from, to: dates.length };
      const endsEarly = from >= 0 && from < dates.length - 1 && this.#isGap(span, days[dates.length - 1] + 1);
      if (endsEarly) add("ends-early", span, `the data runs to ${dates.at(-1)}`);
    }
    return findings;
  }

  /**
   * A bill fund may stand still without being stale. If the run ends in a large move, though, its prices were hiding
   * interest.
   */
  #isCashAtRest({ column, to }: Span): boolean {
    const { prices, symbols } = this.#panel;
    const [next = to] = pricedRows(this.#panel, column, to, 1, 1);
    const move = prices[next * symbols.length + column] / prices[to * symbols.length + column] - 1;
    return Math.abs(move) <= CASH_LIKE_MOVE && movesLikeCash(prices, symbols.length, next, column);
  }

  #isGap({ column, from, to }: Span, endDay: number): boolean {
    this.#spacings[column] ||= this.#spacing(pricedRows(this.#panel, column, -1, 1, 60));
    const keepsCalendar = this.#shortAbsences[column] < 2 && to - from > SHORT_GAP;
    return isOverdue(this.#days[from], endDay, this.#spacings[column], keepsCalendar ? SHORT_GAP : LONG_GAP);
  }

  /** Stretches without any row, judged by the spacing on both sides, since old data is often monthly. */
  #holes(): Finding[] {
    const { dates, symbols, prices } = this.#panel;
    const findings: Finding[] = [];
    const isStaggered = (row: number) =>
      prices.subarray((row - 1) * symbols.length, (row + 1) * symbols.length).includes(Number.NaN);
    for (let to = 1; to < dates.length; to++) {
      const start = this.#days[to - 1];
      const end = this.#days[to];
      if (end - start <= LONG_GAP) continue;
      const sides = [range(Math.max(0, to - 10), to), range(to, Math.min(to + 10, dates.length))];
      const spacing = Math.max(...sides.map((side) => this.#spacing(side)));
      if (dates.length < 3 || !isOverdue(start, end, spacing, LONG_GAP)) continue;
      // Monthly series with different stamps make rows that are a day and a month apart in turn.
      const ownSpacing = (column: number) => this.#spacing(pricedRows(this.#panel, column, -1, 1, 60));
      if (!symbols.some((_, column) => isOverdue(start, end, ownSpacing(column), LONG_GAP)) && isStaggered(to))
        continue;
      const symbol = symbols.length === 1 ? symbols[0] : null;
      const detail = this.#describeGap(to - 1, to);
      findings.push({ code: "price-gap", symbol, date: dates[to - 1], until: dates[to], detail });
    }
    return findings;
  }

  /** The median number of days from one of these rows to the next. */
  #spacing(rows: readonly number[]): number {
    const steps = Float64Array.from(rows.slice(1), (row, i) => this.#days[row] - this.#days[rows[i]]).sort();
    return steps[(steps.length - 1) >> 1] ?? 1;
  }

  #describeGap(from: number, to: number): string {
    return `no price for ${count(this.#days[to] - this.#days[from] - 1, "day")}`;
  }
}

/** Daily prices may miss some weekdays, weekly ones a holiday week, and monthly or rarer ones nothing. */
function isOverdue(lastDay: number, day: number, spacing: number, weekdays: number): boolean {
  if (spacing <= 4) return weekdaysBetween(lastDay, day) >= weekdays;
  return day - lastDay > spacing * (spacing < 26 ? 2.6 : 1.6);
}

function range(start: number, end: number): number[] {
  return Array.from({ length: end - start }, (_, i) => start + i);
}

/** Mondays to Fridays strictly between two day numbers. */
function weekdaysBetween(from: number, to: number): number {
  const weekdaysBefore = (day: number) => {
    const weeks = Math.floor((day + 3) / 7);
    return 5 * weeks + Math.min(day + 3 - 7 * weeks, 5);
  };
  return weekdaysBefore(to) - weekdaysBefore(from + 1);
}
