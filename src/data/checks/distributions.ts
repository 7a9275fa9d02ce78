// Holds one symbol's adjusted closes against its closes and distributions, and rebuilds them from those. Pure.
import { DAYS_IN_A_YEAR, dateOfDay, dayNumber } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { count, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { type AdjustedHistory, type AdjustmentStep, findSteps } from "./adjustment-steps.js";
import type { Finding, FindingCode } from "./finding.js";

export type { AdjustedHistory, CorporateAction } from "./adjustment-steps.js";

const WRONG = "wrong-adjustment";
const WRONG_DIVIDEND = "wrong-dividend";
const REBUILT = "rebuilt-adjusted-close";
const NAMED_IN_FULL = 3;

/** Both ends are included, and either may be open. A step counts if both of its rows are in the range. */
interface Range {
  from?: string;
  to?: string;
}

interface Checked {
  findings: Finding[];
  warnings: Warning[];
}

/** A finding for each step of adjusted close / close that the distributions do not explain, and one warning for all. */
export function checkAdjustedCloses(history: AdjustedHistory, range: Range = {}): Checked {
  const { symbol } = history;
  const steps = findSteps(history);
  const wrong = wrongSteps(history, steps, range);
  const dividends = checkDividends(history, steps, range);
  if (wrong.length === 0) return dividends;
  const findings = wrong.map((step) => findingAt(history, step, WRONG, describeStep(step)));
  const message =
    `The adjusted close of ${symbol} disagrees with its closes and distributions ${describeSize(history, wrong, range)} ` +
    "Give --rebuild-adjusted to work it out from those instead.";
  return {
    findings: [...findings, ...dividends.findings],
    warnings: [{ code: WRONG, message, symbols: [symbol] }, ...dividends.warnings],
  };
}

/** The steps at which the adjusted close is right, and the dividend that is listed is not. */
function checkDividends(history: AdjustedHistory, steps: readonly AdjustmentStep[], range: Range): Checked {
  const { symbol } = history;
  const findings = stepsIn(history, steps, range).flatMap((step) => {
    const { cash, wrongCash } = step;
    if (wrongCash === undefined) return [];
    const [listed, paid] = [wrongCash, cash].map((amount) => Number(amount.toPrecision(4)));
    const detail = `${listed} is listed, but the prices show ${cash === wrongCash ? "none" : paid}`;
    return findingAt(history, step, WRONG_DIVIDEND, detail);
  });
  if (findings.length === 0) return { findings, warnings: [] };
  const message =
    `The dividends of ${symbol} do not fit its prices on ${count(findings.length, "date")}, and may be in another unit ` +
    `or currency. On ${findings[0].date}, ${findings[0].detail}. The adjusted close is used as it is on those dates.`;
  return { findings, warnings: [{ code: WRONG_DIVIDEND, message, symbols: [symbol] }] };
}

function findingAt(
  { symbol, days }: AdjustedHistory,
  { to }: AdjustmentStep,
  code: FindingCode,
  detail: string,
): Finding {
  return { code, symbol, date: dateOfDay(days[to]), until: null, detail };
}

/**
 * Adjusted closes by row, by Yahoo's own rule: a distribution scales every earlier close by 1 - cash / previous close.
 * The last one is unchanged, and a row that lacks either close is NaN. The warning says what was corrected in the range.
 */
export function rebuildAdjustedCloses(
  history: AdjustedHistory,
  range: Range = {},
): { adjustedCloses: Float64Array; warnings: Warning[] } {
  const { symbol, days, closes, adjustedCloses: given } = history;
  const steps = findSteps(history);
  const wrong = wrongSteps(history, steps, range);
  const impossible = wrong.find(({ rebuilt }) => Number.isNaN(rebuilt));
  if (impossible) {
    throw new InputError(
      `The adjusted close of ${symbol} cannot be rebuilt: its distribution of ${dateOfDay(days[impossible.to])} is no ` +
        "less than its price. Correct it, start later with --from, or leave out --rebuild-adjusted.",
    );
  }

  const adjustedCloses = new Float64Array(days.length).fill(Number.NaN);
  let factor: number | undefined;
  for (let row = days.length - 1, next = steps.length - 1; row >= 0; row--) {
    if (!(closes[row] > 0 && given[row] > 0)) continue;
    factor ??= given[row] / closes[row];
    if (next >= 0 && steps[next].from === row) {
      const { to, rebuilt, shown } = steps[next--];
      factor *= closes[to] / closes[row] / (rebuilt || shown);
    }
    adjustedCloses[row] = closes[row] * factor;
  }
  const { warnings } = checkDividends(history, steps, range);
  if (wrong.length === 0) return { adjustedCloses, warnings };
  const message = `The adjusted close of ${symbol} was rebuilt. The source's disagrees with its closes and distributions ${describeSize(history, wrong, range)}`;
  return { adjustedCloses, warnings: [{ code: REBUILT, message, symbols: [symbol] }, ...warnings] };
}

/** By row, the cash paid a share over that row's close. Nobody held the asset before its first row, so that has 0. */
export function yieldsOf(history: AdjustedHistory): Float64Array {
  const yields = new Float64Array(history.days.length);
  for (const { to, cash } of findSteps(history)) yields[to] = cash / history.closes[to];
  return yields;
}

/** Shortens the warnings that checks or rebuilds gave for many symbols: the first few stay, and one names the rest. */
export function limitAdjustmentWarnings(warnings: readonly Warning[]): Warning[] {
  const codes = [...new Set(warnings.map(({ code }) => code))];
  return codes.flatMap((code) => limitAlike(warnings.filter((warning) => warning.code === code)));
}

function limitAlike(warnings: readonly Warning[]): Warning[] {
  if (warnings.length <= NAMED_IN_FULL + 1) return [...warnings];
  const { code } = warnings[0];
  const symbols = warnings.slice(NAMED_IN_FULL).flatMap((warning) => warning.symbols ?? []);
  const hint = code !== REBUILT ? ' For details, run "walkfolio data check".' : "";
  const message = `The same holds for ${listSome(symbols, 8)}.${hint}`;
  return [...warnings.slice(0, NAMED_IN_FULL), { code, message, symbols }];
}

function wrongSteps(history: AdjustedHistory, steps: readonly AdjustmentStep[], range: Range): AdjustmentStep[] {
  return stepsIn(history, steps, range).filter(({ fault }) => fault !== undefined);
}

function stepsIn({ days }: AdjustedHistory, steps: readonly AdjustmentStep[], range: Range): AdjustmentStep[] {
  const isIn = dayTest(range);
  return steps.filter(({ from, to }) => isIn(days[from]) && isIn(days[to]));
}

function dayTest({ from, to }: Range): (day: number) => boolean {
  const first = from === undefined ? Number.NEGATIVE_INFINITY : dayNumber(from);
  const last = to === undefined ? Number.POSITIVE_INFINITY : dayNumber(to);
  return (day) => day >= first && day <= last;
}

function describeStep({ shown, rebuilt, fault }: AdjustmentStep): string {
  return `${asReturn(shown)}${rebuilt > 0 ? ` for ${asReturn(rebuilt)}` : ""}: ${fault}`;
}

/** The worst step, and what all of them do to the growth over the range. */
function describeSize(history: AdjustedHistory, wrong: readonly AdjustmentStep[], range: Range): string {
  const { days, adjustedCloses } = history;
  const size = ({ shown, rebuilt }: AdjustmentStep) => Math.abs(Math.log(shown / rebuilt)) || Number.POSITIVE_INFINITY;
  const worst = wrong.reduce((a, b) => (size(b) > size(a) ? b : a));
  const where = `on ${count(wrong.length, "date")}. On ${dateOfDay(days[worst.to])} it shows ${describeStep(worst)}.`;
  const excess = wrong.reduce((product, { shown, rebuilt }) => (product * shown) / rebuilt, 1);
  if (Number.isNaN(excess)) return where;

  const isIn = dayTest(range);
  const rows = Array.from(days, (_, row) => row).filter((row) => isIn(days[row]) && adjustedCloses[row] > 0);
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const growth = adjustedCloses[last] / adjustedCloses[first];
  const years = (days[last] - days[first]) / DAYS_IN_A_YEAR;
  const [power, unit] = years < 1 ? [1, "in all"] : [1 / years, "a year"];
  return `${where} It shows ${asReturn(growth ** power)} ${unit} for ${asReturn((growth / excess) ** power)}.`;
}

function asReturn(growth: number): string {
  const percent = (100 * Math.abs(growth - 1)).toFixed(2);
  return `${growth < 1 && percent !== "0.00" ? "-" : "+"}${percent}%`;
}
