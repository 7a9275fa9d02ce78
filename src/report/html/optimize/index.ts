import { count } from "../../../common/text.js";
import type { OptimizedStrategy, OptimizeResult } from "../../../study/optimize/result.js";
import { decimal, percent, scientific, significant } from "../../format.js";
import { describeWindow } from "../../sentences.js";
import { holdingsTable } from "../holdings.js";
import { penOf } from "../palette.js";
import { named, note, type Page, panel, panels, type Section } from "../parts.js";
import { figure, table, text } from "../table.js";
import { clustersSection } from "./clusters.js";
import { convergenceSection, type Row, runsSection } from "./search.js";

const MOST_ASSETS = 20;

export function optimizePage(run: OptimizeResult): Page {
  const all = run.strategies.map((strategy, i) => ({ ...strategy, pen: penOf(i) }));
  const rows = all.filter(({ status }) => status === "ok");
  const failures = all.flatMap(({ name, error }) => (error ? [`${name} failed: ${error.message}`] : []));
  return {
    title: `${count(all.length, "portfolio")} of ${count(run.data.symbols.length, "asset")}`,
    summary: describeWindow(run.data),
    verdict: [headlineOf(rows), describeGaps(rows), ...failures],
    sections: [
      rows.length > 0 && resultsSection(rows),
      rows.length > 0 && weightsSection(rows),
      convergenceSection(rows),
      runsSection(rows),
      clustersSection(rows),
    ],
  };
}

function headlineOf(rows: readonly OptimizedStrategy[]): string {
  const [best, second] = rows
    .filter(({ statistics }) => statistics.sharpe !== null)
    .sort((a, b) => Number(b.statistics.sharpe) - Number(a.statistics.sharpe));
  if (best === undefined) return rows.length > 0 ? "No Sharpe ratio is defined." : "No strategy found a portfolio.";
  const sharpe = decimal(4)(best.statistics.sharpe);
  if (second === undefined) return `${best.name} has a Sharpe ratio of ${sharpe} in sample.`;
  const verb = decimal(4)(second.statistics.sharpe) === sharpe ? "shares" : "has";
  return `${best.name} ${verb} the highest Sharpe ratio in sample, ${sharpe}.`;
}

function describeGaps(rows: readonly OptimizedStrategy[]): string {
  const [furthest, another] = rows
    .filter(({ solver, gap }) => solver !== null && solver !== "exact" && gap !== null)
    .sort((a, b) => Number(b.gap) - Number(a.gap));
  const caution = "These weights were fitted to this window: only a backtest says how they do afterwards.";
  if (furthest === undefined) return caution;
  const which = another
    ? `The widest gap to an exact optimum, that of ${furthest.name},`
    : "The gap to the exact optimum";
  return `${which} is ${scientific(furthest.gap)}${furthest.runs.count > 1 ? " in its best run" : ""}. ${caution}`;
}

function resultsSection(rows: readonly Row[]): Section {
  const [seven, four] = [significant(7), decimal(4)];
  const optimized = rows.filter(({ solver }) => solver !== null);
  const statistics = table(
    rows,
    [
      text("Strategy", named),
      figure("Mean", (row) => row.statistics.mean, percent(3)),
      figure("Volatility", (row) => row.statistics.volatility, percent(2)),
      figure("Sharpe", (row) => row.statistics.sharpe, four),
      figure("VaR", (row) => row.statistics.var, percent(2)),
      figure("CVaR", (row) => row.statistics.cvar, percent(2)),
      figure("RVaR", (row) => row.statistics.rvar, four),
      figure("Risk MSE", (row) => row.statistics.riskMse, scientific),
      figure("Risk HHI", (row) => row.statistics.riskHhi, four),
    ],
    "sortable",
  );
  const objectives = table(
    optimized,
    [
      text("Strategy", named),
      text("Solver", (row) => row.solver),
      text("Seeks the", (row) => row.sense),
      figure(rows[0].runs.count > 1 ? "Best run" : "Objective", (row) => row.objective, seven),
      figure("Optimum", (row) => row.optimum, seven),
      figure("Gap", (row) => row.gap, scientific),
    ],
    "sortable",
  );
  const gap = "The gap is the distance from the exact optimum as a share of it; for risk parity, the plain distance.";
  const body = [
    statistics,
    note(
      "VaR assumes normal returns, and RVaR is the excess mean over it. MSE and HHI say how unevenly risk is spread.",
    ),
    optimized.length > 0 && panel("Against the optimum", objectives, note(gap)),
  ];
  return { id: "results", title: "Results", body };
}

function weightsSection(rows: readonly Row[]): Section {
  const items = rows.map((row) => {
    const risks = new Map(Object.entries(row.riskContributions));
    const holdings = Object.entries(row.weights).map(([symbol, weight]) => ({
      symbol,
      weight,
      risk: risks.get(symbol) ?? 0,
    }));
    return panel(named(row), holdingsTable(holdings, row.pen.colour, MOST_ASSETS));
  });
  const legend = note("Each asset's weight beside its share of the portfolio's variance.");
  return { id: "weights", title: "Weights and risk", body: [legend, panels(items)] };
}
