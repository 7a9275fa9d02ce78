// How the metaheuristics got to their answers, and how much those vary from run to run.
import type { OptimizedStrategy } from "../../../study/optimize/result.js";
import { thin } from "../../figures/thin.js";
import { decimal, scientific, significant } from "../../format.js";
import type { Axis, Line, LinesChart, Point, Values } from "../charts.js";
import { html } from "../markup.js";
import type { Pen } from "../palette.js";
import { chart, named, note, panel, panels, rounded, type Section } from "../parts.js";
import { figure, table, text } from "../table.js";

export type Row = OptimizedStrategy & { pen: Pen };

const MOST_ITERATIONS = 1000;
const MOST_RUNS = 300;
/** A log scale has no zero, and anything nearer than this is rounding. */
const LEAST_DISTANCE = 1e-18;

const hasSearched = ({ runs }: Row) => runs.convergence.median.some((value) => value !== null);
const optimumOf = ({ optimum }: Row) => (optimum === null ? undefined : { at: optimum, label: "optimum" });

export function convergenceSection(rows: readonly Row[]): Section | false {
  const items = rows.filter(hasSearched).map((row) => {
    const { name, optimum } = row;
    const objective = { ...progressOf(row, { unit: "number" }, (value) => value), level: optimumOf(row) };
    const logDistance = (value: number) => Math.log10(Math.max(LEAST_DISTANCE, Math.abs(value - Number(optimum))));
    const distance = progressOf(row, { unit: "number", isLog: true }, logDistance);
    return panels([
      panel([named(row), html`<small>objective</small>`], chart(`Convergence of ${name}`, objective)),
      optimum !== null &&
        panel(
          [named(row), html`<small>distance from the optimum</small>`],
          chart(`Distance of ${name} from the optimum`, distance),
        ),
    ]);
  });
  const legend = note(
    "The best value found so far, after each iteration.",
    rows.some(({ runs }) => runs.count > 1) && "The line is the median run, and the band spans the best to the worst.",
  );
  return items.length > 0 && { id: "convergence", title: "Convergence", body: [legend, items] };
}

function progressOf({ runs, pen }: Row, axis: Axis, convert: (value: number) => number): LinesChart {
  const { best, median, worst } = runs.convergence;
  const x = thin([best, median, worst], MOST_ITERATIONS);
  const pick = (values: Values) =>
    x.map((i) => values[i]).map((value) => (value === null ? null : rounded(convert(value), 10)));
  const ends = [pick(best), pick(worst)];
  const edge = (side: (a: number, b: number) => number) =>
    ends[0].map((value, i) => (value === null ? null : side(value, ends[1][i] ?? value)));
  const bands: Line["bands"] =
    runs.count > 1 ? [{ high: edge(Math.max), low: edge(Math.min), names: ["Highest", "Lowest"] }] : undefined;
  const line = { colour: pen.colour, name: bands ? "Median" : "Best so far", values: pick(median), bands };
  return { kind: "lines", axes: [{ unit: "whole", title: "Iteration" }, axis], x, lines: [line] };
}

export function runsSection(all: readonly Row[]): Section | false {
  const rows = all.filter((row) => row.runs.count > 1 && hasSearched(row));
  const seven = significant(7);
  const spread = table(
    rows,
    [
      text("Strategy", named),
      figure("Runs", ({ runs }) => runs.count, decimal(0)),
      figure("Best", ({ runs }) => runs.objective.best, seven),
      figure("Mean", ({ runs }) => runs.objective.mean, seven),
      figure("Worst", ({ runs }) => runs.objective.worst, seven),
      figure("Spread (sd)", ({ runs }) => runs.objective.sd, scientific),
      figure("Median gap", ({ runs }) => runs.gap.median, scientific),
      figure("Seconds a run", ({ runs }) => runs.seconds.median, decimal(3)),
    ],
    "sortable",
  );
  const items = rows.map((row) => {
    const direction = row.sense === "least" ? 1 : -1;
    const values = row.runs.values.filter((value) => value !== null).sort((a, b) => direction * (a - b));
    const points = thin([values], MOST_RUNS).map(
      (i): Point => ({ x: i + 1, y: values[i], tip: [`Place ${i + 1}`, ["Objective", significant(10)(values[i])]] }),
    );
    const axes: [Axis, Axis] = [{ unit: "whole", title: "Runs, best first" }, { unit: "number" }];
    const groups = [{ ...row.pen, points }];
    return panel(named(row), chart(`Runs of ${row.name}`, { kind: "points", axes, groups, level: optimumOf(row) }));
  });
  const legend = note("The objective that each run reached, from its own random numbers.");
  return rows.length > 0 && { id: "runs", title: "Spread over runs", body: [spread, legend, panels(items)] };
}
