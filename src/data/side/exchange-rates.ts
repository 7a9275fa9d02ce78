import { InputError } from "../../common/errors.js";
import { listSome } from "../../common/text.js";
import type { FilePanel } from "../files/read.js";
import type { SeriesRole, SideOptions } from "./role.js";
import { readSeries, refuseValues, withSummary } from "./series.js";

const EXCHANGE_RATES: SeriesRole = { name: "fx", headings: ["rate", "exchange rate", "fx rate", "fx"] };

/** Each rate is the units of its currency for one of `base`. */
export async function readExchangeRates(path: string, base: string, options: SideOptions): Promise<FilePanel> {
  const read = await readSeries(path, EXCHANGE_RATES, options);
  for (const text of [read.field ?? "", ...(read.margins ?? []).map(({ unit }) => unit)]) {
    const [stated, per] = /\b[A-Z]{3} +(?:per|for) +(?:1 +|one +)?([A-Z]{3})\b/i.exec(text) ?? [];
    if (per !== undefined && per.toUpperCase() !== base)
      throw new InputError(
        `${path} has rates in ${stated}, but --fx-base is ${base}. Give each currency's units for one ${base}.`,
      );
  }
  refuseValues(path, read.panel, (value) => value <= 0, "Give levels above zero, not changes");
  return withSummary(read, `Exchange rates of ${listSome(read.panel.symbols)}`);
}
