// From a study's data keys to its prices and side series. Each step returns its own warnings.
import { InputError } from "../../common/errors.js";
import { oncePer } from "../../common/reuse.js";
import type { RunContext } from "../../common/run-options.js";
import type { Warning } from "../../common/warning.js";
import type { DataConfig } from "../../config/schema.js";
import { checkPrices, summarizeFindings } from "../../data/checks/check-prices.js";
import type { Panel } from "../../data/panel.js";
import type { SideData } from "../../data/side-data.js";
import { alignFrequency } from "../../engine/frequency.js";
import { firstDateRead, type HistoryKeys } from "../../engine/lookback.js";
import { type Policy, picksParts, withParts } from "../../engine/policy.js";
import { checkNamedSymbols, heldBeside, type LoadedAssets, loadAssets, wantedSymbols } from "./assets.js";
import { loadSideSeries, matchNamedFiles, readNamedFiles } from "./side-data.js";
import { isCache, type LoadedPrices, type Source, sourceOf } from "./source.js";
import type { FundKeys } from "./stand-ins/load.js";
import type { StandIns } from "./stand-ins/summary.js";
import { checkOpens, fieldsFor, requireFields, type TradingKeys } from "./trading-fields.js";

export interface StudyData extends LoadedPrices {
  source: Source;
  /** The symbols of the panel that are the study's own, for the policies that have none. */
  assets: readonly string[];
  side: SideData;
  isSimulated: boolean;
  /** The real prices as they were read: not spliced, converted or resampled. */
  quoted: Panel;
  standIns?: StandIns;
}

export interface DataNeeds {
  /** The settings that the data must serve: a study's one, or each of a sweep's. */
  cells: readonly (TradingKeys & HistoryKeys & FundKeys)[];
  /** Read every symbol of a file, not only the policies', since an account may hold any of them. */
  loadsAll?: boolean;
  /** What an account holds. Those that the cache has are loaded, so that they can be sold. */
  held?: readonly string[];
}

export async function loadStudyData(
  config: DataConfig,
  policies: readonly Policy[],
  { onNote, kept }: RunContext,
  { cells, loadsAll = false, held = [] }: DataNeeds,
): Promise<StudyData> {
  const { benchmark, simulate, frequency, currency, currencies, fx, fxBase } = config;
  if (benchmark !== undefined && simulate)
    throw new InputError(
      "A real benchmark says nothing about a simulated market. Leave out --benchmark or --simulate.",
    );
  const source = sourceOf(config, onNote);
  const fields = fieldsFor(cells);
  const readsFrom = (panel: Panel) => (simulate ? undefined : firstDateRead(panel, historiesOf(policies, cells)));

  const files = await readNamedFiles(config, policies, source);
  const wanted = wantedSymbols(source, config.symbols, policies, files.tables, loadsAll);
  if (held.length > 0 && isCache(source)) wanted.named.push(...(await heldBeside(wanted, held, source)));
  const hasStandIns = Object.keys({ ...config.backfill, ...config.synthetic }).length > 0;
  const id = kept && JSON.stringify([kept.dataVersion, source, wanted, benchmark, fields]);
  const loaded = hasStandIns
    ? await (await import("./stand-ins/load.js")).loadWithStandIns(source, wanted, config, fields, { cells, loadsAll })
    : (id && kept.data.get<LoadedAssets>(id)) || (await loadAssets(source, wanted, benchmark, fields));
  if (id && !hasStandIns) kept.data.set(id, loaded);
  const converted =
    currency || currencies || fx || fxBase
      ? await (await import("./currency.js")).inOneCurrency(loaded, { currency, currencies, fx, fxBase }, source, {
          isPick: wanted.study !== undefined || hasStandIns,
          firstDateRead: () => readsFrom(alignFrequency(loaded.panel, frequency).panel),
        })
      : loaded;
  const aligned = alignFrequency(converted.panel, frequency);
  const simulated = simulate
    ? await (await import("./simulated-market.js")).simulateMarket(aligned.panel, config.seed)
    : undefined;
  const { panel } = simulated ?? aligned;
  requireFields(panel, fields);
  checkOpens(hasStandIns ? loaded.whole : loaded.panel);
  checkNamedSymbols(policies, panel.symbols, files.tables);
  const matched = await matchNamedFiles(files.tables, policies, panel.symbols, source);
  const series = await loadSideSeries(config, panel.symbols, source, panel.dates);

  const suspect = source.demo
    ? []
    : suspectPrices(loaded, cells.every(({ start }) => start) ? readsFrom(panel) : undefined);
  return {
    source,
    panel,
    assets: simulate ? loaded.assets.filter((symbol) => panel.symbols.includes(symbol)) : loaded.assets,
    latestCloses: loaded.latestCloses,
    side: { ...series.side, ...matched, benchmark: converted.benchmark },
    isSimulated: source.demo || simulate,
    quoted: loaded.whole,
    standIns: loaded.standIns,
    warnings: [converted, aligned, simulated, { warnings: suspect }, files, series].flatMap(
      (step) => step?.warnings ?? [],
    ),
  };
}

/** How far back each policy reads in each cell. */
function historiesOf(policies: readonly Policy[], cells: readonly HistoryKeys[]): HistoryKeys[] {
  const own = policies.flatMap(withParts).map((policy) => {
    const { lookback, expanding } = policy.keys.policy;
    // The parts of `choose` are walked from the first bar.
    return JSON.stringify({ lookback, expanding: picksParts(policy) || expanding, spans: policy.keys.spans });
  });
  return [...new Set(own)].flatMap((keys) => cells.map((cell) => ({ ...cell, ...JSON.parse(keys) })));
}

const findingsIn = oncePer((panel: Panel) => checkPrices(panel));

/** Prices before `from` are never read, and so draw no warning. */
function suspectPrices({ whole, cutShort = [] }: LoadedAssets, from = ""): Warning[] {
  const findings = findingsIn(whole).filter(({ code, symbol, date, until }) =>
    code === "ends-early" ? !cutShort.includes(String(symbol)) : (until ?? date) >= from,
  );
  return summarizeFindings(findings);
}
