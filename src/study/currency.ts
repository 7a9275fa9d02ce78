// `--currency`: every price times the exchange rate as of its date.
import { InputError } from "../common/errors.js";
import type { RunContext } from "../common/run-options.js";
import { didYouMean, listSome } from "../common/text.js";
import { type Warning, warnOfAssets } from "../common/warning.js";
import type { DataConfig } from "../config/schema.js";
import { mapFields, type Panel } from "../data/panel.js";
import { valuesAsOf } from "../engine/side-series.js";

/** Prices that are quoted in hundredths, by the codes of Yahoo and of the exchanges. */
const MINOR_UNITS: Record<string, string> = {
  GBp: "GBP",
  GBX: "GBP",
  GBx: "GBP",
  ZAc: "ZAR",
  ZAC: "ZAR",
  ILA: "ILS",
  ILa: "ILS",
  USX: "USD",
  USd: "USD",
};

function unitOf(code: string): { currency: string; size: number } {
  return Object.hasOwn(MINOR_UNITS, code)
    ? { currency: MINOR_UNITS[code], size: 0.01 }
    : { currency: code.toUpperCase(), size: 1 };
}

/** The price of one unit of a currency in the study's, on each date. */
type RateSource = (currency: string, dates: readonly string[], isNeeded: (row: number) => boolean) => Float64Array;

/**
 * Converts each of the panels, and adds its warnings to `warnings`. If the rates do not cover them, it converts
 * `partsRead` instead: the same panels without the early prices that the study never reads.
 */
export async function convertPanels(
  panels: readonly Panel[],
  partsRead: () => readonly Panel[],
  config: DataConfig,
  control: RunContext,
  warnings: Warning[],
): Promise<Panel[]> {
  const { currencies = {}, fx, fxBase } = config;
  if (config.currency === undefined) {
    const [stray] =
      Object.entries({ currencies: config.currencies, fx, "fx-base": fxBase }).find(([, value]) => value) ?? [];
    if (stray) throw new InputError(`--${stray} needs --currency, the currency to convert to.`);
    return [...panels];
  }
  const target = config.currency.toUpperCase();
  const symbols = panels.flatMap((panel) => panel.symbols);
  const stray = Object.keys(currencies).find((symbol) => !symbols.includes(symbol));
  // With --symbols, one list of currencies may serve several picks from a file.
  if (stray !== undefined && config.symbols === undefined)
    throw new InputError(`--currencies names ${stray}, which is not in the data.${didYouMean(stray, symbols)}`);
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
  warnings.push(
    ...warnOfAssets(
      "currency-assumed",
      `Taken to be in ${target} already, since --currencies does not name them`,
      unknown,
    ),
  );

  const units = codes.map((own) => own.map((code) => unitOf(code ?? target)));
  const foreign = [...new Set(units.flat().map(({ currency }) => currency))].filter((currency) => currency !== target);
  const rateOf =
    foreign.length === 0
      ? undefined
      : await (fx === undefined ? ratesFromYahoo : ratesFromFile)(foreign, target, config, control, warnings);
  const convert = (panel: Panel, index: number): Panel => {
    const { dates, prices } = panel;
    const width = panel.symbols.length;
    const rates = new Map(
      foreign.map((currency) => {
        const columns = [...panel.symbols.keys()].filter((column) => units[index][column].currency === currency);
        return [
          currency,
          rateOf?.(currency, dates, (row) => columns.some((column) => prices[row * width + column] > 0)),
        ];
      }),
    );
    const factors = units[index].map(({ currency, size }) => ({ size, byDate: rates.get(currency) }));
    const fields = mapFields(panel, (values) =>
      values.map(
        (value, at) => value * factors[at % width].size * (factors[at % width].byDate?.[Math.floor(at / width)] ?? 1),
      ),
    );
    return { ...panel, ...fields, localPrices: prices, currencies: panel.symbols.map(() => target) };
  };
  try {
    return panels.map(convert);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return partsRead().map(convert);
  }
}

type LoadRates = (
  foreign: readonly string[],
  target: string,
  config: DataConfig,
  control: RunContext,
  warnings: Warning[],
) => Promise<RateSource>;

function columnAsOf(
  table: Panel,
  name: string,
  what: string,
  warnings: Warning[],
  dates: readonly string[],
  isNeeded: (row: number) => boolean,
) {
  const found = valuesAsOf(table, table.symbols.indexOf(name), dates, isNeeded, what);
  warnings.push(...found.warnings.filter(({ message }) => !warnings.some((known) => known.message === message)));
  return found.values;
}

const ratesFromFile: LoadRates = async (foreign, target, config, _, warnings) => {
  const path = config.fx as string;
  const base = config.fxBase?.toUpperCase();
  if (base === undefined)
    throw new InputError(`--fx needs --fx-base: the currency for one of which ${path} gives the others, such as EUR.`);
  const read = await (await import("../data/read-side-files.js")).readLevels(path, config, false);
  const table = { ...read.panel, symbols: read.panel.symbols.map((symbol) => symbol.toUpperCase()) };
  const missing = [target, ...foreign].filter((currency) => currency !== base && !table.symbols.includes(currency));
  if (missing.length > 0)
    throw new InputError(
      `${path} has no column for ${listSome(missing)}. It has ${listSome(table.symbols, 12)}; check --fx-base too.`,
    );
  const own = table.symbols.indexOf(base);
  if (own >= 0 && table.prices.some((value, at) => at % table.symbols.length === own && Math.abs(value - 1) > 1e-9))
    throw new InputError(`${path} has a column of ${base} that is not 1, so that is not its base. Correct --fx-base.`);
  return (currency, dates, isNeeded) => {
    const [to, from] = [target, currency].map((code) =>
      code === base
        ? new Float64Array(dates.length).fill(1)
        : columnAsOf(table, code, `${code} in ${path}`, warnings, dates, isNeeded),
    );
    return to.map((units, row) => units / from[row]);
  };
};

const ratesFromYahoo: LoadRates = async (foreign, target, { db, offline, to }, { onNote }, warnings) => {
  const symbolOf = (currency: string) => `${currency}${target}=X`;
  const { loadCachedPrices } = await import("../data/cache/load-prices.js");
  const cached = await loadCachedPrices({ db, offline, to, onNote, symbols: foreign.map(symbolOf) });
  warnings.push(...cached.warnings.filter(({ code }) => code !== "mixed-currencies"));
  return (currency, dates, isNeeded) =>
    columnAsOf(cached.panel, symbolOf(currency), `The exchange rate ${symbolOf(currency)}`, warnings, dates, isNeeded);
};
