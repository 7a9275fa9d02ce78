// Reads what a study needs besides its assets' prices.
import { dayNumber } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { count } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { namesFile } from "../../config/paths.js";
import type { DataConfig } from "../../config/schema.js";
import { compound } from "../../data/files/panel/compound.js";
import type { FilePanel } from "../../data/files/read.js";
import type { Fundamentals } from "../../data/fundamentals.js";
import type { Panel } from "../../data/panel.js";
import { ECB_RATES, namesSeries } from "../../data/providers/names.js";
import type { RateUnits } from "../../data/side/rates.js";
import type { SideOptions } from "../../data/side/role.js";
import { spellingAmong } from "../../data/side/spelling.js";
import type { SideData } from "../../data/side-data.js";
import { frequencyOf } from "../../engine/bars.js";
import { type Policy, withParts } from "../../engine/policy.js";
import { isCache, type Source, sideOptions, symbolsOnOffer } from "./source.js";

/** Passes on the reader's notes. */
async function told<Read extends { notes: string[] }>(path: string, source: Source, reading: Promise<Read>) {
  const read = await reading;
  for (const note of read.notes) source.onNote?.(`${path}: ${note}`);
  return read;
}

const isFetched = (given: string) => namesSeries(given) && !namesFile(given);

/** A provider's series, up to the study's last date. */
async function fetchSeries(given: string, { cache, to, onNote }: Source): Promise<FilePanel> {
  const { loadCachedSeries } = await import("../../data/cache/load-prices.js");
  const symbol = given === "ecb" ? ECB_RATES : given;
  return { ...(await loadCachedSeries({ ...cache, to, symbol, onNote })), notes: [] };
}

function filesNamedBy(policies: readonly Policy[], wanted: string): string[] {
  const named = policies.flatMap(withParts).flatMap(({ keys }) => keys.files);
  return [...new Set(named.flatMap(({ path, kind }) => (kind === wanted ? path : [])))];
}

/** The tables of `--series`, and those that the policies' keys name. Weights say which symbols to load. */
export async function readNamedFiles(
  { series, symbols }: Pick<DataConfig, "series" | "symbols">,
  policies: readonly Policy[],
  source: Source,
): Promise<Pick<SideData, "tables"> & { warnings: Warning[] }> {
  const tables = new Map<string, FilePanel>();
  const add = async (name: string, path: string, read: (options: SideOptions) => Promise<FilePanel>) => {
    if (tables.has(name)) return;
    const reading = isFetched(path) ? fetchSeries(path, source) : read(sideOptions(path, source));
    tables.set(name, await told(path, source, reading));
  };
  const addSeries = (name: string, path: string, alias?: string) =>
    add(name, path, async (options) =>
      (await import("../../data/side/series.js")).readNamedSeries(path, { ...options, alias }),
    );
  const weights = () => import("../../data/side/weights.js");
  const onOffer = async (named: readonly string[]) => {
    const offered = await symbolsOnOffer(source, symbols);
    if (!isCache(source)) return offered;
    // What the cache lacks will be fetched.
    const spell = await (await import("../../data/cache/spelling.js")).spellingOfCache(source.cache);
    return [...offered, ...named.map(spell)];
  };
  for (const [name, path] of Object.entries(series ?? {})) await addSeries(name, path, name);
  for (const path of filesNamedBy(policies, "weights"))
    await add(path, path, async (options) => (await weights()).readWeights(path, options, onOffer));
  for (const path of filesNamedBy(policies, "market-weights"))
    await add(path, path, async (options) => (await weights()).readMarketWeights(path, options));
  for (const path of filesNamedBy(policies, "series")) await addSeries(path, path);
  return {
    tables: Object.fromEntries([...tables].map(([name, { panel }]) => [name, panel])),
    warnings: [...tables.values()].flatMap(({ warnings }) => warnings),
  };
}

/** The policies' groups, and `tables` with their market weights, both by the symbols as the prices spell them. */
export async function matchNamedFiles(
  tables: SideData["tables"],
  policies: readonly Policy[],
  symbols: readonly string[],
  source: Source,
): Promise<Pick<SideData, "tables" | "groups">> {
  const groups: [string, Record<string, string>][] = [];
  for (const path of filesNamedBy(policies, "groups")) {
    const { readGroups } = await import("../../data/side/groups.js");
    groups.push([path, (await told(path, source, readGroups(path, sideOptions(path, source), symbols))).groups]);
  }
  const sizes: [string, Panel][] = [];
  for (const path of filesNamedBy(policies, "market-weights")) {
    const { renamed } = await import("../../data/side/series.js");
    sizes.push([path, renamed(path, tables[path], spellingAmong(symbols))]);
  }
  return { tables: { ...tables, ...Object.fromEntries(sizes) }, groups: Object.fromEntries(groups) };
}

type SideKeys = Pick<
  DataConfig,
  "fundamentals" | "factors" | "riskFree" | "rateUnit" | "ratePer" | "inflation" | "flows" | "universe"
>;

export async function loadSideSeries(
  keys: SideKeys,
  symbols: readonly string[],
  source: Source,
  bars: readonly string[] = [],
): Promise<{ side: Omit<SideData, "tables" | "groups">; warnings: Warning[] }> {
  const { riskFree, flows, universe } = keys;
  const fundamentals = await loadFundamentals(keys.fundamentals, symbols, source);
  const factors = keys.factors ? await loadFactors(keys.factors, bars, source) : undefined;
  const rate = typeof riskFree === "string" ? await loadRate(riskFree, keys, source) : undefined;
  const inflation = typeof keys.inflation === "string" ? await loadPriceIndex(keys.inflation, source) : undefined;
  return {
    side: {
      fundamentals: fundamentals.records,
      factors: factors?.panel,
      rate: rate?.panel,
      inflation: typeof keys.inflation === "number" ? keys.inflation : inflation?.panel,
      flows: flows === undefined ? undefined : await loadFlows(flows, source),
      universe: universe === undefined ? undefined : await loadUniverse(universe, symbols, source),
    },
    warnings: [fundamentals, factors, rate, inflation].flatMap((read) => read?.warnings ?? []),
  };
}

/** French's monthly factors differ from his daily ones compounded, so monthly and slower bars get the monthly set. */
async function loadFactors(given: string, bars: readonly string[], source: Source): Promise<FilePanel> {
  if (!isFetched(given)) {
    const { readFactors } = await import("../../data/side/factors.js");
    return told(given, source, readFactors(given, sideOptions(given, source)));
  }
  if (!/^french:[35](-daily)?$/.test(given))
    throw new InputError(`--factors takes french:3, french:5 or a file, and not ${given}.`);
  const frequency = frequencyOf(bars.map(dayNumber));
  const needsDaily = (frequency === undefined || frequency === "weekly") && !given.endsWith("-daily");
  const read = await fetchSeries(needsDaily ? `${given}-daily` : given, source);
  const { inFractions } = await import("../../data/side/series.js");
  return { ...read, panel: compound(inFractions(read.panel), given) };
}

async function loadPriceIndex(given: string, source: Source): Promise<FilePanel> {
  const { readInflation, asPriceIndex } = await import("../../data/side/inflation.js");
  if (isFetched(given)) return asPriceIndex(await fetchSeries(given, source), given);
  return told(given, source, readInflation(given, sideOptions(given, source)));
}

async function loadFlows(path: string, source: Source): Promise<SideData["flows"]> {
  const { readFlows } = await import("../../data/side/flows.js");
  return (await told(path, source, readFlows(path, sideOptions(path, source)))).flows;
}

async function loadUniverse(path: string, symbols: readonly string[], source: Source): Promise<SideData["universe"]> {
  const { readUniverse } = await import("../../data/side/universe.js");
  return (await told(path, source, readUniverse(path, sideOptions(path, source), symbols))).universe;
}

/** The US Treasury yields, which Yahoo quotes in percent. */
const YAHOO_YIELD = /^(yahoo:)?\^(IRX|FVX|TNX|TYX)$/i;

async function loadRate(
  given: string,
  { rateUnit, ratePer }: RateUnits,
  source: Source,
): Promise<{ panel: Panel; warnings: Warning[] }> {
  const { readRates, asRates, PERIODS } = await import("../../data/side/rates.js");
  if (namesFile(given)) return told(given, source, readRates(given, sideOptions(given, source), { rateUnit, ratePer }));
  const read = await fetchSeries(given, source);
  if (namesSeries(given)) return asRates(read, given, { rateUnit, ratePer });
  const { panel, warnings } = read;
  if (!YAHOO_YIELD.test(given) && rateUnit === undefined)
    throw new InputError(
      `--risk-free takes a yield, such as ^IRX, and not a fund's price. If ${given} is one, pass --rate-unit percent or fraction.`,
    );
  const { inFractions, scaled } = await import("../../data/side/series.js");
  const fractions = rateUnit === "fraction" ? panel : inFractions(panel);
  return { panel: scaled(fractions, (rate) => rate * PERIODS[ratePer ?? "year"]), warnings };
}

async function loadFundamentals(
  given: string | undefined,
  symbols: readonly string[],
  source: Source,
): Promise<{ records: Fundamentals[]; warnings: Warning[] }> {
  if (given === undefined) return { records: [], warnings: [] };
  if (given === "yahoo") {
    const { loadCachedFundamentals } = await import("../../data/cache/load-fundamentals.js");
    return loadCachedFundamentals({ ...source.cache, symbols, onNote: source.onNote });
  }
  const all = await (await import("../../data/side/fundamentals.js")).readFundamentalsFile(
    given,
    sideOptions(given, source),
  );
  const spell = spellingAmong(symbols);
  const records = all
    .map((record) => ({ ...record, symbol: spell(record.symbol) }))
    .filter(({ symbol }) => symbols.includes(symbol));
  const reported = new Set(records.map(({ symbol }) => symbol));
  source.onNote?.(`${given}: ${count(records.length, "report")} on ${count(reported.size, "symbol")} of the study.`);
  if (records.length > 0) return { records, warnings: [] };
  throw new InputError(`${given} has none of the study's symbols. Spell them as the prices do, such as ${symbols[0]}.`);
}
