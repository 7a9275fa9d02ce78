// Draws a result's charts, and makes its tables sortable. All that it shows comes from data in the page, and is set as
// text.
import type { Chart, Tracks } from "../charts.js";
import { drawHistogram } from "./histogram.js";
import { drawLines } from "./lines.js";
import { drawPoints } from "./points.js";
import { makeSortable } from "./sort-table.js";
import { drawStack } from "./stack.js";
import { startTracks } from "./tracks.js";

function dataIn<Data>(element: Element): Data {
  return JSON.parse(element.querySelector("script")?.textContent ?? "") as Data;
}

/** The ids of the folds that the reader has opened. They stay open for the next result. */
const opened = new Set<string>();

/** A chart is drawn once its fold is open. Returns a function that draws those in folds opened since. */
export function drawResult(): () => void {
  for (const table of document.querySelectorAll<HTMLTableElement>("table.sortable")) makeSortable(table);
  const tracks = document.getElementById("tracks");
  const drawTrack = tracks && startTracks(dataIn<Tracks>(tracks));
  const waiting = new Set(document.querySelectorAll<HTMLElement>(".chart"));
  const drawOpen = () => {
    for (const frame of waiting) {
      if (frame.closest("details:not([open])")) continue;
      waiting.delete(frame);
      const chart = dataIn<Chart>(frame);
      if (chart.kind === "track") drawTrack?.(frame, chart.measure);
      else if (chart.kind === "lines") drawLines(frame, chart);
      else if (chart.kind === "points") drawPoints(frame, chart);
      else if (chart.kind === "stack") drawStack(frame, chart);
      else drawHistogram(frame, chart);
    }
  };
  for (const fold of document.querySelectorAll<HTMLDetailsElement>("details.fold[id]")) {
    fold.open = opened.has(fold.id);
    fold.addEventListener("toggle", () => {
      if (!fold.isConnected) return;
      if (fold.open) opened.add(fold.id);
      else opened.delete(fold.id);
      drawOpen();
    });
  }
  drawOpen();
  return drawOpen;
}
