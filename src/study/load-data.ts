// From a study's data keys to prices, whatever their source.

import { InputError } from "../common/errors.js";
import type { RunContext } from "../common/run-options.js";
import { listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import { namesFile } from "../config/paths.js";
import type { DataConfig } from "../config/schema.js";
import { requireOrdered } from "../data/cache/lookup.js";
import { expandSymbols } from "../data/cache/symbol-lists.js";
import { checkPrices, summarizeFindings } from "../data/checks/check-prices.js";
import type { Finding } from "../data/checks/finding.js";
import { readPriceFiles, readReturnsFile } from "../data/files/read.js";
import type { TradingField } from "../data/files/trading-fields.js";
import { type Panel, pickSymbols, sliceDates, subPanel } from "../data/panel.js";
import { panelFromTable } from "../data/price-table.js";
import type { SideData } from "../data/side-data.js";
import type { LatestClose } from "../data/store/snapshot.js";
import { alignFrequency } from "../engine/frequency.js";
import { firstDateRead, type HistoryKeys } from "../engine/lookback.js";
import type { Policy } from "../engine/policy.js";
import { loadSideData } from "./side-data.js";
import { fieldsFor, requireFields, type TradingKeys } from "./trading-fields.js";

export interface StudyData {
  /** Cut to the study's dates and symbols. */
  panel: Panel;
  side: SideData;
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

/** A benchmark that is a symbol is read along with the assets, but is one of them only if it would be anyway. */
export async function loadStudyData(
  config: DataConfig,
  policies: readonly Policy[],
  control: RunContext,
  cells: readonly (TradingKeys & HistoryKeys)[],
): Promise<StudyData> {
  const fields = fieldsFor(cells);
  const extraSymbol = config.benchmark !== undefined && namesFile(config.benchmark) ? undefined : config.benchmark;
  if (config.benchmark !== undefined && config.simulate)
    throw new InputError(
      "A real benchmark says nothing about a simulated market. Leave out --benchmark or --simulate.",
    );
  checkOneSource(config);
  const { from, to } = config;
  requireOrdered(config);
  const symbols = config.symbols && expandSymbols(config.symbols);
  const wanted = symbols && extraSymbol !== undefined ? [...new Set([...symbols, extraSymbol])] : symbols;
  const { panel: all, warnings: loaded, latestCloses } = await loadPrices(config, wanted, control, fields);
  if (all.dates.length === 0)
    throw new InputError(`There are no prices from ${from ?? "the start"} to ${to ?? "the end"}. Widen the dates.`);

  const warnings = loaded.filter(({ code }) => code !== "mixed-currencies" || config.currency === undefined);
  let benchmark: Panel | undefined;
  if (extraSymbol !== undefined) {
    benchmark = pickSymbols(all, [extraSymbol], "the data, nor a file of that name");
    const message = `The strategies may also hold the benchmark ${extraSymbol}. Use --symbols to leave it out.`;
    if (symbols === undefined) warnings.push({ code: "benchmark-is-asset", message });
  } else if (config.benchmark !== undefined) {
    const read = await readBenchmarkFile(config.benchmark, config, control);
    benchmark = read.panel;
    warnings.push(...read.warnings);
  }
  let panel =
    symbols && wanted && wanted.length > symbols.length
      ? subPanel(all, [...all.dates.keys()], [...symbols.keys()])
      : all;
  if (config.currency || config.currencies || config.fx || config.fxBase) {
    const { convertPanels } = await import("./currency.js");
    const since = (date?: string) => {
      const assets = sliceDates(panel, date);
      // Of a longer benchmark, only the last price before the assets' first can be needed.
      const first = benchmark?.dates.findLast((one) => one <= assets.dates[0]);
      return benchmark ? [assets, sliceDates(benchmark, first, assets.dates.at(-1))] : [assets];
    };
    const partsRead = () =>
      since(config.simulate ? undefined : firstDateRead(alignFrequency(panel, config.frequency).panel, cells));
    [panel, benchmark] = await convertPanels(since(), partsRead, config, control, warnings);
  }
  const aligned = alignFrequency(panel, config.frequency);
  panel = aligned.panel;
  warnings.push(...aligned.warnings);
  if (config.simulate) {
    const simulated = await (await import("./simulated-market.js")).simulateMarket(panel, config.seed);
    panel = simulated.panel;
    warnings.push(...simulated.warnings);
  }
  requireFields(panel, fields);
  if (!config.demo) {
    const from = cells.every(({ start }) => start) && !config.simulate ? firstDateRead(panel, cells) : "";
    const isRead = ({ code, date, until }: Finding) => code === "ends-early" || (until ?? date) >= from;
    warnings.push(...summarizeFindings(checkPrices(all).filter(isRead)));
  }
  const side = await loadSideData(config, policies, panel.symbols, control, warnings);
  return { panel, side: { ...side, benchmark }, isSimulated: config.demo || config.simulate, latestCloses, warnings };
}

/** The study's dates of the given symbols, or of all that the source has. */
export async function loadPrices(
  config: DataConfig,
  symbols: readonly string[] | undefined,
  { onNote }: RunContext,
  fields: readonly TradingField[] = [],
): Promise<Pick<StudyData, "panel" | "warnings" | "latestCloses">> {
  const { prices, returns, priceTable, from, to } = config;
  if (prices !== undefined || returns !== undefined) {
    const options = { ...config, symbols, fields };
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
  return loadCachedPrices({ ...config, symbols, fields, onNote });
}

/** The file holds returns if the study's own file does. All of it is read: the last price before the first bar may be needed. */
async function readBenchmarkFile(path: string, config: DataConfig, control: RunContext) {
  const source = config.returns === undefined ? { prices: [path] } : { returns: path };
  const read = await loadPrices(
    { ...config, ...source, from: undefined, column: undefined, sheet: undefined, table: undefined },
    undefined,
    control,
  );
  const { symbols } = read.panel;
  if (symbols.length !== 1)
    throw new InputError(`The benchmark ${path} has ${listSome(symbols)}. Give a file with one series.`);
  return read;
}
