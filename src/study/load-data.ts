// From a study's data keys to prices, whatever their source.

import { InputError } from "../common/errors.js";
import type { RunContext } from "../common/run-options.js";
import type { Warning } from "../common/warning.js";
import type { DataConfig } from "../config/schema.js";
import { requireOrdered } from "../data/cache/lookup.js";
import { expandSymbols } from "../data/cache/symbol-lists.js";
import { checkPrices, summarizeFindings } from "../data/checks/check-prices.js";
import { readPriceFiles, readReturnsFile } from "../data/files/read.js";
import type { Fundamentals } from "../data/fundamentals.js";
import { type Panel, pickSymbols, sliceDates, subPanel } from "../data/panel.js";
import { panelFromTable } from "../data/price-table.js";
import type { LatestClose } from "../data/store/snapshot.js";
import { alignFrequency } from "../engine/frequency.js";

export interface StudyData {
  /** Cut to the study's dates and symbols. */
  panel: Panel;
  /** The series of the extra symbol, if one was asked for. */
  extra?: Panel;
  fundamentals: readonly Fundamentals[];
  isSimulated: boolean;
  /** Unadjusted, when the prices come from the cache. */
  latestCloses?: ReadonlyMap<string, LatestClose>;
  warnings: Warning[];
}

/** The keys that each name a source of data. Without any, `symbols` come from the cache. */
export const SOURCE_KEYS = ["prices", "returns", "priceTable", "demo", "moments"] as const;

export function checkOneSource(config: Partial<Record<(typeof SOURCE_KEYS)[number] | "symbols", unknown>>): void {
  const given = SOURCE_KEYS.filter((key) => config[key]);
  if (given.length > 1) throw new InputError(`Give one source of data, not both ${given[0]} and ${given[1]}.`);
  if (given.length === 0 && config.symbols === undefined) {
    throw new InputError("No data was named. Give --prices FILE, --returns FILE or --symbols A,B, or try --demo.");
  }
}

/** `extraSymbol` is read along with the assets, but is one of them only if it would be anyway. */
export async function loadStudyData(config: DataConfig, context: RunContext, extraSymbol?: string): Promise<StudyData> {
  checkOneSource(config);
  const { from, to } = config;
  requireOrdered(config);
  const symbols = config.symbols && expandSymbols(config.symbols);
  const wanted = symbols && extraSymbol !== undefined ? [...new Set([...symbols, extraSymbol])] : symbols;
  const { panel: all, warnings, latestCloses } = await loadPrices(config, wanted, context);
  if (all.dates.length === 0)
    throw new InputError(`There are no prices from ${from ?? "the start"} to ${to ?? "the end"}. Widen the dates.`);

  const extra =
    extraSymbol === undefined ? undefined : pickSymbols(all, [extraSymbol], "the data, nor a file of that name");
  let panel =
    symbols && wanted && wanted.length > symbols.length
      ? subPanel(all, [...all.dates.keys()], [...symbols.keys()])
      : all;
  const aligned = alignFrequency(panel, config.frequency);
  panel = aligned.panel;
  warnings.push(...aligned.warnings);
  if (config.simulate) {
    const simulated = (await import("./simulated-market.js")).simulateMarket(panel, config.seed);
    panel = simulated.panel;
    warnings.push(...simulated.warnings);
  }
  if (!config.demo) warnings.push(...summarizeFindings(checkPrices(all)));
  const fundamentals = await loadFundamentals(config, panel.symbols, context, warnings);
  return { panel, extra, fundamentals, isSimulated: config.demo || config.simulate, latestCloses, warnings };
}

/** The study's dates of the given symbols, or of all that the source has. */
export async function loadPrices(
  config: DataConfig,
  symbols: readonly string[] | undefined,
  { onNote }: RunContext,
): Promise<Pick<StudyData, "panel" | "warnings" | "latestCloses">> {
  const { prices, returns, priceTable, from, to } = config;
  if (prices !== undefined || returns !== undefined) {
    const options = { ...config, symbols };
    const read = await (returns === undefined
      ? readPriceFiles(prices as string[], options)
      : readReturnsFile(returns, options));
    for (const note of read.notes) onNote?.(note);
    return { panel: returns === undefined ? sliceDates(read.panel, from, to) : read.panel, warnings: read.warnings };
  }
  if (priceTable !== undefined || config.demo) {
    const whole = priceTable ? panelFromTable(priceTable) : (await import("../data/demo-market.js")).demoMarket();
    return { panel: sliceDates(symbols ? pickSymbols(whole, symbols, "the data") : whole, from, to), warnings: [] };
  }
  const { loadCachedPrices } = await import("../data/cache/load-prices.js");
  return loadCachedPrices({ ...config, symbols, onNote });
}

async function loadFundamentals(
  config: DataConfig,
  symbols: readonly string[],
  { onNote }: RunContext,
  warnings: Warning[],
): Promise<Fundamentals[]> {
  if (config.fundamentals === undefined) return [];
  if (config.fundamentals !== "yahoo") {
    const records = await (await import("../data/read-fundamentals.js")).readFundamentalsFile(
      config.fundamentals,
      config,
    );
    const known = records.filter(({ symbol }) => symbols.includes(symbol));
    if (known.length > 0) return known;
    throw new InputError(
      `${config.fundamentals} has none of the study's symbols. Spell them as the prices do, such as ${symbols[0]}.`,
    );
  }
  const { loadCachedFundamentals } = await import("../data/cache/load-fundamentals.js");
  const cached = await loadCachedFundamentals({ ...config, symbols, onNote });
  warnings.push(...cached.warnings);
  return cached.records;
}
