import { formatValue } from "../../../config/spec.js";
import type { SweepCandidate, SweepResult } from "../../../study/sweep/result.js";
import { hasFinished, labelOn, medianScores } from "../../figures/grid-scores.js";
import { extentOf } from "../../figures/ticks.js";
import { METRIC_FORMATS } from "../../format.js";
import { type Content, html } from "../markup.js";
import type { Pen } from "../palette.js";
import { named, note, panel, panels, type Section, shade } from "../parts.js";

/** A key with more values is left to the charts by key. */
const MOST_VALUES = 120;
/** Past these, cells are too small for their figures. */
const ROOMY = { columns: 14, rows: 40 };

/** One side of a map. */
interface Side {
  title: string;
  labels: string[];
  labelOf: (candidate: SweepCandidate) => string;
}

export function heatSection(sweep: SweepResult, pens: ReadonlyMap<string, Pen>): Section | false {
  const { candidates, grid, rankBy } = sweep;
  const varied = Object.keys(grid).filter((key) => grid[key].length > 1);
  const keys = varied.filter((key) => grid[key].length <= MOST_VALUES).sort((a, b) => grid[b].length - grid[a].length);
  if (keys.length === 0) return false;

  const sideOf = (key: string): Side => ({
    title: key,
    labels: [...grid[key].map(formatValue), ""],
    labelOf: (candidate) => labelOn(candidate, key),
  });
  const strategies: Side = { title: "strategy", labels: [...pens.keys()], labelOf: ({ strategy }) => strategy };
  const [rows, columns] = keys.length > 1 ? keys.map(sideOf) : [strategies, sideOf(keys[0])];
  const cellOf = (one: SweepCandidate) => placeOf(rows.labelOf(one), columns.labelOf(one));
  const groups =
    keys.length > 1
      ? [...pens].map(([name, pen]) => ({
          title: named({ name, pen }),
          own: candidates.filter((c) => c.strategy === name),
        }))
      : [{ title: `By ${keys[0]}`, own: candidates }];
  const maps = groups.map((group) => ({ ...group, scores: medianScores(group.own, cellOf) }));

  const [least, greatest] = extentOf(maps.flatMap(({ scores }) => [...scores.values()]));
  if (least > greatest) return false;
  const finishers = candidates.filter((one) => hasFinished(one) && one.score.median !== null);
  const isLessBetter = Number(finishers[0].score.median) < Number(finishers.at(-1)?.score.median);
  const [worst, best] = isLessBetter ? [greatest, least] : [least, greatest];
  const { label, format } = METRIC_FORMATS[rankBy];

  const drawn = maps.map(({ title, own, scores }) => {
    const used = (side: Side) => {
      const found = new Set(own.map(side.labelOf));
      return side.labels.filter((one) => found.has(one));
    };
    const [down, across] = [used(rows), used(columns)];
    const isDense = across.length > ROOMY.columns || down.length > ROOMY.rows;
    const winning = own.includes(candidates[0]) && cellOf(candidates[0]);
    const cell = (row: string, column: string) => {
      const place = placeOf(row, column);
      const score = scores.get(place);
      if (score === undefined) return html`<td></td>`;
      const tone = score === null ? "void" : shade(best === worst ? 0.5 : (score - worst) / (best - worst));
      const tip = `${rows.title} ${row || "any"}, ${columns.title} ${column || "any"}: ${format(score)}`;
      return html`<td class="${tone}${place === winning && " winner"}" title="${tip}">${!isDense && format(score)}</td>`;
    };
    const map = mapTable({ ...rows, labels: down }, { ...columns, labels: across }, cell, isDense);
    return { isWide: across.length > 7, markup: panel(title, map) };
  });
  const others = varied.filter((key) => !keys.slice(0, 2).includes(key));
  const ramp = [0, 1, 2, 3, 4, 5, 6].map((step) => html`<i class="${shade(step / 6)}"></i>`);
  const legend = note(
    `${label} of each setting. Darker is better, and the winner's cell is outlined.`,
    others.length > 0 && `Each cell is the median over ${others.join(" and ")}.`,
    "A broad patch of good settings deserves more trust than a lone peak.",
  );
  const markups = drawn.map(({ markup }) => markup);
  const body = [
    legend,
    html`<p class="ramp">${format(worst)} <span>${ramp}</span> ${format(best)}</p>`,
    drawn.some(({ isWide }) => isWide) ? markups : panels(markups),
  ];
  return { id: "heat-map", title: "Heat map", body };
}

function placeOf(row: string, column: string): string {
  return JSON.stringify([row, column]);
}

function mapTable(rows: Side, columns: Side, cell: (row: string, column: string) => Content, isDense: boolean) {
  // In a dense map, one label stands at the start of several rows or columns.
  const [tall, wide] = isDense ? [rows.labels.length > 20 ? 3 : 1, Math.ceil(columns.labels.length / 8)] : [1, 1];
  const heading = (side: Side, i: number, every: number, scope: "row" | "col") =>
    i % every === 0 &&
    html`<th scope="${scope}" ${scope}span="${Math.min(every, side.labels.length - i)}">${i + every <= side.labels.length && (side.labels[i] || "any")}</th>`;
  const body = rows.labels.map(
    (row, i) => html`<tr>${heading(rows, i, tall, "row")}${columns.labels.map((column) => cell(row, column))}</tr>`,
  );
  return html`<div class="scroll"><table class="heat map${isDense && " dense"}"><thead>
    <tr><th rowspan="2" class="text">${rows.title}</th><th colspan="${columns.labels.length}">${columns.title}</th></tr>
    <tr>${columns.labels.map((_, i) => heading(columns, i, wide, "col"))}</tr>
    </thead><tbody>${body}</tbody></table></div>`;
}
