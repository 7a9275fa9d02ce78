// Colours that colour-blind readers can tell apart.

/** How a series is drawn. */
export interface Pen {
  colour: string;
  dash?: number[];
}

/** Six of Okabe and Ito's, and two of Tol's. */
const STRATEGY_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933"];
const DASHES = [undefined, [7, 3], [2, 3], [9, 3, 2, 3]];

/** Past eight strategies the colours come round again, with dashes. */
export function penOf(position: number): Pen {
  const round = Math.floor(position / STRATEGY_COLOURS.length);
  return { colour: STRATEGY_COLOURS[position % STRATEGY_COLOURS.length], dash: DASHES[round % DASHES.length] };
}

export const INK = "#1c2430";
export const BENCHMARK_PEN: Pen = { colour: "#3d4450" };

/** From Tol's muted and light schemes, dark and light in turn. For assets and clusters, never strategies. */
export const ASSET_COLOURS = [
  "#4477aa",
  "#ddcc77",
  "#117733",
  "#88ccee",
  "#cc6677",
  "#44aa99",
  "#882255",
  "#ffaabb",
  "#aa4499",
  "#bbcc33",
  "#ee8866",
  "#5b4ea0",
];
export const GREYS = { "other long": "#c5cad3", "other short": "#7d8594", cash: "#e9ebef" };
