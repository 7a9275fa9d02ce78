import { InputError } from "../common/errors.js";
import { didYouMean } from "../common/text.js";
import type { FileOptions } from "./files/options.js";
import { readRecords } from "./files/records.js";

/** Shares held, in the order of `symbols`. Several rows of one symbol add up. */
export async function readHoldings(
  path: string,
  symbols: readonly string[],
  { decimal }: FileOptions,
): Promise<Float64Array> {
  const required = { symbol: ["symbol", "ticker", "asset"], quantity: ["quantity", "shares", "qty", "units"] };
  const records = await readRecords(path, { decimal, required });
  const quantities = records.numbers(records.columns.quantity);
  const held = new Float64Array(symbols.length);
  records.texts(records.columns.symbol).forEach((symbol, i) => {
    const place = `${records.source}, row ${records.rowNumbers[i]}`;
    if (Number.isNaN(quantities[i]))
      throw new InputError(`${place}: ${symbol} has no quantity. Write 0 if none is held.`);
    if (symbols.includes(symbol)) held[symbols.indexOf(symbol)] += quantities[i];
    else if (quantities[i] !== 0) {
      const hint = didYouMean(symbol, symbols) || " Add it to the prices, remove the row, or give cash with --cash.";
      throw new InputError(`${place}: there are no prices for ${symbol}.${hint}`);
    }
  });
  return held;
}
