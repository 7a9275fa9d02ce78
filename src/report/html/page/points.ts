// Scatter plots. uPlot's series must share their x values, so it draws only the axes, and the points are painted on.
import type uPlot from "uplot";
import { extentOf } from "../../figures/ticks.js";
import type { Point, PointsChart } from "../charts.js";
import { createPlot, drawLevel, padded, paint, write } from "./plot.js";

/** In pixels: how near the pointer must be. */
const REACH = 40;

export function drawPoints(frame: HTMLElement, { axes, groups, level }: PointsChart): void {
  const all = groups.flatMap(({ points }) => points);
  const across = padded(extentOf(all.map(({ x }) => x)), 0.04);
  const up = padded(extentOf([...all.map(({ y }) => y), level?.at]), 0.13);
  createPlot(frame, {
    axes,
    data: [across, up],
    series: [{}, { paths: () => null, points: { show: false } }],
    scales: { x: { range: across }, y: { range: up } },
    cursor: { y: true, points: { show: false }, drag: { x: false } },
    hooks: { draw: [(plot) => drawLevel(plot, level), (plot) => paintGroups(plot, groups)] },
    tip: (plot) => {
      const distance = (point: Point) => {
        const [x, y] = placeOf(plot, point);
        return Math.hypot(x - Number(plot.cursor.left), y - Number(plot.cursor.top));
      };
      const [nearest] = all.filter((point) => distance(point) <= REACH).sort((a, b) => distance(a) - distance(b));
      if (nearest === undefined) return undefined;
      const [title, ...figures] = nearest.tip;
      return { title, rows: figures.map(([name, value]) => ({ name, value })) };
    },
  });
}

function placeOf(plot: uPlot, { x, y }: Point): [number, number] {
  return [plot.valToPos(x, "x"), plot.valToPos(y, "y")];
}

function paintGroups(plot: uPlot, groups: PointsChart["groups"]): void {
  paint(plot, (pen, width) => {
    const circle = (point: Point, radius: number) => {
      pen.beginPath();
      pen.arc(...placeOf(plot, point), radius, 0, 2 * Math.PI);
    };
    for (const { colour, dash, points, joins } of groups) {
      const hub = joins === "spokes" && points.find(({ label }) => label !== undefined);
      const path = joins === "curve" ? points : hub ? points.flatMap((point) => [hub, point]) : [];
      Object.assign(pen, { strokeStyle: hub ? `${colour}50` : colour, lineWidth: hub ? 1 : 2, lineJoin: "round" });
      pen.setLineDash(dash ?? []);
      pen.beginPath();
      for (const point of path) pen.lineTo(...placeOf(plot, point));
      pen.stroke();
      pen.setLineDash([]);
      Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 2 });
      for (const point of points) {
        circle(point, points.length > 100 ? 2 : joins === "curve" ? 3 : 4.5);
        pen.fill();
        if (point.label === undefined) continue;
        circle(point, 8);
        pen.stroke();
      }
    }
    paintLabels(plot, groups, pen, width);
  });
}

/** Above the point, or below and beside it where a curve goes on rising. Labels that would meet are stacked. */
function paintLabels(plot: uPlot, groups: PointsChart["groups"], pen: CanvasRenderingContext2D, width: number): void {
  const written: [number, number][] = [];
  for (const { points, joins } of groups) {
    for (const [i, point] of points.entries()) {
      if (point.label === undefined) continue;
      let [x, y] = placeOf(plot, point);
      const isBelow = joins === "curve" && points[i + 1]?.y > point.y && x < width - 120;
      const direction = isBelow ? 1 : -1;
      y += isBelow ? 12 : -17;
      while (written.some((other) => Math.abs(other[0] - x) < 80 && Math.abs(other[1] - y) < 13)) y += 4 * direction;
      written.push([x, y]);
      const align = isBelow || x < 50 ? "left" : x > width - 50 ? "right" : "center";
      write(pen, point.label, isBelow ? x + 10 : x, y, align);
    }
  }
}
