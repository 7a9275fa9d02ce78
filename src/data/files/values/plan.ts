import type { DecimalChoice } from "../cells/decimal-mark.js";
import type { Convention } from "../conventions.js";
import type { ReadRequest } from "../readings.js";
import type { Header } from "../table/header.js";
import type { Layout, Series } from "../table/layout.js";

/** All that is settled before the rows are read. */
export interface Plan {
  source: string;
  header: Header;
  layout: Layout;
  convention: Convention;
  decimal: DecimalChoice;
  request: ReadRequest;
  /** A column of codes that stand for the symbols, and the symbol of each. */
  securities?: { column: number; names: ReadonlyMap<string, string> };
}

export function wantedSeries({ series, symbolColumn }: Layout, { symbols }: ReadRequest): Series[] {
  const wanted = new Set(symbols);
  return symbols && symbolColumn === undefined ? series.filter(({ symbol }) => wanted.has(symbol)) : series;
}
