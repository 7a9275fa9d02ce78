import type { Span } from "../common/spans.js";
import type { History } from "../estimate/assets.js";
import { multiplyBars } from "../estimate/bar-products.js";
import { sampleCovarianceMatrix } from "../estimate/moments.js";
import { ASSETS_WORTH_A_CORE, type CoreSums, covarianceAround, sumCore } from "../estimate/shared-covariance.js";
import { allocate, type Block, keep } from "../numerics/workspace.js";
import { hasPrice, isClosed } from "./asset-status.js";
import { monthEndsUpTo, startOfSpan } from "./calendar.js";
import type { Market } from "./market.js";
import type { WindowRange } from "./schedule.js";

/** The given columns of the market, as they were known at the range's last bar. `core` is shared with other windows. */
export function historyIn(market: Market, range: WindowRange, columns: readonly number[], core?: WindowRange): History {
  return new MarketHistory(market, range, columns, core);
}

/** A cache of the last shared core's sums. It saves time, and changes no bit of a result. */
const lastCores = new WeakMap<Market, { id: string; sums: CoreSums }>();
/** Likewise for the products of bars. */
const lastProducts = new WeakMap<Market, { id: string; first: number; products: Float64Array }>();

class MarketHistory implements History {
  #returns: Block | undefined;
  readonly #market: Market;
  readonly #range: WindowRange;
  readonly #columns: readonly number[];
  readonly #core: WindowRange | undefined;

  constructor(market: Market, range: WindowRange, columns: readonly number[], core?: WindowRange) {
    this.#market = market;
    this.#range = range;
    this.#columns = columns;
    this.#core = core;
  }

  dates(): string[] {
    return this.#market.dates.slice(this.#range.first, this.#range.last + 1);
  }

  returns(): Block {
    this.#returns ??= keep(this.#copyReturns());
    return this.#returns;
  }

  covariance(mean: Block): Block {
    const market = this.#market;
    const range = this.#range;
    const columns = this.#columns;
    const shared = this.#core;
    const returns = this.returns();
    if (shared === undefined || columns.length < ASSETS_WORTH_A_CORE) return sampleCovarianceMatrix(returns, mean);
    const [start, end] = [shared.first - range.first, shared.last - range.first];
    const id = `${shared.first} ${shared.last} ${columns}`;
    let core = lastCores.get(market);
    if (core?.id !== id) {
      lastCores.delete(market);
      core = { id, sums: sumCore(returns, columns.length, start, end, core?.sums) };
      lastCores.set(market, core);
    }
    return covarianceAround(core.sums, returns, mean, start, end);
  }

  barProducts(): Float64Array {
    const market = this.#market;
    const columns = this.#columns;
    const { first, last } = this.#range;
    const id = `${last - first} ${columns}`;
    const known = lastProducts.get(market);
    lastProducts.delete(market);
    const products =
      known?.id === id && known.first <= first && first - known.first < last - first
        ? multiplyBars(this.returns(), columns.length, known.products, first - known.first)
        : multiplyBars(this.returns(), columns.length);
    lastProducts.set(market, { id, first, products });
    return products;
  }

  prices(): Float64Array[] {
    const { prices, symbols, firstBars } = this.#market;
    const { first, last } = this.#range;
    return this.#columns.map((column) => {
      // Before its first price, which is at most a few bars in, an asset stands still at that price.
      let known = Math.max(first, firstBars[column]) * symbols.length + column;
      while (Number.isNaN(prices[known])) known -= symbols.length;
      const series = new Float64Array(last - first + 1);
      for (let bar = first; bar <= last; bar++) {
        if (!Number.isNaN(prices[bar * symbols.length + column])) known = bar * symbols.length + column;
        series[bar - first] = prices[known];
      }
      return series;
    });
  }

  growthOver(span: Span): Float64Array {
    const { last } = this.#range;
    const start = startOfSpan(this.#market.dates, last, span);
    return Float64Array.from(this.#columns, (column) => {
      const isSuspended = !hasPrice(this.#market, last, column) && !isClosed(this.#market, last, column);
      return isSuspended ? Number.NaN : this.#priceAt(last, column) / this.#priceAt(start, column) - 1;
    });
  }

  monthEndCloses(months: number): Float64Array[] {
    const { last } = this.#range;
    const bars = [...monthEndsUpTo(this.#market.dates, last, months), last];
    return this.#columns.map((column) => Float64Array.from(bars, (bar) => this.#priceAt(bar, column)));
  }

  /** The last price known at a bar. Data that begins on an asset's holiday has it stand still until its first price. */
  #priceAt(bar: number, column: number): number {
    const { prices, symbols, firstBars, historyStarts } = this.#market;
    if (bar < historyStarts[column]) return Number.NaN;
    let at = Math.max(bar, firstBars[column]) * symbols.length + column;
    while (Number.isNaN(prices[at])) at -= symbols.length;
    return prices[at];
  }

  barsBeforeListing(asset: number): number {
    return Math.max(0, this.#market.historyStarts[this.#columns[asset]] - this.#range.first);
  }

  hasGaps(asset: number): boolean {
    const { prices, symbols } = this.#market;
    for (let bar = this.#range.first; bar <= this.#range.last; bar++) {
      if (Number.isNaN(prices[bar * symbols.length + this.#columns[asset]])) return true;
    }
    return false;
  }

  subset(kept: readonly number[], skippedBars: number): History {
    const columns = kept.map((i) => this.#columns[i]);
    return new MarketHistory(this.#market, { first: this.#range.first + skippedBars, last: this.#range.last }, columns);
  }

  #copyReturns(): Block {
    const columns = this.#columns;
    const { returns, symbols } = this.#market;
    const { first, last } = this.#range;
    const width = symbols.length;
    const copy = allocate((last - first) * columns.length);
    if (columns.length === width) {
      copy.set(returns.subarray((first + 1) * width, (last + 1) * width));
      return copy;
    }
    for (let bar = first + 1, at = 0; bar <= last; bar++) {
      for (let i = 0; i < columns.length; i++) copy[at++] = returns[bar * width + columns[i]];
    }
    return copy;
  }
}
