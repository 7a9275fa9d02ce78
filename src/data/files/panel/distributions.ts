// Holds a file's adjusted closes against the closes and distributions beside them.
import { dayNumber } from "../../../common/dates.js";
import { listSome } from "../../../common/text.js";
import type { Warning } from "../../../common/warning.js";
import {
  type AdjustedHistory,
  checkAdjustedCloses,
  limitAdjustmentWarnings,
  rebuildAdjustedCloses,
  yieldsOf,
} from "../../checks/distributions.js";
import type { Finding } from "../../checks/finding.js";
import type { Panel } from "../../panel.js";
import { roleOf } from "../cells/headings.js";
import type { Companion, Readings, ReadRequest } from "../readings.js";
import { assembleBeside } from "./assemble.js";

const ACTIONS = [
  ["dividend", "dividend"],
  ["capitalGain", "capital-gain"],
  ["split", "split"],
] as const;

/** Checks each symbol that has the columns for it, or if asked rebuilds its prices, and its opens with them. */
export function reviewAdjustedCloses(
  panel: Panel,
  files: readonly Readings[],
  request: ReadRequest,
): { panel: Panel; findings: Finding[]; warnings: Warning[] } {
  const { symbols } = panel;
  // Taxes need a total return, which plain closes and dividends alone can also be asked to give.
  const isForTaxes = request.rebuildAdjusted && panel.yields !== undefined;
  const historyOf = historyReader(panel, files, request, isForTaxes ? hasDividends : hasAdjustedCloses);
  const { prices, opens } = request.rebuildAdjusted
    ? { prices: panel.prices.slice(), opens: panel.opens?.slice() }
    : panel;
  const findings: Finding[] = [];
  const warnings: Warning[] = [];
  const kept: string[] = [];
  for (const [column, symbol] of symbols.entries()) {
    const history = historyOf(column);
    const isWhole = ({ closes, adjustedCloses }: AdjustedHistory) =>
      Array.from(adjustedCloses).every((price, row) => Number.isNaN(price) || closes[row] > 0);
    if (history && request.rebuildAdjusted && isWhole(history)) {
      const rebuilt = rebuildAdjustedCloses(history, request);
      warnings.push(...rebuilt.warnings);
      for (const [row, price] of rebuilt.adjustedCloses.entries()) {
        const at = row * symbols.length + column;
        if (opens) opens[at] *= price / prices[at];
        prices[at] = price;
      }
      continue;
    }
    const checked = history && checkAdjustedCloses(history, request);
    findings.push(...(checked?.findings ?? []));
    warnings.push(...(checked?.warnings ?? []));
    if (request.rebuildAdjusted) kept.push(symbol);
  }
  const message = `--rebuild-adjusted leaves ${listSome(kept)} as read. It needs the columns Adj Close, Close and Dividends, with a close on every date.`;
  const notRebuilt: Warning[] = kept.length > 0 ? [{ code: "not-rebuilt", message }] : [];
  return {
    panel: { ...panel, prices, ...(opens && { opens }) },
    findings,
    warnings: [...limitAdjustmentWarnings(warnings), ...notRebuilt],
  };
}

/** The panel with its yields, and the closes, distributions and splits of each symbol that has any such column. */
export function withYields(
  panel: Panel,
  files: readonly Readings[],
  request: ReadRequest,
): { panel: Panel; histories: AdjustedHistory[] } {
  const { symbols, prices } = panel;
  const historyOf = historyReader(panel, files, request, ({ companions }) =>
    ACTIONS.some(([name]) => companions?.[name]),
  );
  const listed = assembleBeside(files, request, ({ companions: { dividend, close } = {} }) =>
    dividend?.map((cash, i) => ((close?.[i] ?? 0) > 0 ? 0 * cash : Number.NaN)),
  );
  const yields = new Float64Array(prices.length).fill(Number.NaN);
  const histories = symbols.flatMap((_, column) => {
    const history = historyOf(column);
    if (history === undefined) return [];
    const isListed = (row: number) => listed?.[row * symbols.length + column] === 0;
    if (!panel.dates.some((_, row) => isListed(row))) return history;
    if (!request.rebuildAdjusted && lacksItsDividends(history)) return history;
    for (const [row, value] of yieldsOf(history).entries()) {
      const at = row * symbols.length + column;
      // Some of a symbol's prices may come from another file, which says nothing of distributions.
      if (isListed(row) || Number.isNaN(prices[at])) yields[at] = value;
    }
    return history;
  });
  return { panel: { ...panel, yields }, histories };
}

/** Its price is its one close. That either leaves the dividends out, or is adjusted and no measure of their yield. */
function lacksItsDividends({ adjustedCloses, actions, days, ...history }: AdjustedHistory): boolean {
  const closes = Array.from(history.closes);
  const first = days[closes.findIndex((close) => close > 0)];
  const hasPaid = actions.some(({ kind, date }) => kind !== "split" && dayNumber(date) > first);
  return hasPaid && closes.every((close, row) => !(close > 0) || close === adjustedCloses[row]);
}

function hasDividends({ companions }: Readings): boolean {
  return companions?.dividend !== undefined;
}

/** Columns that were read for another purpose say nothing about a price that is not the adjusted close. */
function hasAdjustedCloses({ companions, fields }: Readings): boolean {
  return companions?.dividend !== undefined && fields.some((field) => roleOf(field) === "adjusted");
}

function historyReader(
  panel: Panel,
  files: readonly Readings[],
  request: ReadRequest,
  isUsed: (file: Readings) => boolean,
) {
  const { dates, symbols } = panel;
  const figure = (name: Companion) =>
    assembleBeside(files, request, (file) => (isUsed(file) ? file.companions?.[name] : undefined));
  const closes = figure("close");
  const actions = ACTIONS.map(([name, kind]) => ({ kind, values: figure(name) }));
  const days = dates.map(dayNumber);
  return (column: number): AdjustedHistory | undefined => {
    const seriesOf = (values?: Float64Array) =>
      values ? Float64Array.from(dates, (_, row) => values[row * symbols.length + column]) : new Float64Array();
    const own = seriesOf(closes);
    if (!own.some((close) => close > 0)) return undefined;
    const listed = actions.flatMap(({ kind, values }) =>
      [...seriesOf(values)].flatMap((value, row) => (value > 0 ? { date: dates[row], kind, value } : [])),
    );
    return { symbol: symbols[column], days, closes: own, adjustedCloses: seriesOf(panel.prices), actions: listed };
  };
}
