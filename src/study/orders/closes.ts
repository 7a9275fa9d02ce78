// The prices that orders are sized at: closes as they were traded, not adjusted ones.
import { dayNumber } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import type { Warning } from "../../common/warning.js";
import type { OrdersConfig } from "../../config/schema.js";
import { readPriceFiles } from "../../data/files/read.js";
import type { Panel } from "../../data/panel.js";
import type { StudyData } from "../load-data.js";

/** Each asset's last unadjusted close up to the market's last bar, with its date; missing for one that never had any. */
export async function lastCloses(market: Panel, { latestCloses }: StudyData, config: OrdersConfig) {
  const { symbols, dates } = market;
  if (latestCloses !== undefined) {
    const currencies = new Set([...latestCloses.values()].flatMap(({ currency }) => currency ?? []));
    if (currencies.size > 1) {
      throw new InputError(
        `Orders need one currency, and these prices are in ${[...currencies].join(", ")}. Choose symbols of one.`,
      );
    }
    return symbols.map((symbol) => latestCloses.get(symbol));
  }
  // Standard input cannot be read twice.
  const { prices } = config;
  const { panel } =
    prices && !prices.includes("-")
      ? await readPriceFiles(prices, { ...config, symbols, unadjusted: true })
      : { panel: market };
  return symbols.map((_, column) => {
    const priceAt = (row: number) => panel.prices[row * symbols.length + column];
    const row = panel.dates.findLastIndex((date, at) => date <= dates[dates.length - 1] && priceAt(at) > 0);
    return row < 0 ? undefined : { date: panel.dates[row], close: priceAt(row) };
  });
}

/** A long weekend. Orders are sized at the last close whatever the spacing of the bars. */
const FRESH_DAYS = 4;

export function oldPricesWarning(date: string, today: string): Warning[] {
  const age = dayNumber(today) - dayNumber(date);
  const message = `The last prices are from ${date}, ${age} days ago. Refresh them before you trade on these orders.`;
  return age > FRESH_DAYS ? [{ code: "old-prices", message }] : [];
}
