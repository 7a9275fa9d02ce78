import { count, printable } from "../../common/text.js";
import type { MetricName } from "../../evaluate/metrics.js";
import type { SweepResult } from "../../study/sweep/result.js";
import { labelOn } from "../figures/grid-scores.js";
import { METRIC_FORMATS } from "../format.js";
import { outcomeColumns } from "../money-columns.js";
import { type CacheKeys, NEXT_COMMAND_LEGEND, nextCommand } from "../next-command.js";
import { describeLuck, describeSweep } from "../sentences.js";
import { renderTable, wrap } from "../table.js";

const MOST_SHOWN = 20;

export function sweepParagraphs(sweep: SweepResult, width: number, cache: CacheKeys): string[] {
  const { candidates, grid, rankBy } = sweep;
  const keys = Object.keys(grid);
  const isRepeated = candidates[0].trials.length > 1;
  const { label, format } = METRIC_FORMATS[rankBy];
  const outcomes = outcomeColumns(candidates);
  const companions: MetricName[] = isRepeated ? [] : ["sharpe", "cagr", "maxDrawdown"];
  const others = companions.filter((metric) => metric !== rankBy);
  const headers = [
    "Rank  Strategy",
    ...keys,
    ...(isRepeated ? [`Median\n${label}`, "Worst", "Best", "Spread\n(sd)"] : [label]),
    ...others.map((metric) => METRIC_FORMATS[metric].label.replace(" ", "\n")),
    ...outcomes.map(({ heading }) => heading.replace(" ", "\n")),
  ];
  const rows = candidates.slice(0, MOST_SHOWN).map((candidate) => {
    const { rank, strategy, score, metrics, trials } = candidate;
    const trouble = trials.find(({ status }) => status !== "ok");
    return [
      `${String(rank).padStart(4)}  ${strategy}${trouble ? ` (${trouble.status})` : ""}`,
      ...keys.map((key) => labelOn(candidate, key)),
      ...(isRepeated ? [score.median, score.worst, score.best, score.sd] : [score.median]).map(format),
      ...others.map((metric) => METRIC_FORMATS[metric].format(metrics[metric])),
      ...outcomes.map(({ text }) => text(candidate)),
    ];
  });
  const command = nextCommand(sweep, cache);
  const hidden = candidates.length - rows.length;
  return [
    wrap(describeSweep(sweep), width),
    renderTable(headers, rows, { width }) +
      (hidden > 0 ? `\n${count(hidden, "more candidate")}: see --json, --out or --report.` : ""),
    ...describeLuck(sweep).map((sentence) => wrap(sentence, width)),
    // On one line, so that it can be copied.
    ...(command ? [wrap(NEXT_COMMAND_LEGEND, width), printable(command)] : []),
  ];
}
