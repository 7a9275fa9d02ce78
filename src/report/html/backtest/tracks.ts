// The charts over time, which share one zoom and one set of toggles.
import { dayNumber } from "../../../common/dates.js";
import { count, listSome } from "../../../common/text.js";
import { sum } from "../../../numerics/vectors.js";
import { type BacktestRun, closesOf } from "../../../study/backtest/result.js";
import { rollingWindow, runningTotals } from "../../figures/tracks.js";
import type { Measure, Tracks } from "../charts.js";
import { dataScript, html, type Markup } from "../markup.js";
import { INK } from "../palette.js";
import { chart, named, note, panel, panels, rounded, type Section } from "../parts.js";
import type { Row } from "./rows.js";

function tracksOf(run: BacktestRun, rows: readonly Row[]): Tracks {
  const closes = closesOf(run);
  const { periodsPerYear } = run.data;
  const window = rollingWindow(run.dates.length, periodsPerYear);
  const days = closes.map(dayNumber);
  const strategies = rows.map((row) => ({
    ...row.pen,
    name: row.name,
    returns: Array.from(row.returns, (value) => rounded(value)),
    riskFree: riskFreeOf(row),
    traded: tradedByDay(row, closes),
    values: row.money && [null, ...row.money.values.map((value) => rounded(value))],
  }));
  const cashReturns = run.cashReturns?.map((value) => rounded(value, 4));
  const marks = rows.flatMap(({ name, policy }) =>
    policy?.published && policy.published > closes[0]
      ? [{ at: dayNumber(policy.published), label: `${name} published` }]
      : [],
  );
  const backfills = (run.data.backfills ?? []).filter(({ to }) => to > closes[0]);
  const shadedUntil = backfills.map(({ to }) => dayNumber(to));
  if (backfills.length > 0) {
    const names = [...new Set(backfills.map(({ symbol }) => symbol))];
    marks.push({ at: Math.max(...shadedUntil), label: `Proxies until here: ${listSome(names, 3)}` });
  }
  return { days, periodsPerYear, window, cashReturns, marks, shadedUntil, strategies, ...paidInOf(rows) };
}

function paidInOf(rows: readonly Row[]): Pick<Tracks, "paidIn" | "hasWithdrawals"> {
  // A strategy that ran out of money paid less than planned, so the line follows the one that paid out most.
  const [plan] = rows.flatMap(({ money }) => money ?? []).sort((a, b) => b.withdrawn - a.withdrawn);
  if (plan === undefined) return {};
  const { initial, contributed, withdrawn, flows } = plan;
  const totals = runningTotals(flows, initial + contributed - withdrawn - sum(flows));
  // Below zero it would only stretch the axis.
  const values = [null, ...totals.map((total) => (total < 0 ? null : rounded(total)))];
  return {
    paidIn: { name: withdrawn > 0 ? "Paid in less paid out" : "Paid in", values },
    hasWithdrawals: withdrawn > 0,
  };
}

/** The value of the money, or without any the growth of 1, with the data and the controls of all these charts. */
export function leadingChart(run: BacktestRun, rows: readonly Row[]): Markup {
  const tracks = tracksOf(run, rows);
  const { days, paidIn, shadedUntil } = tracks;
  const spans = [1, 3, 10].filter((years) => 365 * (years + 0.5) < days[days.length - 1] - days[0]);
  const paid = paidIn && named({ name: paidIn.name, pen: { colour: INK, dash: [2, 3] } });
  return html`<div id="tracks" hidden>${dataScript(tracks)}</div>
    <h3>${paidIn ? "Value over time" : GROWTH_TITLE}</h3>
    <div class="controls">${toggles(rows, undefined, paid)}
      <div class="buttons">
        ${spans.map((years) => html`<button type="button" data-years="${years}">${count(years, "year")}</button>`)}
        <button type="button" data-years="all">All dates</button>
        <button type="button" id="log-scale" aria-pressed="false">Log scale</button>
      </div>
    </div>
    ${paidIn ? trackChart("The value", "value", "tall") : trackChart("Growth", "growth", "tall")}
    ${shadedUntil.length > 0 && note("Shaded dates rest on proxies: the deeper the shade, the more of them.")}
    <div class="on-screen">${note("Drag across a chart to zoom, and double-click to undo. Select a name to hide it.")}</div>`;
}

const GROWTH_TITLE = "Growth of 1, after costs";

/** Only where the leading chart is that of the money. */
export function growthSection(rows: readonly Row[]): Section | false {
  return rows.some(({ money }) => money) && { id: "growth", title: GROWTH_TITLE, body: trackChart("Growth", "growth") };
}

export function underwaterSection(): Section {
  return { id: "underwater", title: "Drawdown from the last peak", body: trackChart("Drawdown", "drawdown") };
}

export function rollingRiskSection({ dates, data }: BacktestRun): Section | false {
  const window = rollingWindow(dates.length, data.periodsPerYear);
  const rolling = (title: string, measure: Measure) =>
    panel(`${title} over ${count(window ?? 0, "bar")}`, trackChart(title, measure));
  const body = panels([rolling("Sharpe ratio", "sharpe"), rolling("Volatility", "volatility")]);
  return window !== undefined && { id: "rolling", title: "Risk over time", body };
}

export function trackChart(label: string, measure: Measure, height?: "tall"): Markup {
  return chart(`${label} of each strategy over time`, { kind: "track", measure }, height);
}

/** A button for each row that `has` a line. */
export function toggles(rows: readonly Row[], has: (row: Row) => boolean = () => true, more?: Markup): Markup {
  const buttons = rows.map(
    (row, i) => has(row) && html`<button type="button" data-track="${i}" aria-pressed="true">${named(row)}</button>`,
  );
  return html`<div class="toggles">${buttons}${more}</div>`;
}

/** The yearly risk-free rate behind the strategy's Sharpe ratio: mean return - Sharpe x volatility. */
function riskFreeOf({ metrics: { annualReturn, sharpe, volatility } }: Row): number {
  return Number(annualReturn) - Number(sharpe) * Number(volatility);
}

export function turnoverTrades({ rebalances }: Row): Row["rebalances"] {
  return rebalances.filter(({ isInitial }) => !isInitial);
}

function tradedByDay(row: Row, closes: readonly string[]): number[] {
  if (row.isBenchmark) return [];
  const byDate = new Map(turnoverTrades(row).map(({ executed, traded }) => [executed, rounded(traded, 5)]));
  return closes.slice(0, row.returns.length + 1).map((date) => byDate.get(date) ?? 0);
}
