// Brings a result's markup to life. Everything that it shows comes from the data in the page, and is set as text.
import type { Chart, Measure, Tracks } from "../charts.js";
import { drawHistogram } from "./histogram.js";
import { drawLines } from "./lines.js";
import { drawPoints } from "./points.js";
import { makeSortable } from "./sort-table.js";
import { drawStack } from "./stack.js";
import { drawTracks } from "./tracks.js";

function dataIn<Data>(element: Element): Data {
  return JSON.parse(element.querySelector("script")?.textContent ?? "") as Data;
}

/** `when` may put off the drawing of a chart that stands alone. */
export function drawResult(when = (_frame: HTMLElement, draw: () => void) => draw()): void {
  for (const table of document.querySelectorAll<HTMLTableElement>("table.sortable")) makeSortable(table);

  const trackFrames = new Map<Measure, HTMLElement>();
  for (const frame of document.querySelectorAll<HTMLElement>(".chart")) {
    const chart = dataIn<Chart>(frame);
    if (chart.kind === "track") trackFrames.set(chart.measure, frame);
    else if (chart.kind === "lines") when(frame, () => drawLines(frame, chart));
    else if (chart.kind === "points") when(frame, () => drawPoints(frame, chart));
    else if (chart.kind === "stack") when(frame, () => drawStack(frame, chart));
    else when(frame, () => drawHistogram(frame, chart));
  }
  const tracks = document.getElementById("tracks");
  if (tracks) drawTracks(trackFrames, dataIn<Tracks>(tracks));
}
