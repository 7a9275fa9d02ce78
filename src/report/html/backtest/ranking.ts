// The tables that compare the strategies, and say how far to trust the comparison.

import { withThousands } from "../../../common/text.js";
import { METRIC_NAMES, type MetricName, REAL_METRICS, RELATIVE_METRICS } from "../../../evaluate/metrics.js";
import type { BacktestRun } from "../../../study/backtest/result.js";
import { rankBy } from "../../answer.js";
import { decimal, percent, pValue } from "../../format.js";
import { policyColumns } from "../../policy-columns.js";
import { SIGNIFICANCE } from "../../sentences.js";
import { type Content, html } from "../markup.js";
import { cellScale, named, note, panel, panels, type Section } from "../parts.js";
import { drawing, figure, table, text } from "../table.js";
import { metricColumn, nameColumn, type Row } from "./rows.js";

const two = decimal(2);
const OWN_METRICS: MetricName[] = METRIC_NAMES.filter(
  (name) => ![...RELATIVE_METRICS, ...REAL_METRICS, "turnover", "costs"].includes(name),
);

export function rankingSection({ comparison }: BacktestRun, rows: readonly Row[]): Section {
  const ranked = rankBy(rows, ({ metrics }) => metrics.sharpe);
  const scale = cellScale(ranked.flatMap((row) => [row.metrics.sharpe, ...(row.statistics.sharpeInterval ?? [])]));
  const isTested = rows.some(({ statistics }) => statistics.versusBaseline);
  const hasIntervals = rows.some(({ statistics }) => statistics.sharpeInterval);
  const interval = ({ statistics: { sharpeInterval } }: Row) => sharpeInterval?.map(two).join(" to ") ?? "n/a";
  const ranking = table(
    [...ranked, ...rows.filter((row) => !ranked.includes(row))],
    [
      text("Strategy", (row) => html`<span class="ranked"><b>${ranked.indexOf(row) + 1 || ""}</b>${named(row)}</span>`),
      { ...metricColumn("sharpe"), shade: () => "strong" },
      drawing(
        scale.heading,
        (row) =>
          ranked.includes(row) &&
          scale.interval(row.metrics.sharpe, row.statistics.sharpeInterval ?? [], row.pen.colour),
      ),
      hasIntervals && { heading: "95% interval", kind: "figure", content: interval },
      isTested && text(`Against ${comparison?.baseline}`, (row) => finding(row, comparison?.baseline)),
      isTested && {
        heading: "p (Holm)",
        kind: "figure",
        content: ({ statistics: { versusBaseline } }) => versusBaseline && pValue(versusBaseline.adjustedPValue),
      },
      metricColumn("cagr"),
      metricColumn("maxDrawdown"),
    ],
  );
  const failures = rows.map(({ name, error }) => error && note(`${name} failed on ${error.date}: ${error.message}`));
  const method =
    comparison &&
    hasIntervals &&
    `Intervals and tests use a paired stationary bootstrap (${withThousands(comparison.resamples)} resamples).`;

  const body = [ranking, note("By yearly Sharpe ratio, after costs.", method || false), failures];
  return { id: "ranking", title: "Ranking", body };
}

function finding({ name, statistics: { versusBaseline } }: Row, baseline: string | undefined): Content {
  if (versusBaseline === null) return html`<span class="muted">${name === baseline ? "baseline" : "not tested"}</span>`;
  const { difference, adjustedPValue } = versusBaseline;
  const verdict = adjustedPValue > SIGNIFICANCE ? "luck" : difference > 0 ? "higher" : "lower";
  const size = `${difference >= 0.005 ? "+" : ""}${two(difference)}`;
  return html`<span class="finding"><span>${size}</span><span class="tag ${verdict}">${verdict === "luck" ? "could be luck" : verdict}</span></span>`;
}

export function policiesSection(run: BacktestRun, all: readonly Row[]): Section | false {
  const rows = all.filter(({ policy }) => policy);
  const columns = policyColumns(run).map(({ heading, text: content }) => text<Row>(heading, content));
  const legend = note(
    columns.length > 1 && "Only what differs between them is shown.",
    "A decision leads to no trade if the band skips it, or if nothing has to change.",
  );
  const body = [table(rows, [nameColumn, ...columns]), legend];
  return rows.length > 0 && columns.length > 0 && { id: "policies", title: "Policies", body };
}

export function metricsSection(rows: readonly Row[]): Section {
  const metricsTable = (of: readonly Row[], metrics: MetricName[]) =>
    table(of, [nameColumn, ...metrics.map(metricColumn)], "sortable");
  const benchmark = rows.find(({ isBenchmark }) => isBenchmark);
  const others = rows.filter((row) => row !== benchmark);
  const body = [
    metricsTable(rows, OWN_METRICS),
    note(
      "CAGR is the growth a year. The mean return, volatility, turnover and the ratios other than Omega are yearly. VaR and CVaR are one bar's loss at 95%.",
      "Select a heading to sort.",
    ),
    benchmark && others.length > 0 && panel(`Against ${benchmark.name}`, metricsTable(others, RELATIVE_METRICS)),
  ];
  return { id: "metrics", title: "Metrics", body };
}

export function promiseSection(all: readonly Row[]): Section | false {
  const rows = all.filter(({ statistics }) => statistics.inSample.volatility !== null);
  const promises = table(rows, [
    nameColumn,
    figure("Sharpe in sample", (row) => row.statistics.inSample.sharpe, two),
    { ...metricColumn("sharpe"), heading: "Sharpe delivered" },
    figure("Volatility in sample", (row) => row.statistics.inSample.volatility, percent(1)),
    { ...metricColumn("volatility"), heading: "Volatility delivered" },
  ]);
  const test = (heading: string, field: "kupiec" | "independence") => {
    const of = (row: Row) => row.statistics.varTest?.[field]?.pValue;
    return { ...figure(heading, of, pValue), shade: (row: Row) => ((of(row) ?? 1) <= SIGNIFICANCE ? "strong" : "") };
  };
  const breaches = table(rows, [
    nameColumn,
    figure("Expected breaches", (row) => row.statistics.varTest?.expectedBreaches, decimal(1)),
    figure("Actual breaches", (row) => row.statistics.varTest?.breaches, decimal(0)),
    test("p of their number", "kupiec"),
    test("p of their clustering", "independence"),
  ]);
  const body = panels([
    panel(
      "Sharpe ratio and volatility",
      promises,
      note(
        "In sample is what the chosen weights did in their own windows. A wide gap means they were fitted to noise.",
      ),
    ),
    panel(
      "Forecasts of VaR",
      breaches,
      note(
        "A breach is a loss beyond the window's normal 95% VaR.",
        "A bold p says that breaches were too many or too few (Kupiec), or not independent (Christoffersen).",
      ),
    ),
  ]);
  return rows.length > 0 && { id: "promise", title: "Promised and delivered", body };
}
