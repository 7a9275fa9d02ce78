// Portfolios along an axis, as stacked bands.
import { withThousands } from "../../common/text.js";
import { type Layer, layersOf } from "../figures/layers.js";
import { thin } from "../figures/thin.js";
import type { Axis } from "./charts.js";
import { type Content, html } from "./markup.js";
import { ASSET_COLOURS, GREYS } from "./palette.js";
import { chart, colourKey, note } from "./parts.js";

/** About one for each pixel of a chart's width. */
const MOST_PORTFOLIOS = 500;
const SUM_NAMES = { "other long": "Other assets", "other short": "Other shorts", cash: "Cash" };

interface Portfolios {
  name: string;
  axis: Axis;
  x: number[];
  end?: number;
  /** In the order of the page's symbols. */
  weights: ArrayLike<number>[];
}

/** Returns a function that draws one page's charts. An asset keeps its colour across them where it can. */
export function weightCharts(symbols: readonly string[]): (portfolios: Portfolios) => Content {
  const usual = new Map<number, string>();
  const paint = (layers: readonly Layer[]) => {
    const assets = layers.map(({ asset }) => asset).filter((asset) => typeof asset === "number");
    const given = new Map<number, string>();
    const isFree = (colour: string | undefined) => colour !== undefined && ![...given.values()].includes(colour);
    for (const asset of assets) if (isFree(usual.get(asset))) given.set(asset, usual.get(asset) as string);
    for (const asset of assets.filter((one) => !given.has(one))) {
      const free = ASSET_COLOURS.filter(isFree);
      const colour = free.find((one) => ![...usual.values()].includes(one)) ?? free[0];
      given.set(asset, colour);
      if (!usual.has(asset)) usual.set(asset, colour);
    }
    return given;
  };

  return ({ name, axis, x, end, weights }) => {
    const whole = layersOf(weights, ASSET_COLOURS.length);
    const colours = paint(whole);
    // Where a portfolio lasts until the next, one that repeats the last adds nothing.
    const isNew = (row: number) => row === 0 || whole.some(({ values }) => values[row] !== values[row - 1]);
    const changes = [...x.keys()].filter((row) => end === undefined || isNew(row));
    const columns = whole.map(({ values }) => changes.map((row) => values[row]));
    const kept = thin(columns, MOST_PORTFOLIOS).map((i) => changes[i]);
    const layers = whole.map(({ asset, values }) => ({
      name: typeof asset === "number" ? symbols[asset] : SUM_NAMES[asset],
      colour: typeof asset === "number" ? (colours.get(asset) as string) : GREYS[asset],
      values: kept.map((row) => Number(values[row].toFixed(5))),
    }));
    const shown = `Shows ${kept.length} of ${withThousands(changes.length)} portfolios, with each band's least and greatest.`;
    return html`${chart(`Weights of ${name}`, { kind: "stack", axis, x: kept.map((row) => x[row]), end, layers })}
      ${colourKey(layers)}${kept.length < changes.length && note(shown)}`;
  };
}
