import { isDate } from "../common/dates.js";
import { InputError } from "../common/errors.js";
import type { Panel } from "./panel.js";

/** Prices that a program passes in. null or NaN is a missing price. */
export interface PriceTable {
  dates: readonly string[];
  prices: Readonly<Record<string, readonly (number | null)[]>>;
}

export function panelFromTable({ dates, prices: series }: PriceTable): Panel {
  dates.forEach((date, row) => {
    if (!isDate(date)) throw new InputError(`priceTable has the date "${date}". Write dates as YYYY-MM-DD.`);
    if (row > 0 && date <= dates[row - 1])
      throw new InputError(`priceTable has ${date} after ${dates[row - 1]}. Sort it, oldest first.`);
  });
  const symbols = Object.keys(series);
  const prices = new Float64Array(dates.length * symbols.length);
  symbols.forEach((symbol, column) => {
    if (series[symbol].length !== dates.length) {
      throw new InputError(
        `priceTable has ${series[symbol].length} prices of ${symbol} for ${dates.length} dates. Use null for a gap.`,
      );
    }
    series[symbol].forEach((price, row) => {
      if (price !== null && price <= 0) {
        throw new InputError(
          `priceTable has a price of ${price} for ${symbol} on ${dates[row]}. Use null for a missing price.`,
        );
      }
      prices[row * symbols.length + column] = price ?? Number.NaN;
    });
  });
  return { dates, symbols, prices };
}
