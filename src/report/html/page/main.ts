// The page's script. Everything that it shows comes from the data in the page, and is set as text.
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

for (const table of document.querySelectorAll<HTMLTableElement>("table.sortable")) makeSortable(table);

const trackFrames = new Map<Measure, HTMLElement>();
for (const frame of document.querySelectorAll<HTMLElement>(".chart")) {
  const chart = dataIn<Chart>(frame);
  if (chart.kind === "track") trackFrames.set(chart.measure, frame);
  else if (chart.kind === "lines") drawLines(frame, chart);
  else if (chart.kind === "points") drawPoints(frame, chart);
  else if (chart.kind === "stack") drawStack(frame, chart);
  else drawHistogram(frame, chart);
}
const tracks = document.getElementById("tracks");
if (tracks) drawTracks(trackFrames, dataIn<Tracks>(tracks));

// Paper cannot be unfolded, so the monthly returns of every strategy are opened for it.
const months = [...document.querySelectorAll<HTMLDetailsElement>("#calendar details")];
let folded: HTMLDetailsElement[] = [];
addEventListener("beforeprint", () => {
  folded = months.filter(({ open }) => !open);
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
