import { runsForward } from "../cells/date-spelling.js";
import { fold, symbolIn } from "../cells/headings.js";
import { detached, textAt } from "../grid.js";
import type { Table } from "../table/find-table.js";

/**
 * Each security's symbol, by its permanent number. It keeps its last ticker throughout, so a change of ticker neither
 * cuts its series in two nor joins it to another's. One that `wanted` lists by number goes by that.
 */
export function namedSecurities(
  { header, convention, rows }: Table,
  tickerColumn: number | undefined,
  symbols: readonly string[] | undefined,
): { column: number; names: Map<string, string> } | undefined {
  const idColumn = header.headings.findIndex((heading) => fold(heading) === convention.identifier);
  if (tickerColumn === undefined || idColumn < 0 || idColumn === tickerColumn) return undefined;
  const dates = new Set(header.sample.map((row) => textAt(row, header.dateColumn)));
  const isNewestFirst = !runsForward([...dates].slice(0, 2));
  const tickers = new Map<string, string>();
  for (const row of rows()) {
    const [id, ticker] = [textAt(row, idColumn), symbolIn(textAt(row, tickerColumn))];
    const known = tickers.get(id);
    if (known === undefined || (ticker !== "" && ticker !== known && !(isNewestFirst && known)))
      tickers.set(detached(id), detached(ticker));
  }
  const holders = new Map<string, number>();
  for (const ticker of tickers.values()) holders.set(ticker, (holders.get(ticker) ?? 0) + 1);
  const wanted = new Set(symbols);
  const nameOf = (id: string, ticker: string) => {
    if (ticker === "" || wanted.has(id)) return id;
    return holders.get(ticker) === 1 ? ticker : `${ticker}.${id}`;
  };
  return { column: idColumn, names: new Map([...tickers].map(([id, ticker]) => [id, nameOf(id, ticker)])) };
}
