// `--currency`: every price times the exchange rate as of its date.

import { InputError } from "../../common/errors.js";
import { matchSymbol, UnknownSymbol } from "../../common/symbols.js";
import { didYouMean, listSome } from "../../common/text.js";
import { type Warning, warnOfAssets, withoutRepeats } from "../../common/warning.js";
import { namesFile } from "../../config/paths.js";
import type { DataConfig } from "../../config/schema.js";
import { unitOf } from "../../data/currency-units.js";
import { mapFields, type Panel, sliceDates } from "../../data/panel.js";
import { ECB_RATES } from "../../data/providers/names.js";
import { valuesAsOf } from "../../engine/side-series.js";
import type { Source } from "./source.js";
import { sideOptions } from "./source.js";

type CurrencyKeys = Pick<DataConfig, "currency" | "currencies" | "fx" | "fxBase">;

interface Priced {
  panel: Panel;
  benchmark?: Panel;
  warnings: Warning[];
}

interface Rates {
  /** The price of one unit of a currency in the study's, on each date. */
  of(currency: string, dates: readonly string[], isNeeded: (row: number) => boolean): ReturnType<typeof valuesAsOf>;
  warnings: Warning[];
}

/**
 * Converts the assets and the benchmark. If the rates start too late, it tries again without the prices before
 * `firstDateRead`. `isPick` says that the symbols are only some of a file's, so `currencies` may name others too.
 */
export async function inOneCurrency(
  { panel, benchmark, warnings: earlier }: Priced,
  config: CurrencyKeys,
  source: Source,
  { isPick, firstDateRead }: { isPick: boolean; firstDateRead(): string | undefined },
): Promise<Priced> {
  const { currencies = {}, fx, fxBase } = config;
  if (config.currency === undefined) {
    const stray = config.currencies ? "currencies" : fx ? "fx" : "fx-base";
    throw new InputError(`--${stray} needs --currency, the currency to convert to.`);
  }
  const since = (date?: string) => {
    const assets = sliceDates(panel, date);
    // Of a longer benchmark, only the last price before the assets' first can be needed.
    const first = benchmark?.dates.findLast((one) => one <= assets.dates[0]);
    return benchmark ? [assets, sliceDates(benchmark, first, assets.dates.at(-1))] : [assets];
  };
  const panels = since();
  const target = config.currency.toUpperCase();
  const symbols = panels.flatMap((panel) => panel.symbols);
  const stray = Object.keys(currencies).find(
    (symbol) => !symbols.includes(symbol) && (!isPick || matchSymbol(symbol, symbols) !== undefined),
  );
  if (stray !== undefined)
    throw new UnknownSymbol(
      `--currencies names ${stray}, which is not in the data.${didYouMean(stray, symbols)}`,
      symbols,
    );
  const codes = panels.map((panel) =>
    panel.symbols.map((symbol, column) =>
      Object.hasOwn(currencies, symbol) ? currencies[symbol] : panel.currencies?.[column],
    ),
  );
  if (!codes.flat().some(Boolean))
    throw new InputError(
      `--currency needs the currency of each price. Pass --currencies ${symbols[0]}=EUR,... with the right ones.`,
    );
  const unknown = [...new Set(symbols.filter((_, i) => !codes.flat()[i]))];
  const assumed = warnOfAssets(
    "currency-assumed",
    `Taken to be in ${target} already, since --currencies does not name them`,
    unknown,
  );

  const units = codes.map((own) => own.map((code) => unitOf(code ?? target)));
  const foreign = [...new Set(units.flat().map(({ currency }) => currency))].filter((currency) => currency !== target);
  const exchange =
    foreign.length === 0
      ? undefined
      : await (fx === undefined
          ? ratesFromYahoo(foreign, target, source)
          : fx === "ecb" && !namesFile(fx)
            ? ratesFromEcb(foreign, target, fxBase, source)
            : ratesFromFile(foreign, target, fx, fxBase, source));
  const convert = (panel: Panel, index: number): Priced => {
    const { dates, prices } = panel;
    const width = panel.symbols.length;
    const rates = new Map(
      foreign.map((currency) => {
        const columns = [...panel.symbols.keys()].filter((column) => units[index][column].currency === currency);
        return [
          currency,
          exchange?.of(currency, dates, (row) => columns.some((column) => prices[row * width + column] > 0)),
        ];
      }),
    );
    const factors = units[index].map(({ currency, size }) => ({ size, byDate: rates.get(currency)?.values }));
    const fields = mapFields(panel, (values, field) => {
      if (field === "yields") return values;
      return values.map(
        (value, at) => value * factors[at % width].size * (factors[at % width].byDate?.[Math.floor(at / width)] ?? 1),
      );
    });
    return {
      panel: { ...panel, ...fields, localPrices: prices, currencies: panel.symbols.map(() => target) },
      warnings: [...rates.values()].flatMap((rate) => rate?.warnings ?? []),
    };
  };
  let converted: Priced[];
  try {
    converted = panels.map(convert);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    converted = since(firstDateRead()).map(convert);
  }
  const gaps = withoutRepeats(converted.flatMap(({ warnings }) => warnings));
  return {
    panel: converted[0].panel,
    benchmark: converted[1]?.panel,
    warnings: [...withoutMixed(earlier), ...assumed, ...(exchange?.warnings ?? []), ...gaps],
  };
}

const withoutMixed = (warnings: readonly Warning[]) => warnings.filter(({ code }) => code !== "mixed-currencies");

async function ratesFromFile(
  foreign: readonly string[],
  target: string,
  path: string,
  fxBase: string | undefined,
  source: Source,
): Promise<Rates> {
  const base = fxBase?.toUpperCase();
  if (base === undefined)
    throw new InputError(`--fx needs --fx-base: the currency for one of which ${path} gives the others, such as EUR.`);
  const { readExchangeRates } = await import("../../data/side/exchange-rates.js");
  const read = await readExchangeRates(path, base, sideOptions(path, source));
  for (const note of read.notes) source.onNote?.(`${path}: ${note}`);
  return ratesFromTable([target, ...foreign], read.panel, base, path, "check --fx-base too");
}

async function ratesFromEcb(
  foreign: readonly string[],
  target: string,
  fxBase: string | undefined,
  { cache, to, onNote }: Source,
): Promise<Rates> {
  if (fxBase !== undefined && fxBase.toUpperCase() !== "EUR")
    throw new InputError("The ECB's rates are for one euro. Leave out --fx-base.");
  const { loadCachedSeries } = await import("../../data/cache/load-prices.js");
  const currencies = [target, ...foreign];
  const columns = currencies.filter((currency) => currency !== "EUR");
  const { panel, warnings } = await loadCachedSeries({ ...cache, to, onNote, symbol: ECB_RATES, columns });
  return { ...ratesFromTable(currencies, panel, "EUR", "--fx ecb", "leave out --fx to use Yahoo's"), warnings };
}

/** `levels` are units of each currency for one of `base`. The first of `currencies` is the study's. */
function ratesFromTable(
  currencies: readonly string[],
  levels: Panel,
  base: string,
  path: string,
  wayOut: string,
): Rates {
  const [target] = currencies;
  const table = { ...levels, symbols: levels.symbols.map((symbol) => symbol.toUpperCase()) };
  const missing = currencies.filter((currency) => currency !== base && !table.symbols.includes(currency));
  if (missing.length > 0)
    throw new InputError(
      `${path} has no column for ${listSome(missing)}. It has ${listSome(table.symbols, 12)}; ${wayOut}.`,
    );
  const own = table.symbols.indexOf(base);
  if (own >= 0 && table.prices.some((value, at) => at % table.symbols.length === own && Math.abs(value - 1) > 1e-9))
    throw new InputError(`${path} has a column of ${base} that is not 1, so that is not its base. Correct --fx-base.`);
  return {
    warnings: [],
    of(currency, dates, isNeeded) {
      const [to, from] = [target, currency].map((code) =>
        code === base
          ? { values: new Float64Array(dates.length).fill(1), warnings: [] }
          : valuesAsOf(table, table.symbols.indexOf(code), dates, isNeeded, `${code} in ${path}`),
      );
      return {
        values: to.values.map((units, row) => units / from.values[row]),
        warnings: [...to.warnings, ...from.warnings],
      };
    },
  };
}

async function ratesFromYahoo(
  foreign: readonly string[],
  target: string,
  { cache, to, onNote }: Source,
): Promise<Rates> {
  const { loadExchangeRate } = await import("../../data/cache/exchange-rates.js");
  const routes: Awaited<ReturnType<typeof loadExchangeRate>>[] = [];
  for (const currency of foreign) routes.push(await loadExchangeRate(currency, target, { ...cache, to, onNote }));
  return {
    warnings: [],
    of(currency, dates, isNeeded) {
      const values = new Float64Array(dates.length).fill(1);
      const warnings: Warning[] = [];
      for (const { panel, power, provisional, ...leg } of routes[foreign.indexOf(currency)]) {
        const what = `The exchange rate ${panel.symbols[0]}`;
        const rates = valuesAsOf(panel, 0, dates, isNeeded, what);
        for (const [row, rate] of rates.values.entries()) values[row] *= rate ** power;
        warnings.push(...leg.warnings, ...rates.warnings);
        if (provisional === undefined || !dates.some((date, row) => date >= provisional && isNeeded(row))) continue;
        const message = `${what} at the end of ${provisional} is not known until Yahoo has the next day, so that day's own quote stands in. The last return may change.`;
        warnings.push({ code: "provisional-rate", message });
      }
      return { values, warnings };
    },
  };
}
