/** One band of a chart of weights. `asset` is a position in the portfolios, or what the band sums up. */
export interface Layer {
  asset: number | "other long" | "other short" | "cash";
  values: number[];
}

/** Less than this would be shown as 0.0%. */
export const VISIBLE = 0.0005;
/** Among many assets, a band thinner than this would be a colour in the key and nothing in the chart. */
const THINNEST_BAND = 0.01;

/**
 * Splits portfolios into the `most` assets that matter most, the other long and short positions apart so that they
 * do not cancel, and cash. An asset matters by its mean weight and by its greatest, so a brief large bet is named.
 */
export function layersOf(portfolios: readonly ArrayLike<number>[], most: number): Layer[] {
  const size = portfolios[0]?.length ?? 0;
  const [totals, peaks] = [new Float64Array(size), new Float64Array(size)];
  for (const weights of portfolios) {
    for (let i = 0; i < size; i++) {
      totals[i] += Math.abs(weights[i]);
      peaks[i] = Math.max(peaks[i], Math.abs(weights[i]));
    }
  }
  const importance = (i: number) => totals[i] / portfolios.length + peaks[i] / 4;
  const ranked = [...totals.keys()].filter((i) => peaks[i] > 0).sort((a, b) => importance(b) - importance(a));
  const named = ranked.length <= most ? ranked : ranked.filter((i) => peaks[i] >= THINNEST_BAND).slice(0, most);
  const rest = ranked.filter((i) => !named.includes(i));
  const sumOf = (assets: number[], part: (weight: number) => number) =>
    portfolios.map((weights) => assets.reduce((total, i) => total + part(weights[i]), 0));
  const layers: Layer[] = [
    ...named.map((asset) => ({ asset, values: portfolios.map((weights) => weights[asset]) })),
    { asset: "other long", values: sumOf(rest, (weight) => Math.max(0, weight)) },
    { asset: "other short", values: sumOf(rest, (weight) => Math.min(0, weight)) },
    { asset: "cash", values: sumOf(ranked, (weight) => weight).map((invested) => 1 - invested) },
  ];
  return layers.filter(({ values }) => values.some((value) => Math.abs(value) >= VISIBLE));
}
