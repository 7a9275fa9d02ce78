// The score along each numeric key of the grid.
import type { SweepResult } from "../../../study/sweep/result.js";
import { labelOn, medianScores } from "../../figures/grid-scores.js";
import { thin } from "../../figures/thin.js";
import { METRIC_FORMATS } from "../../format.js";
import type { Axis } from "../charts.js";
import { html } from "../markup.js";
import type { Pen } from "../palette.js";
import { chart, named, note, panel, panels, rounded, type Section } from "../parts.js";

const MOST_VALUES = 3000;

export function profilesSection(sweep: SweepResult, pens: ReadonlyMap<string, Pen>): Section | false {
  const { candidates, grid, rankBy } = sweep;
  const { label, format } = METRIC_FORMATS[rankBy];
  const varied = Object.keys(grid).filter((key) => grid[key].length > 1);
  const numeric = varied.filter((key) => grid[key].every((value) => typeof value === "number"));
  const items = numeric.map((key) => {
    const x = (grid[key] as number[]).toSorted((a, b) => a - b);
    const whole = [...pens].map(([name, pen]) => {
      const own = candidates.filter(({ strategy }) => strategy === name);
      const scores = medianScores(own, (candidate) => labelOn(candidate, key));
      // A strategy that the key does not bear on is a level line.
      return { ...pen, name, values: x.map((value) => scores.get(String(value)) ?? scores.get("") ?? null) };
    });
    const kept = thin(
      whole.map(({ values }) => values),
      MOST_VALUES,
    );
    const lines = whole.map((line) => ({
      ...line,
      values: kept.map((i) => line.values[i]).map((value) => value && rounded(value)),
    }));
    const axes: [Axis, Axis] = [
      { unit: x.every(Number.isInteger) ? "whole" : "number", title: key },
      { unit: format(1).endsWith("%") ? "percent" : "number" },
    ];
    const title = `${label} by ${key}`;
    return panel(title, chart(title, { kind: "lines", axes, x: kept.map((i) => x[i]), lines }));
  });
  const body = [
    varied.length > 1 && note("Each point is the median over the other keys."),
    html`<div class="toggles">${[...pens].map(([name, pen]) => named({ name, pen }))}</div>`,
    panels(items),
  ];
  return items.length > 0 && { id: "keys", title: "Key by key", body };
}
