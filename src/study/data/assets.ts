// Which symbols a study loads: its own, those that its policies name, and its benchmark.

import { InputError } from "../../common/errors.js";
import { UnknownSymbol } from "../../common/symbols.js";
import { didYouMean, listSome } from "../../common/text.js";
import { namesFile } from "../../config/paths.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import { choicesFor } from "../../data/files/options.js";
import type { TradingField } from "../../data/files/panel/trading-fields.js";
import { type Panel, pickSymbols } from "../../data/panel.js";
import { spellingAmong } from "../../data/side/spelling.js";
import type { SideData } from "../../data/side-data.js";
import type { Policy } from "../../engine/policy.js";
import { choosesFromStudy, hasStudyAssets, symbolsToLoad } from "../../engine/policy-assets.js";
import { badStrategy } from "../../plugins/read-policies.js";
import { isCache, type LoadedPrices, loadPrices, type Source, symbolsOnOffer } from "./source.js";
import type { StandIns } from "./stand-ins/summary.js";

export interface WantedSymbols {
  /** The study's own. Undefined stands for all that a file has. */
  study: string[] | undefined;
  named: string[];
}

export function wantedSymbols(
  source: Source,
  given: readonly string[] | undefined,
  policies: readonly Policy[],
  tables: SideData["tables"],
  loadsAll: boolean,
): WantedSymbols {
  const named = [...new Set(policies.flatMap((policy) => symbolsToLoad(policy, tables)))];
  if (given !== undefined) return { study: expandSymbols(given), named };
  if (!isCache(source)) return { study: loadsAll || policies.some(hasStudyAssets) ? undefined : [], named };
  const lacking = policies.filter(choosesFromStudy);
  if (lacking.length === policies.length)
    throw new InputError("No data was named. Give --prices FILE, --returns FILE or --symbols A,B, or try --demo.");
  if (lacking.length > 0)
    throw badStrategy(lacking[0].spec.label, "it has no assets. Give it symbols=A+B, or give --symbols A,B.");
  return { study: [], named };
}

/** Those of an account's holdings that the cache has, and that would not be loaded anyway. */
export async function heldBeside({ study = [], named }: WantedSymbols, held: readonly string[], source: Source) {
  const wanted = [...study, ...named];
  const others = held.map(spellingAmong(wanted)).filter((symbol) => !wanted.includes(symbol));
  const cached = others.length > 0 ? await symbolsOnOffer(source) : [];
  return [...new Set(others.map(spellingAmong(cached)))].filter((symbol) => cached.includes(symbol));
}

export interface LoadedAssets extends LoadedPrices {
  /** The study's own symbols, for the policies that have none. */
  assets: string[];
  benchmark?: Panel;
  /** The real prices as they were read, with the benchmark's if that is a symbol. */
  whole: Panel;
  /** The proxies in `whole`. Their prices are cut off at the splice, so an early end is no fault. */
  cutShort?: readonly string[];
  standIns?: StandIns;
}

/** A benchmark that is a symbol is loaded with the assets. Being the benchmark does not make it an asset. */
export async function loadAssets(
  source: Source,
  { study, named }: WantedSymbols,
  benchmark: string | undefined,
  fields: readonly TradingField[],
): Promise<LoadedAssets> {
  const symbols = study && [...new Set([...study, ...named])];
  const loaded = await loadPrices(source, symbols && [...new Set([...symbols, ...asSymbols(benchmark)])], fields);
  return pickAssets(loaded, source, { study, symbols }, benchmark, fields);
}

/** The benchmark, unless it is a file. */
export function asSymbols(benchmark: string | undefined): string[] {
  return benchmark !== undefined && !namesFile(benchmark) ? [benchmark] : [];
}

/** `symbols` are those of all the policies, and `study` the study's own. Undefined stands for all that were loaded. */
export async function pickAssets(
  loaded: LoadedPrices,
  source: Source,
  { study, symbols }: { study?: string[]; symbols?: readonly string[] },
  benchmark: string | undefined,
  fields: readonly TradingField[],
): Promise<LoadedAssets> {
  const extra = asSymbols(benchmark);
  const { panel: whole } = loaded;
  if (whole.dates.length === 0) {
    const { from = "the start", to = "the end" } = source;
    throw new InputError(`There are no prices from ${from} to ${to}. Widen the dates.`);
  }
  const panel = symbols ? pickSymbols(whole, symbols, "the data") : whole;
  const assets = { ...loaded, whole, panel, assets: study ?? [...whole.symbols] };
  if (benchmark === undefined) return assets;
  if (extra.length === 0) {
    const read = await readBenchmarkFile(benchmark, source, fields);
    return { ...assets, benchmark: read.panel, warnings: [...loaded.warnings, ...read.warnings] };
  }
  const message = `The strategies may also hold the benchmark ${benchmark}. Use --symbols to leave it out.`;
  return {
    ...assets,
    benchmark: pickSymbols(whole, extra, "the data, nor a file of that name"),
    warnings: study ? loaded.warnings : [...loaded.warnings, { code: "benchmark-is-asset", message }],
  };
}

/** The file holds returns if the study's own file does. All of it is read: the last price before the first bar may be needed. */
async function readBenchmarkFile(path: string, source: Source, fields: readonly TradingField[]): Promise<LoadedPrices> {
  const file = source.returns === undefined ? { prices: [path] } : { returns: path };
  const { own } = choicesFor(source.files, path, "benchmark");
  const files = { ...source.files, column: undefined, sheet: undefined, table: undefined, ...own };
  const read = await loadPrices(
    { ...source, ...file, files, from: undefined },
    undefined,
    fields.filter((field) => field === "yields"),
  );
  const { symbols } = read.panel;
  if (symbols.length !== 1)
    throw new InputError(`The benchmark ${path} has ${listSome(symbols)}. Give a file with one series.`);
  return read;
}

/** Refuses keys that name a symbol which the data lacks, since a mistyped one would silently have no effect. */
export function checkNamedSymbols(
  policies: readonly Policy[],
  symbols: readonly string[],
  tables: SideData["tables"],
): void {
  const known = new Set(symbols);
  for (const policy of policies) {
    const unknown = [...new Set(symbolsToLoad(policy, tables))].filter((symbol) => !known.has(symbol));
    if (unknown.length === 0) continue;
    const hint = didYouMean(unknown[0], symbols) || ` It has ${listSome(symbols)}.`;
    const { message } = badStrategy(policy.spec.label, `there is no ${listSome(unknown)} in the data.${hint}`);
    throw new UnknownSymbol(message, symbols);
  }
}
