// Builds each backfilled or synthetic symbol from what it rests on, in that symbol's own currency.
import { dayNumber } from "../../../common/dates.js";
import { InputError } from "../../../common/errors.js";
import type { Warning } from "../../../common/warning.js";
import type { WarningCode } from "../../../common/warning-codes.js";
import type { DataConfig } from "../../../config/schema.js";
import { unitOf } from "../../../data/currency-units.js";
import type { Panel } from "../../../data/panel.js";
import { BARS_TO_INFER, inferPeriodsPerYear, LONGEST_CLOSURE } from "../../../engine/bars.js";
import { valuesAsOf } from "../../../engine/side-series.js";
import { inOneCurrency } from "../currency.js";
import type { Source } from "../source.js";
import { fitOf } from "./fit.js";
import type { Fund, Rules } from "./rules.js";
import { onOwnDates, type Series } from "./series.js";
import { byPeriod, pairUp, ruleOf, splice } from "./splice.js";
import type { Backfill, Stretch, SyntheticFund } from "./summary.js";
import { makeFund } from "./synthetic.js";

export interface History {
  series: Series;
  /** What went into it: real prices, proxies and funds, each up to the last close that it is used for. */
  parts: (Stretch | Backfill | SyntheticFund)[];
}

type Keys = Pick<DataConfig, "frequency" | "periodsPerYear" | "riskFree" | "currency" | "fx" | "fxBase">;

const isEmpty = ({ dates }: Series) => dates.length === 0;

function stretchOf({ symbols: [symbol], dates }: Series): Stretch {
  return { symbol, from: dates[0], to: dates[dates.length - 1] };
}

function currencyOf({ currencies }: Series): string | undefined {
  return currencies?.[0] ? unitOf(currencies[0]).currency : undefined;
}

/** Warns if the proxy begins well after its asset: the two were likely swapped. A few days may be only a holiday. */
function youngerProxy(asset: Series, proxy: Series): Warning[] {
  if (isEmpty(proxy) || dayNumber(proxy.dates[0]) - dayNumber(asset.dates[0]) <= LONGEST_CLOSURE) return [];
  const message = `${ruleOf({ asset, proxy })} has no effect, since the proxy begins later than the asset, on ${proxy.dates[0]}. Write ASSET=PROXY.`;
  return [{ code: "stand-in-unused", message, symbols: [...asset.symbols] }];
}

export class Histories {
  readonly warnings: Warning[] = [];
  readonly #built = new Map<string, History>();
  readonly #rules: Rules;
  readonly #real: Panel;
  readonly #rate: Panel | undefined;
  readonly #keys: Keys;
  readonly #source: Source;

  /** `real` has every real series that the rules name, and `rate` is that of a dated `--risk-free`. */
  constructor(rules: Rules, real: Panel, rate: Panel | undefined, keys: Keys, source: Source) {
    this.#rules = rules;
    this.#real = real;
    this.#rate = rate;
    this.#keys = keys;
    this.#source = source;
  }

  async of(symbol: string): Promise<History> {
    let history = this.#built.get(symbol);
    if (history) return history;
    const [fund, proxy] = [this.#rules.funds.get(symbol), this.#rules.proxies.get(symbol)];
    history = fund ? this.#synthetic(symbol, fund, await this.of(fund.underlying)) : this.#quoted(symbol);
    if (proxy !== undefined) history = await this.#backfilled(history, await this.of(proxy));
    this.#built.set(symbol, history);
    return history;
  }

  #quoted(symbol: string): History {
    const series = onOwnDates(this.#real, [symbol]);
    return { series, parts: isEmpty(series) ? [] : [stretchOf(series)] };
  }

  #synthetic(symbol: string, fund: Fund, { series: underlying, parts }: History): History {
    if (underlying.dates.length < 2) return { series: { ...underlying, symbols: [symbol] }, parts };
    const periodsPerYear = this.#periodsPerYear(symbol, underlying);
    const rates = this.#rates(symbol, fund, underlying);
    const { series, wipedOutOn } = makeFund(symbol, fund, underlying, rates, periodsPerYear);
    if (wipedOutOn)
      this.#warn("synthetic-wiped-out", symbol, `lost everything on ${wipedOutOn}, and has no later prices.`);
    if (fund.leverage !== 1 && periodsPerYear <= 52)
      this.#warn(
        "synthetic-slow-reset",
        symbol,
        `resets only ${periodsPerYear} times a year, as its underlying has no more prices. One that resets daily would differ.`,
      );
    return { series, parts: [{ ...stretchOf(series), ...fund }, ...parts] };
  }

  /** `--periods-per-year` is of the study's bars, which may be slower than the underlying's, or take in weekends. */
  #periodsPerYear(symbol: string, { dates, symbols }: Series): number {
    const given = this.#keys.frequency === undefined ? this.#keys.periodsPerYear : undefined;
    const own = inferPeriodsPerYear(dates.slice(0, BARS_TO_INFER));
    const periods = own === 252 && given === 365 ? own : (given ?? own);
    if (periods !== undefined) return periods;
    throw new InputError(
      `--synthetic ${symbol}: the first dates of ${symbols[0]} are not daily, weekly or monthly. Give --periods-per-year without --frequency, or a later --from.`,
    );
  }

  #rates(symbol: string, { leverage }: Fund, underlying: Series): Float64Array {
    const { dates } = underlying;
    const { riskFree, currency } = this.#keys;
    if (leverage === 1) return new Float64Array(dates.length);
    const own = currencyOf(underlying);
    if (riskFree === 0)
      this.#warn(
        "synthetic-zero-rate",
        symbol,
        `${leverage > 1 ? "borrows at a rate of zero, which flatters it" : "earns no interest on its cash"}. Give --risk-free, such as ^IRX.`,
      );
    else if (currency && own && own !== currency.toUpperCase())
      this.#warn(
        "synthetic-foreign-rate",
        symbol,
        `is in ${own}, but is financed at --risk-free, which is also the rate of your ${currency.toUpperCase()}.`,
      );
    if (typeof riskFree === "number") return new Float64Array(dates.length).fill(riskFree);
    const what = `The risk-free rate ${riskFree}, which finances ${symbol},`;
    const { values, warnings } = valuesAsOf(this.#rate as Panel, 0, dates, (row) => row < dates.length - 1, what);
    this.warnings.push(...warnings);
    return values;
  }

  async #backfilled(own: History, standIn: History): Promise<History> {
    const asset = own.series;
    if (isEmpty(standIn.series) || asset.dates[0] <= standIn.series.dates[0]) {
      this.warnings.push(...youngerProxy(asset, standIn.series));
      return own;
    }
    const { frequency } = this.#keys;
    const pair = pairUp(asset, await this.#inCurrencyOf(asset, standIn.series), frequency);
    const { series, until } = splice(pair);
    const fit = fitOf(frequency ? byPeriod(pair, frequency) : pair);
    const backfill = { ...stretchOf(series), to: until, proxy: pair.proxy.symbols[0], fit };
    const earlier = standIn.parts
      .filter(({ from }) => from < until)
      .map((part) => (part.to < until ? part : { ...part, to: until }));
    const currencies = currencyOf(asset) ? asset.currencies : pair.proxy.currencies;
    return { series: { ...series, currencies }, parts: [backfill, ...earlier, ...own.parts] };
  }

  /**
   * Converts a proxy to its asset's currency. The study later converts the spliced series, so the proxy's returns end
   * up as if it had been converted directly.
   */
  async #inCurrencyOf(asset: Series, proxy: Series): Promise<Series> {
    const [currency, other] = [asset, proxy].map(currencyOf);
    if (currency === undefined || other === undefined || currency === other) return proxy;
    if (this.#keys.currency === undefined)
      throw new InputError(
        `${ruleOf({ asset, proxy })}: the asset is in ${currency} and its proxy in ${other}. Pass --currency ${currency}.`,
      );
    const { fx, fxBase } = this.#keys;
    const converted = await inOneCurrency({ panel: proxy, warnings: [] }, { currency, fx, fxBase }, this.#source, {
      isPick: true,
      firstDateRead: () => undefined,
    });
    // The backfilled span does not use the last day's rate.
    this.warnings.push(...converted.warnings.filter(({ code }) => code !== "provisional-rate"));
    const { localPrices: _unconverted, ...series } = converted.panel;
    return series;
  }

  #warn(code: WarningCode, symbol: string, text: string): void {
    this.warnings.push({ code, message: `The synthetic fund ${symbol} ${text}`, symbols: [symbol] });
  }
}
