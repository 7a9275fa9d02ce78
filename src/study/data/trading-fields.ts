// Opens and volumes are loaded only for a study that trades on them, and distributions for one with taxes.
import { InputError } from "../../common/errors.js";
import { listSome } from "../../common/text.js";
import type { WalkConfig } from "../../config/schema.js";
import type { TradingField } from "../../data/files/panel/trading-fields.js";
import type { Panel } from "../../data/panel.js";
import { isTaxed, type TaxKeys } from "../../engine/account/taxes.js";

export type TradingKeys = Partial<Pick<WalkConfig, "execution" | "impact" | "paths" | keyof TaxKeys>>;

/** A study can go on without yields, so they are never required. */
type RequiredField = Exclude<TradingField, "yields">;

const NEEDS: Record<RequiredField, { flag: string; what: string; isNeeded(keys: TradingKeys): boolean }> = {
  opens: { flag: "--execution next-open", what: "opens", isNeeded: ({ execution }) => execution === "next-open" },
  dollarVolumes: { flag: "--impact", what: "volumes", isNeeded: ({ impact }) => Boolean(impact) },
};

/** For a sweep, what any of its cells needs. */
export function fieldsFor(cells: readonly TradingKeys[]): TradingField[] {
  const required = (Object.keys(NEEDS) as RequiredField[]).filter((field) => cells.some(NEEDS[field].isNeeded));
  return cells.some(isTaxed) ? [...required, "yields"] : required;
}

export function requireFields(panel: Panel, fields: readonly TradingField[]): void {
  const { symbols } = panel;
  for (const field of fields) {
    if (field === "yields") continue;
    const has = new Uint8Array(symbols.length);
    panel[field]?.forEach((value, at) => {
      if (value > 0) has[at % symbols.length] = 1;
    });
    const lacking = symbols.filter((_, column) => !has[column]);
    const { flag, what } = NEEDS[field];
    if (lacking.length > 0)
      throw new InputError(
        `${flag} needs ${what}, and there are none for ${listSome(lacking)}. Give files that have them, or --symbols from Yahoo or another --source.`,
      );
  }
}

/**
 * Opens are refused if, in a stretch of 40 bars, over 85% lie above (or below) both neighbouring closes. Of real opens,
 * about 30% do.
 */
const STRETCH = 40;
const MOST_ON_ONE_SIDE = 0.85;
const FEWEST_BARS = 20;

/** Refuses opens that stand apart from the closes for weeks on end, as raw opens do beside adjusted closes. */
export function checkOpens({ dates, symbols, prices, opens }: Panel): void {
  if (opens === undefined) return;
  const width = symbols.length;
  symbols.forEach((symbol, column) => {
    const rows = [...dates.keys()].filter(
      (row) => opens[row * width + column] > 0 && prices[(row - 1) * width + column] > 0,
    );
    const sides = rows.map((row) => {
      const at = row * width + column;
      const closes = [prices[at - width], prices[at]];
      return opens[at] > 1.001 * Math.max(...closes) ? 1 : opens[at] < 0.999 * Math.min(...closes) ? -1 : 0;
    });
    for (let start = 0; start + FEWEST_BARS <= sides.length; start += STRETCH / 2) {
      const stretch = sides.slice(start, start + STRETCH);
      const side = [1, -1].find(
        (one) => stretch.filter((other) => other === one).length > MOST_ON_ONE_SIDE * stretch.length,
      );
      if (side === undefined) continue;
      throw new InputError(
        `The opens of ${symbol} lie ${side > 0 ? "above" : "below"} its closes for weeks from ${dates[rows[start]]}, so only one of the two is adjusted. Give a file with Open, Close and Adj Close, or leave out --execution next-open.`,
      );
    }
  });
}
