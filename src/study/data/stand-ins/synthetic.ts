// A leveraged or inverse fund, made from the prices of its underlying.
import { mapFields, sliceDates } from "../../../data/panel.js";
import type { Fund } from "./rules.js";
import type { Series } from "./series.js";

/** A price must be positive. A fall to this share of the last one is a return of exactly -1 in a double. */
const NOTHING_LEFT = 2 ** -60;

/**
 * Each bar returns leverage x r - ((leverage - 1) x rate + max(leverage - 1, 0) x spread + expense) / P, with the yearly
 * `rates` as known at the close before. A fund that loses everything has no later prices.
 */
export function makeFund(
  symbol: string,
  { leverage, spread, expense }: Fund,
  underlying: Series,
  rates: Float64Array,
  periodsPerYear: number,
): { series: Series; wipedOutOn?: string } {
  const { dates, prices: closes } = underlying;
  const borrowed = leverage - 1;
  const prices = closes.slice();
  let wipedOutOn: string | undefined;
  for (let bar = 1; bar < dates.length && wipedOutOn === undefined; bar++) {
    const cost = (borrowed * rates[bar - 1] + Math.max(borrowed, 0) * spread + expense) / periodsPerYear;
    const growth = 1 + leverage * (closes[bar] / closes[bar - 1] - 1) - cost;
    if (growth <= 0) wipedOutOn = dates[bar];
    prices[bar] = prices[bar - 1] * Math.max(growth, NOTHING_LEFT);
  }
  // At the open, the fund has the leverage set at the close before, and has not yet paid the bar's costs.
  const openOf = (open: number, bar: number) => {
    const price = bar === 0 ? Number.NaN : prices[bar - 1] * (1 + leverage * (open / closes[bar - 1] - 1));
    return price > 0 ? price : Number.NaN;
  };
  const fields = mapFields(underlying, (values, field) => {
    if (field === "prices") return prices;
    return values.map(field === "opens" ? openOf : () => (field === "yields" ? 0 : Number.NaN));
  });
  return { series: sliceDates({ ...underlying, symbols: [symbol], ...fields }, undefined, wipedOutOn), wipedOutOn };
}
