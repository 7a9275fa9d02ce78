// Reads the real series that a study with stand-ins rests on.
import { InputError } from "../../../common/errors.js";
import { didYouMean } from "../../../common/text.js";
import { type Warning, warnOfAssets } from "../../../common/warning.js";
import type { WarningCode } from "../../../common/warning-codes.js";
import type { DataConfig } from "../../../config/schema.js";
import type { TradingField } from "../../../data/files/panel/trading-fields.js";
import { type Panel, pickSymbols } from "../../../data/panel.js";
import { isCache, type LoadedPrices, loadPrices, type Source } from "../source.js";
import { baseOf, madeSymbols, type Rules, withSources } from "./rules.js";
import { joinPanels, onOwnDates } from "./series.js";

/** Warnings that do not apply to a proxy: its last prices are not used, and it is converted to its asset's currency. */
const NOT_OF_PROXIES: WarningCode[] = ["old-prices", "pending-close", "mixed-currencies"];

/** `wanted` may be synthetic, and undefined stands for all that a file has. */
export async function loadRealPrices(
  given: Source,
  rules: Rules,
  wanted: readonly string[] | undefined,
  fields: readonly TradingField[],
): Promise<LoadedPrices> {
  const realOf = (symbols: readonly string[]) => withSources(rules, symbols).filter((one) => !rules.funds.has(one));
  const linked = realOf(madeSymbols(rules));
  const source = { ...given, mayBeEmpty: linked };
  if (wanted === undefined || !isCache(source)) {
    // A file must have all that the rules name, so that a slip in one is found.
    const loaded = await loadPrices(source, wanted && realOf([...wanted, ...linked]), fields);
    pickSymbols(loaded.panel, linked, "the data, which --backfill or --synthetic names");
    const taken = loaded.panel.symbols.find((symbol) => rules.funds.has(symbol));
    if (taken === undefined) return loaded;
    throw new InputError(
      `--synthetic ${taken}: the data has that symbol. To lengthen it, give the fund another name, and --backfill ${taken}=NAME.`,
    );
  }
  // Proxies are read apart, or a mutual fund's late close would cost every asset its last day.
  const current = [...new Set(wanted.map((symbol) => baseOf(rules, symbol)))];
  const proxies = realOf(wanted).filter((symbol) => !current.includes(symbol));
  const loaded = await loadPrices(source, current, fields);
  if (proxies.length === 0) return loaded;
  const earlier = await loadPrices(source, proxies, fields);
  return {
    ...loaded,
    panel: joinPanels([loaded.panel, earlier.panel]),
    warnings: [...loaded.warnings, ...earlier.warnings.filter(({ code }) => !NOT_OF_PROXIES.includes(code))],
  };
}

/**
 * Refuses to backfill an asset whose prices ended before the study's dates. A proxy stands in only before an asset's
 * first price.
 */
export async function refuseEnded(source: Source, symbols: readonly string[], real: Panel): Promise<void> {
  const { from, cache } = source;
  if (from === undefined) return;
  const before = { ...source, from: undefined, to: from, cache: { ...cache, offline: true }, onNote: undefined };
  for (const symbol of symbols.filter((one) => onOwnDates(real, [one]).dates.length === 0)) {
    const read = await loadPrices(before, [symbol]).catch((error) => {
      // A reader refuses dates that have no prices.
      if (!(error instanceof InputError)) throw error;
    });
    const last = read && onOwnDates(read.panel, [symbol]).dates.at(-1);
    if (last)
      throw new InputError(
        `--backfill ${symbol}: its prices end on ${last}, before --from. A proxy stands in only before they begin. Start earlier.`,
      );
  }
}

/** Gives the series that the rules name their currencies, which a splice needs before the study converts anything. */
export function withCurrencies(
  real: Panel,
  rules: Rules,
  { currency, currencies = {} }: Pick<DataConfig, "currency" | "currencies">,
): { panel: Panel; warnings: Warning[] } {
  if (currency === undefined) return { panel: real, warnings: [] };
  const given = new Map(Object.entries(currencies));
  const fund = [...rules.funds.keys()].find(
    (one) => given.has(one) && given.get(one) !== given.get(baseOf(rules, one)),
  );
  if (fund !== undefined)
    throw new InputError(
      `--currencies names ${fund}, which is in the currency of its underlying. Name ${baseOf(rules, fund)} instead.`,
    );
  const codes = real.symbols.map((symbol, column) => given.get(symbol) ?? real.currencies?.[column] ?? null);
  if (!codes.some(Boolean)) return { panel: real, warnings: [] };
  // People name the currencies of what they hold, and a proxy is most likely in its asset's.
  const inherited: string[] = [];
  for (const asset of rules.proxies.keys()) {
    const code = codes[real.symbols.indexOf(asset)];
    for (const column of withSources(rules, [asset]).map((source) => real.symbols.indexOf(source))) {
      if (!code || column < 0 || codes[column]) continue;
      codes[column] = code;
      inherited.push(real.symbols[column]);
    }
  }
  const linked = withSources(rules, madeSymbols(rules));
  const unknown = real.symbols.filter((symbol, column) => !codes[column] && linked.includes(symbol));
  const target = currency.toUpperCase();
  return {
    panel: { ...real, currencies: real.symbols.map((one, column) => (unknown.includes(one) ? target : codes[column])) },
    warnings: [
      ...warnOfAssets(
        "currency-assumed",
        `Taken to be in ${target} already, since --currencies does not name them`,
        unknown,
      ),
      ...warnOfAssets("currency-assumed", "Taken to be in the currency of the asset that they stand in for", inherited),
    ],
  };
}

/** A study file may serve several policies, so a rule that this study has no use for is no error. */
export function unusedRules(rules: Rules, wanted: readonly string[]): Warning[] {
  const used = withSources(rules, wanted);
  return madeSymbols(rules)
    .filter((symbol) => !used.includes(symbol))
    .map((symbol) => ({
      code: "stand-in-unused",
      message: `--${rules.funds.has(symbol) ? "synthetic" : "backfill"} ${symbol} has no effect, since no policy has that asset.${didYouMean(symbol, wanted)}`,
      symbols: [symbol],
    }));
}
