// Where a study's prices come from, and reading them from there.
import { resolve } from "node:path";
import { InputError } from "../../common/errors.js";
import type { RunOptions } from "../../common/run-options.js";
import { pickKeys } from "../../common/stage.js";
import type { Warning } from "../../common/warning.js";
import type { DataConfig } from "../../config/schema.js";
import { requireOrdered } from "../../data/cache/lookup.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import { type FileOptions, fileOptionFields } from "../../data/files/options.js";
import type { TradingField } from "../../data/files/panel/trading-fields.js";
import { readPriceFiles, readReturnsFile } from "../../data/files/read.js";
import { type Panel, pickSymbols, sliceDates } from "../../data/panel.js";
import { panelFromTable } from "../../data/price-table.js";
import type { SideOptions } from "../../data/side/role.js";
import type { LatestClose } from "../../data/store/snapshot.js";

/** The keys that each name a source of data. Without any, the symbols come from the cache. */
export const SOURCE_KEYS = ["prices", "returns", "priceTable", "demo", "moments"] as const;

export interface Source extends Pick<DataConfig, "prices" | "returns" | "priceTable" | "demo" | "from" | "to"> {
  files: FileOptions;
  cache: Pick<DataConfig, "db" | "offline" | "source">;
  onNote: RunOptions["onNote"];
  /** Symbols that may lack prices in these dates, since a proxy may stand in. */
  mayBeEmpty?: readonly string[];
}

export function sourceOf(config: DataConfig & { moments?: unknown }, onNote: RunOptions["onNote"]): Source {
  const given = SOURCE_KEYS.filter((key) => config[key]);
  if (given.length > 1) throw new InputError(`Give one source of data, not both ${given[0]} and ${given[1]}.`);
  const { prices, returns, priceTable, demo, from, to, db, offline, source } = config;
  if (source !== undefined && given.length > 0)
    throw new InputError(`--source says where --symbols are fetched from. Leave it out with ${given[0]}.`);
  requireOrdered({ from, to });
  const files = pickKeys(fileOptionFields, config);
  return { prices, returns, priceTable, demo, from, to, files, cache: { db, offline, source }, onNote };
}

export function isCache({ prices, returns, priceTable, demo }: Source): boolean {
  return !(prices || returns || priceTable || demo);
}

export function sideOptions(path: string, { files, prices = [], returns }: Source): SideOptions {
  return { ...files, holdsPrices: [...prices, returns].some((own) => own && resolve(own) === resolve(path)) };
}

/** The symbols that can be loaded without fetching any, and those `given` for the study. */
export async function symbolsOnOffer(source: Source, given: readonly string[] = []): Promise<string[]> {
  const named = expandSymbols(given);
  if (isCache(source))
    return [...named, ...(await (await import("../../data/cache/load-prices.js")).cachedSymbols(source.cache))];
  try {
    return [...(await loadPrices({ ...source, onNote: undefined }, undefined)).panel.symbols];
  } catch (error) {
    // A fault may lie in a series that the study does not use. If not, it is reported when the prices are loaded.
    if (error instanceof InputError) return named;
    throw error;
  }
}

export interface LoadedPrices {
  panel: Panel;
  /** Unadjusted, when the prices come from the cache. */
  latestCloses?: ReadonlyMap<string, LatestClose>;
  warnings: Warning[];
}

/** The study's dates of the given symbols, or of all that the source has. */
export async function loadPrices(
  { prices, returns, priceTable, demo, from, to, files, cache, onNote, mayBeEmpty }: Source,
  symbols: readonly string[] | undefined,
  fields: readonly TradingField[] = [],
): Promise<LoadedPrices> {
  if (prices !== undefined || returns !== undefined) {
    const options = { ...files, from, to, symbols, fields, mayBeEmpty };
    const read = await (returns === undefined
      ? readPriceFiles(prices as string[], options)
      : readReturnsFile(returns, options));
    for (const note of read.notes) onNote?.(note);
    return { panel: returns === undefined ? sliceDates(read.panel, from, to) : read.panel, warnings: read.warnings };
  }
  if (priceTable !== undefined || demo) {
    const whole = priceTable ? panelFromTable(priceTable) : (await import("../../data/demo-market.js")).demoMarket();
    return { panel: sliceDates(symbols ? pickSymbols(whole, symbols, "the data") : whole, from, to), warnings: [] };
  }
  const { loadCachedPrices } = await import("../../data/cache/load-prices.js");
  return loadCachedPrices({
    ...cache,
    from,
    to,
    rebuildAdjusted: files.rebuildAdjusted,
    symbols,
    fields,
    mayBeEmpty,
    onNote,
  });
}
