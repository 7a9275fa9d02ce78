// A study's assets and benchmark, with `--backfill` and `--synthetic` applied.
import { InputError } from "../../../common/errors.js";
import { listSome } from "../../../common/text.js";
import { namesFile } from "../../../config/paths.js";
import type { DataConfig } from "../../../config/schema.js";
import type { TradingField } from "../../../data/files/panel/trading-fields.js";
import { type Panel, sliceDates } from "../../../data/panel.js";
import { asSymbols, type LoadedAssets, pickAssets, type WantedSymbols } from "../assets.js";
import { loadSideSeries } from "../side-data.js";
import type { Source } from "../source.js";
import { Histories, type History } from "./histories.js";
import { loadRealPrices, refuseEnded, unusedRules, withCurrencies } from "./real-prices.js";
import { madeSymbols, type Rules, readRules, sourcesOf, withSources } from "./rules.js";
import { joinPanels, onOwnDates } from "./series.js";
import type { Stretch } from "./summary.js";

export type FundKeys = Partial<Pick<DataConfig, "riskFree" | "periodsPerYear">>;

export async function loadWithStandIns(
  source: Source,
  { study, named }: WantedSymbols,
  config: DataConfig,
  fields: readonly TradingField[],
  { cells, loadsAll }: { cells: readonly FundKeys[]; loadsAll: boolean },
): Promise<LoadedAssets> {
  const rules = readRules(config);
  const { benchmark } = config;
  const extra = asSymbols(benchmark);
  const loaded = await loadRealPrices(source, rules, study && [...study, ...named, ...extra], fields);
  const { panel: real, warnings: assumed } = withCurrencies(withYields(loaded.panel, fields), rules, config);
  const offered = [...real.symbols, ...rules.funds.keys()];
  const assets = study ?? assetsOfFile(offered, rules, source);
  // A symbol that the data lacks is dropped here, and reported later with the policy that names it.
  const held = [...new Set([...assets, ...named, ...(loadsAll && !study ? real.symbols : [])])].filter((symbol) =>
    offered.includes(symbol),
  );
  const wanted = [...new Set([...held, ...extra])].filter((symbol) => offered.includes(symbol));
  const used = withSources(rules, wanted);
  const backfilled = used.filter((symbol) => rules.proxies.has(symbol) && !rules.funds.has(symbol));
  await refuseEnded(source, backfilled, real);

  const rate = used.some((symbol) => rules.funds.has(symbol)) ? await loadFinancing(config, cells, source) : undefined;
  const builder = new Histories(rules, real, rate, config, source);
  const made = new Map<string, History>();
  for (const symbol of wanted) if (sourcesOf(rules, symbol).length > 0) made.set(symbol, await builder.of(symbol));
  for (const [symbol, history] of made) if (held.includes(symbol)) requireTradable(history, real, fields);
  const plain = wanted.filter((symbol) => !made.has(symbol));
  const panel = joinPanels([onOwnDates(real, plain), ...[...made.values()].map(({ series }) => series)]);
  requirePrices(panel, wanted, rules);

  const parts = longestOf([...made.values()].flatMap((history) => history.parts));
  const warnings = [...loaded.warnings, ...assumed, ...unusedRules(rules, wanted), ...builder.warnings];
  const picked = await pickAssets({ ...loaded, panel, warnings }, source, { study, symbols: held }, benchmark, fields);
  return {
    ...picked,
    assets,
    warnings: picked.warnings.filter(({ code }) => code !== "benchmark-is-asset" || assets.includes(extra[0])),
    ...realPricesUsed(real, plain, [...made.values()]),
    standIns: {
      backfills: parts.filter((part) => "proxy" in part),
      synthetics: parts.filter((part) => "underlying" in part),
    },
  };
}

/** A synthetic fund is known to pay nothing, even where the source knows of no distributions. */
function withYields(panel: Panel, fields: readonly TradingField[]): Panel {
  return panel.yields || !fields.includes("yields") ? panel : { ...panel, yields: panel.prices.map(() => Number.NaN) };
}

/** The assets without `--symbols`: the file's symbols and the synthetic funds, except proxies and underlyings. */
function assetsOfFile(offered: readonly string[], rules: Rules, { onNote }: Source): string[] {
  const sources = [...new Set(madeSymbols(rules).flatMap((symbol) => sourcesOf(rules, symbol)))];
  onNote?.(`A proxy or an underlying is an asset only if it is named as one, as by --symbols: ${listSome(sources)}.`);
  return offered.filter((symbol) => !sources.includes(symbol));
}

/** The series of a dated `--risk-free`. Funds are built once, so a sweep cannot vary what they are built with. */
async function loadFinancing(config: DataConfig, cells: readonly FundKeys[], source: Source) {
  const varied = (["riskFree", "periodsPerYear"] as const).find((key) =>
    cells.some((cell) => cell[key] !== config[key]),
  );
  if (varied)
    throw new InputError(`The grid's ${varied} would change the prices of --synthetic. Run a sweep for each value.`);
  const { riskFree, rateUnit, ratePer } = config;
  // The study reads the file again, and passes on its notes then.
  const reader = typeof riskFree === "string" && namesFile(riskFree) ? { ...source, onNote: undefined } : source;
  return (await loadSideSeries({ riskFree, rateUnit, ratePer }, [], reader)).side.rate;
}

const isReal = (part: Stretch) => !("proxy" in part || "underlying" in part);

/** A proxy's volume says nothing of its asset's, and trades would wait for years for an open that never comes. */
function requireTradable({ series, parts }: History, real: Panel, fields: readonly TradingField[]): void {
  const [symbol] = series.symbols;
  const standIn = parts.find((part) => !isReal(part));
  if (standIn && fields.includes("dollarVolumes"))
    throw new InputError(
      `--impact needs volumes, and ${symbol} has none of its own from ${standIn.from} to ${standIn.to}. Leave out --impact, or use real prices alone.`,
    );
  if (!fields.includes("opens")) return;
  for (const part of parts.filter(isReal)) {
    if (sliceDates(onOwnDates(real, [part.symbol]), part.from, part.to).opens?.some((open) => open > 0)) continue;
    throw new InputError(
      `--execution next-open needs opens, and there are none for ${part.symbol}, which gives ${symbol} its prices up to ${part.to}. Give files that have them, or trade at the next-close.`,
    );
  }
}

/**
 * The readers allow a backfilled or synthetic symbol's sources to be empty. This refuses a result that is empty too.
 */
function requirePrices(panel: Panel, wanted: readonly string[], rules: Rules): void {
  const linked = withSources(rules, madeSymbols(rules));
  const empty = wanted.find((symbol) => linked.includes(symbol) && onOwnDates(panel, [symbol]).dates.length === 0);
  if (empty === undefined) return;
  const lacking = withSources(rules, [empty]).join(" or ");
  throw new InputError(`There are no prices for ${lacking} in these dates. Change --from or --to.`);
}

/** Where several histories use the same part, keeps the use that ends last. */
function longestOf<Part extends Stretch>(parts: readonly Part[]): Part[] {
  const longest = new Map<string, Part>();
  for (const part of parts) {
    const key = JSON.stringify({ ...part, to: undefined });
    if (part.to > (longest.get(key)?.to ?? "")) longest.set(key, part);
  }
  return [...longest.values()];
}

/** The real prices that the study reads: a fault in a proxy matters only up to its splice. */
function realPricesUsed(
  real: Panel,
  plain: readonly string[],
  made: readonly History[],
): Pick<LoadedAssets, "whole" | "cutShort"> {
  const others = longestOf(
    made.flatMap(({ parts }) => parts.filter((part) => isReal(part) && !plain.includes(part.symbol))),
  );
  const cut = others.map(({ symbol, to }) => sliceDates(onOwnDates(real, [symbol]), undefined, to));
  const endsAny = (symbol: string) =>
    made.some(({ series, parts }) => parts.some((part) => part.symbol === symbol && part.to === series.dates.at(-1)));
  return {
    whole: joinPanels([onOwnDates(real, plain), ...cut]),
    cutShort: others.map(({ symbol }) => symbol).filter((symbol) => !endsAny(symbol)),
  };
}
