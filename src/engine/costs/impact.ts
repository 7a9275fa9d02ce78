// The square-root law of market impact.
import * as z from "zod";
import { standardDeviation } from "../../numerics/descriptive.js";
import type { Market } from "../market.js";
import { defineCost } from "./cost-model.js";

const BARS = 20;
/** Fewer returns give no standard deviation. */
export const FEWEST_RETURNS_FOR_IMPACT = 2;

export const impact = defineCost({
  description: "K x sd x sqrt(value / daily value traded) of the value traded",
  kind: "impact",
  keys: {
    impact: z
      .number()
      .min(0)
      .max(100)
      .optional()
      .meta({ description: "market impact: trading V costs K x sd x sqrt(V / daily volume) x V", value: "K" }),
  },
  prepare({ impact: strength }, { market }) {
    if (!strength) return undefined;
    // Whole lots are chosen by asking for the same asset's cost many times.
    const known = { decided: -1, rates: new Float64Array(market.symbols.length) };
    return {
      onTrades({ assets, amounts, unit, decided }) {
        if (known.decided !== decided) Object.assign(known, { decided }).rates.fill(Number.NaN);
        let total = 0;
        for (let i = 0; i < amounts.length; i++) {
          const size = Math.abs(amounts[i]);
          if (size === 0) continue;
          if (Number.isNaN(known.rates[assets[i]])) known.rates[assets[i]] = impactRate(market, decided, assets[i]);
          total += known.rates[assets[i]] * Math.sqrt(size * unit) * size;
        }
        return strength * total;
      },
    };
  },
});

/** sd / sqrt(mean value traded), over the last bars. It looks further back for an asset that has not traded in them. */
function impactRate({ returns, dollarVolumes, symbols, firstBars }: Market, decided: number, asset: number): number {
  const at = (values: Float64Array | undefined, back: number) =>
    values?.[(decided - back) * symbols.length + asset] ?? Number.NaN;
  const listed = decided - firstBars[asset];
  let [traded, bars] = [0, 0];
  for (let back = 0; back <= listed && (back < BARS || traded === 0); back++) {
    if (Number.isNaN(at(dollarVolumes, back))) continue;
    traded += at(dollarVolumes, back);
    bars++;
  }
  if (traded === 0 || listed < FEWEST_RETURNS_FOR_IMPACT) return 0;
  const deviation = standardDeviation(
    Float64Array.from({ length: Math.min(BARS, listed) }, (_, back) => at(returns, back)),
  );
  return deviation / Math.sqrt(traded / bars);
}
