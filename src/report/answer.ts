// What a backtest comes to, in a sentence, and the warnings that change what its figures mean.
import { count, listSome } from "../common/text.js";
import type { ResultWarning } from "../common/warning.js";
import { isWeighty } from "../common/warning-codes.js";
import type { StrategyRun } from "../study/backtest/result.js";
import { decimal, money, percent } from "./format.js";
import { horizonEnd, mayRunOut } from "./money-columns.js";

const nameOf = ({ name, isBenchmark }: StrategyRun) => (isBenchmark ? `the benchmark ${name}` : name);
const namesOf = (rows: readonly StrategyRun[]) => listSome(rows.map(nameOf), 3);

/** Best first. A bankrupt strategy's short record could flatter it, so it has no rank. */
export function rankBy<Row extends StrategyRun>(rows: readonly Row[], of: (row: Row) => number | null | undefined) {
  const ranked = rows.filter((row) => row.status === "ok" && typeof of(row) === "number");
  return ranked.sort((a, b) => Number(of(b)) - Number(of(a)));
}

/** A sentence on the horizon, or else on the money. Undefined if the study has neither. */
export function outcomeHeadline(rows: readonly StrategyRun[]): string | undefined {
  return horizonHeadline(rows) ?? moneyHeadline(rows);
}

function horizonHeadline(rows: readonly StrategyRun[]): string | undefined {
  const isOfSuccess = mayRunOut(rows);
  const of = ({ statistics: { horizon } }: StrategyRun) =>
    horizon && (isOfSuccess ? horizon.successRate : horizonEnd(horizon).median);
  const ranked = rankBy(rows, of);
  const horizon = ranked[0]?.statistics.horizon;
  if (horizon === undefined) return undefined;
  const runs = count(horizon.starts, horizon.paths ? "path" : "start");
  const years = count(horizon.years, "year");
  const format = isOfSuccess ? percent(1) : money;
  const best = ranked.filter((row) => format(of(row)) === format(of(ranked[0])));
  const [whose, last] = [
    best.length > 1 && best.length === ranked.length ? "every policy" : namesOf(best),
    ranked.at(-1),
  ];
  const worst =
    last && !best.includes(last) ? `, and ${isOfSuccess ? "in " : ""}${format(of(last))} with ${nameOf(last)}` : "";
  return isOfSuccess
    ? `The money lasted ${years} in ${format(of(best[0]))} of ${runs} with ${whose}${worst}.`
    : `After ${years}, the median of ${runs} is ${format(of(best[0]))} with ${whose}${worst}.`;
}

function moneyHeadline(rows: readonly StrategyRun[]): string | undefined {
  const ranked = rankBy(rows, ({ money: own }) => own?.afterTax ?? own?.finalValue);
  const isEmpty = ({ money: own }: StrategyRun) => Boolean(own?.depletedOn) && own?.finalValue === 0;
  const [best] = ranked.filter((row) => !isEmpty(row));
  const emptied = rankBy(ranked.filter(isEmpty), (row) => Date.parse(row.money?.depletedOn ?? ""));
  const [last] = emptied;
  if (best?.money === undefined) {
    const whose = emptied.length > 1 ? `every policy, last with ${nameOf(last)}` : last && nameOf(last);
    return last && `The money ran out with ${whose}, on ${last.money?.depletedOn}.`;
  }
  const { initial, contributed, withdrawn, finalValue, afterTax } = best.money;
  const end = afterTax === undefined ? money(finalValue) : `${money(afterTax)} after all tax`;
  const taken = withdrawn > 0 ? `, after paying out ${money(withdrawn)}` : "";
  const most = ranked.length > 1 ? "the most, " : "";
  const ranOut = last
    ? ` With ${namesOf(emptied)} the money ran out${emptied.length > 1 ? "" : ` on ${last.money?.depletedOn}`}.`
    : "";
  return `${sentenceStart(best)} ends with ${most}${end}, from ${money(initial + contributed)} paid in${taken}.${ranOut}`;
}

export function sharpeHeadline(rows: readonly StrategyRun[]): string {
  const [first, second] = rankBy(rows, ({ metrics }) => metrics.sharpe);
  if (first === undefined)
    return rows.some(({ status }) => status === "ok")
      ? "No Sharpe ratio is defined, so there is no ranking."
      : "No strategy lasted to the end.";
  const sharpe = decimal(2)(first.metrics.sharpe);
  if (second === undefined) return `${sentenceStart(first)} has a Sharpe ratio of ${sharpe}.`;
  const verb = decimal(2)(second.metrics.sharpe) === sharpe ? "shares" : "has";
  return `${sentenceStart(first)} ${verb} the highest Sharpe ratio, ${sharpe}.`;
}

function sentenceStart({ name, isBenchmark }: StrategyRun): string {
  return isBenchmark ? `The benchmark ${name}` : name;
}

/** The warnings that a reader must see beside the figures. */
export function weightyWarnings(warnings: readonly ResultWarning[]): ResultWarning[] {
  return warnings.filter(({ code }) => isWeighty(code));
}
