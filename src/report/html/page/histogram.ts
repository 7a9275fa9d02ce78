import uPlot from "uplot";
import { percent } from "../../format.js";
import type { HistogramChart } from "../charts.js";
import { createPlot, paint, rule, write } from "./plot.js";

export function drawHistogram(frame: HTMLElement, { first, width, counts, colour, marks }: HistogramChart): void {
  const edge = (bin: number) => (first + bin) * width;
  const tallest = Math.max(...counts);
  // A lone extreme return would be less than a pixel high.
  const heights = counts.map((count) => (count === 0 ? null : Math.max(count, tallest / 70)));
  const format = percent(Math.max(1, Math.ceil(-Math.log10(100 * width))));
  const drawMarks = (plot: uPlot) =>
    paint(plot, (pen, _width, height) => {
      for (const [i, { at, label }] of marks.entries()) {
        const [x, y] = [plot.valToPos(at, "x"), 2 + 15 * i];
        rule(pen, [x, y - 6], [x, height]);
        write(pen, label, x > 90 ? x - 5 : x + 5, y, x > 90 ? "right" : "left");
      }
    });
  createPlot(frame, {
    axes: [{ unit: "percent" }, { unit: "whole" }],
    data: [counts.map((_, bin) => edge(bin + 0.5)), heights],
    series: [{}, { fill: colour, width: 0, paths: uPlot.paths.bars?.({ size: [0.88] }), points: { show: false } }],
    // The room above the bars is for the labels.
    scales: { x: { range: [edge(-1), edge(counts.length + 1)] }, y: { range: [0, 1.3 * tallest] } },
    cursor: { points: { show: false }, drag: { x: false } },
    hooks: { draw: [drawMarks] },
    tip: ({ cursor }) => {
      const bin = Number(cursor.idx);
      const rows = [{ name: "Bars", value: String(counts[bin]) }];
      return { title: `${format(edge(bin))} to ${format(edge(bin + 1))}`, rows };
    },
  });
}
