import type { Warning } from "../../common/warning.js";
import { type Panel, sliceDates } from "../panel.js";
import { keyFor, splitKey } from "../providers/names.js";
import { withDatabase } from "../store/database.js";
import { priceReader } from "../store/history.js";
import { readLevels } from "../store/series.js";
import { alignSeries } from "../store/snapshot.js";
import { isImported, readSymbols } from "../store/symbols.js";
import { readFieldNames, readTable } from "../store/tables.js";
import { asYields } from "./discount-rates.js";
import { isTable, noValues, pickCached, priceKeys, requirePresentFormat } from "./lookup.js";
import { type CachedPrices, type ReadRequest, readCachedPrices } from "./read-prices.js";
import { type FetchRequest, fetchShortfall } from "./shortfall.js";
import { expandSymbols } from "./symbol-lists.js";
import { coverageWarnings } from "./warnings.js";

export interface CachedPricesRequest extends FetchRequest, ReadRequest {
  /** Symbols and `@lists`. Without any, all that are cached, and nothing is fetched. */
  symbols?: readonly string[];
}

/** Fetches what the cache lacks, then reads one snapshot of adjusted closes with a column for every symbol asked for. */
export async function loadCachedPrices(request: CachedPricesRequest): Promise<CachedPrices> {
  const symbols = expandSymbols(request.symbols ?? []);
  const presentFormat = request.rebuildAdjusted || request.fields?.includes("yields");
  const first = await fetchWhole(
    symbols.filter((symbol) => request.mayBeEmpty?.includes(symbol)),
    request,
  );
  const fetched = await fetchShortfall((cached) => priceKeys(symbols, cached, request.source), request, {
    presentFormat,
  });
  const read = await readCachedPrices(symbols, request, { level: true });
  return { ...read, warnings: [...first, ...fetched.warnings, ...read.warnings] };
}

/** The symbols that the cache has prices for, as a study with this `source` names them. */
export function cachedSymbols({ db, source }: Pick<CachedPricesRequest, "db" | "source">): Promise<string[]> {
  return withDatabase(db, { create: false }, (store) => {
    const cached = store.read(readSymbols);
    const keys = [...cached.values()].flatMap((info) => (isTable(info) || !info.firstDate ? [] : info.symbol));
    const bare = keys.map((key) => key.replace(/^[a-z]+:/, ""));
    return [...keys, ...bare].filter((symbol) => keys.includes(keyFor(symbol, cached, source)));
  });
}

/**
 * Fetches the whole history of new symbols that may have no price in the range, since an empty first download is an
 * error.
 */
async function fetchWhole(symbols: readonly string[], request: CachedPricesRequest): Promise<Warning[]> {
  if (symbols.length === 0 || request.offline) return [];
  const { warnings } = await fetchShortfall(
    (cached) => priceKeys(symbols, cached, request.source).filter((key) => !cached.has(key)),
    { ...request, from: undefined, to: undefined },
  );
  return warnings;
}

/**
 * The same for one series, such as ^IRX or fred:CPIAUCSL, or for a table's `columns` if it has them all. The panel's
 * `prices` may be zero or negative. They are as published, except that a discount rate becomes a yield.
 */
export async function loadCachedSeries(
  request: FetchRequest & { symbol: string; columns?: readonly string[] },
): Promise<{ panel: Panel; warnings: Warning[] }> {
  const { symbol, columns, from, to } = request;
  const needs = { presentFormat: true, isRate: true };
  const { keys, warnings } = await fetchShortfall((cached) => [keyFor(symbol, cached)], request, needs);
  return withDatabase(request.db, { create: false }, (store) =>
    store.read((db) => {
      const [info] = pickCached(readSymbols(db), keys, store.path);
      requirePresentFormat([info], "values of zero or less, which a rate can have");
      const offered = readFieldNames(db, info.symbol);
      const hasAll = columns?.every((column) => offered.includes(column));
      const whole = isTable(info)
        ? readTable(db, info.symbol, hasAll && columns ? [...columns] : offered)
        : alignSeries([symbol], [readLevels(priceReader(db), info)], []);
      const panel = sliceDates(isImported(info) ? whole : asYields(splitKey(info.symbol).ticker, whole), from, to);
      if (panel.dates.length === 0) throw noValues("values", [symbol], request);
      return { panel, warnings: [...warnings, ...coverageWarnings([info], request)] };
    }),
  );
}
