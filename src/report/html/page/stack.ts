// Weights as bands: long positions stack up from zero, and short ones down.
import uPlot from "uplot";
import { VISIBLE } from "../../figures/layers.js";
import { extentOf } from "../../figures/ticks.js";
import { percent } from "../../format.js";
import type { StackChart } from "../charts.js";
import { createPlot, describeValue } from "./plot.js";

export function drawStack(frame: HTMLElement, { axis, x: starts, end, layers }: StackChart): void {
  const x = end !== undefined && end > starts[starts.length - 1] ? [...starts, end] : starts;
  const rowAt = (i: number) => Math.min(i, starts.length - 1);
  const stacked = (side: (a: number, b: number) => number) => {
    const edge = x.map(() => 0);
    const held = layers.filter(({ values }) => values.some((value) => side(0, value) !== 0));
    // Each band is filled to zero, so the outermost is painted first.
    return held
      .map(({ colour, values }) => {
        for (const i of edge.keys()) edge[i] += side(0, values[rowAt(i)]);
        return { colour, values: [...edge] };
      })
      .reverse();
  };
  const bands = [...stacked(Math.max), ...stacked(Math.min)];
  const paths = end === undefined ? uPlot.paths.linear?.() : uPlot.paths.stepped?.({ align: 1 });
  createPlot(frame, {
    axes: [axis, { unit: "percent" }],
    data: [x, ...bands.map(({ values }) => values)],
    series: [{}, ...bands.map(({ colour }) => ({ fill: colour, width: 0, paths, points: { show: false } }))],
    scales: { y: { range: extentOf([0, 1, ...bands.flatMap(({ values }) => extentOf(values))]) } },
    cursor: { points: { show: false } },
    tip: (plot) => {
      const pointed = plot.posToVal(Number(plot.cursor.left), "x");
      const inForce = starts.filter((start) => start <= pointed).length - 1;
      const row = end === undefined ? Number(plot.cursor.idx) : Math.max(0, inForce);
      const rows = layers
        .filter(({ values }) => Math.abs(values[row]) >= VISIBLE)
        .sort((a, b) => b.values[row] - a.values[row])
        .map(({ name, colour, values }) => ({ name, colour, value: percent(1)(values[row]) }));
      return { title: `${axis.title ?? "Set on"} ${describeValue(axis, starts[row])}`, rows };
    },
  });
}
