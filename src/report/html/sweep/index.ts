import { count, withThousands } from "../../../common/text.js";
import type { MetricName } from "../../../evaluate/metrics.js";
import type { SweepCandidate, SweepResult } from "../../../study/sweep/result.js";
import { hasFinished, labelOn } from "../../figures/grid-scores.js";
import { METRIC_FORMATS } from "../../format.js";
import { outcomeColumns } from "../../money-columns.js";
import { NEXT_COMMAND_LEGEND, nextCommand } from "../../next-command.js";
import { describeLuck, describeSweep } from "../../sentences.js";
import { html } from "../markup.js";
import { type Pen, penOf } from "../palette.js";
import { cellScale, named, note, type Page, type Section } from "../parts.js";
import { type Column, drawing, figure, figures, table, text } from "../table.js";
import { heatSection } from "./heat-map.js";
import { profilesSection } from "./profiles.js";

/** The ranking shows so many at first, and folds the others away. */
const LEADERS = 20;
const MOST_LISTED = 3000;
const COMPANIONS: MetricName[] = ["sharpe", "cagr", "volatility", "maxDrawdown", "annualTurnover"];

export function sweepPage(sweep: SweepResult): Page {
  const pens = pensOf(sweep);
  return {
    title: `${count(sweep.candidates.length, "candidate")} on ${count(sweep.data.symbols.length, "asset")}`,
    summary: describeSweep(sweep),
    verdict: [headlineOf(sweep), ...describeLuck(sweep)],
    sections: [rankingSection(sweep, pens), heatSection(sweep, pens), profilesSection(sweep, pens), nextSection(sweep)],
  };
}

function nextSection(sweep: SweepResult): Section | false {
  const command = nextCommand(sweep);
  return (
    command !== undefined && {
      id: "next",
      title: "Without hindsight",
      body: [note(NEXT_COMMAND_LEGEND), html`<pre>${command}</pre>`],
    }
  );
}

/** In the order of the config, so that a strategy has the colour that a backtest of the same study gives it. */
function pensOf({ config, candidates }: SweepResult): Map<string, Pen> {
  const specs = (config.strategies ?? []) as { label?: string; name?: string }[];
  const names = [...new Set(candidates.map(({ strategy }) => strategy))];
  // A name that the config lacks comes last.
  const place = (name: string) => specs.findIndex((spec) => (spec.label ?? spec.name) === name) + 1 || specs.length + 1;
  return new Map(names.sort((a, b) => place(a) - place(b)).map((name, i) => [name, penOf(i)]));
}

function headlineOf({ candidates: [winner], rankBy }: SweepResult): string {
  const { label, format } = METRIC_FORMATS[rankBy];
  if (!hasFinished(winner)) return "No candidate lasted to the end of every trial.";
  if (winner.score.median === null) return `${label} is not defined for any candidate that lasted to the end.`;
  const settings = Object.keys(winner.values).map((key) => `${key} ${labelOn(winner, key)}`);
  const who = winner.strategy + (settings.length > 0 ? ` with ${settings.join(", ")}` : "");
  return `${who} ranks first: ${winner.trials.length > 1 ? "median " : ""}${label} ${format(winner.score.median)}.`;
}

function rankingSection(sweep: SweepResult, pens: ReadonlyMap<string, Pen>): Section {
  const { candidates, grid, rankBy } = sweep;
  const { label, format } = METRIC_FORMATS[rankBy];
  const isRepeated = candidates[0].trials.length > 1;
  const penFor = ({ strategy }: SweepCandidate) => pens.get(strategy) as Pen;
  const nameOf = (row: SweepCandidate) => {
    const remark = row.trials.find(({ status }) => status !== "ok")?.status;
    return html`<span class="ranked"><b>${row.rank}</b>${named({ name: row.strategy, pen: penFor(row), remark })}</span>`;
  };
  const keyColumn = (key: string): Column<SweepCandidate> => ({
    heading: key,
    kind: "figure",
    content: (row) => html`<span class="setting">${labelOn(row, key)}</span>`,
    value: grid[key].every((value) => typeof value === "number") ? (row) => row.values[key] as number : undefined,
  });
  const list = (rows: readonly SweepCandidate[], hasDrawing: boolean) => {
    const scale = cellScale(rows.flatMap(({ score }) => [score.worst, score.best]));
    const spread = (row: SweepCandidate) => {
      const [{ median, worst, best }, { colour }] = [row.score, penFor(row)];
      return isRepeated ? scale.interval(median, [worst, best], colour) : scale.bar(median, colour);
    };
    const columns: (Column<SweepCandidate> | false)[] = [
      { ...text("Rank and strategy", nameOf), value: (row) => row.rank },
      ...Object.keys(grid).map(keyColumn),
      { ...figure(isRepeated ? `Median ${label}` : label, (row) => row.score.median, format), shade: () => "strong" },
      hasDrawing && drawing(scale.heading, spread),
      isRepeated && figure("Worst", (row) => row.score.worst, format),
      isRepeated && figure("Best", (row) => row.score.best, format),
      isRepeated && figure("Spread (sd)", (row) => row.score.sd, format),
      ...COMPANIONS.filter((metric) => metric !== rankBy).map((metric) =>
        figure<SweepCandidate>(
          METRIC_FORMATS[metric].label,
          (row) => row.metrics[metric],
          METRIC_FORMATS[metric].format,
        ),
      ),
      ...figures(outcomeColumns(candidates)),
    ];
    return table(rows, columns, "sortable");
  };
  const isCut = candidates.length > MOST_LISTED;
  const listed = isCut ? [...candidates.slice(0, MOST_LISTED - LEADERS), ...candidates.slice(-LEADERS)] : candidates;
  const summary = isCut
    ? `The first ${withThousands(MOST_LISTED - LEADERS)} and the last ${LEADERS} candidates; --out writes them all`
    : `All ${count(candidates.length, "candidate")}`;
  const body = [
    list(candidates.slice(0, LEADERS), true),
    note(
      isRepeated && "Figures are medians over the repeats, and the band spans the worst repeat to the best.",
      "A candidate with a failed or bankrupt trial ranks last.",
    ),
    candidates.length > LEADERS && html`<details><summary>${summary}</summary>${list(listed, false)}</details>`,
  ];
  return { id: "ranking", title: "Ranking", body };
}
