// Positions that were closed for lack of a price. A write-off is provisional: it is undone if a price comes again.
import { hasPrice } from "../asset-status.js";
import type { Market } from "../market.js";

export interface WriteOffRules {
  /** Bars without a price after which a position is closed. */
  delistAfter: number;
  delistingReturn: number;
}

/** What a position was last worth, and the cash that it was credited with. */
interface WriteOff {
  asset: number;
  value: number;
  credit: number;
}

export class WriteOffs {
  /** For each asset, the last bar that it lacked a price on, and how long that run was. */
  readonly #lastGapBars: Int32Array;
  readonly #gapLengths: Int32Array;
  #standing: WriteOff[] = [];
  readonly #market: Market;
  readonly #rules: WriteOffRules;

  constructor(market: Market, rules: WriteOffRules) {
    this.#market = market;
    this.#rules = rules;
    this.#lastGapBars = new Int32Array(market.symbols.length).fill(-1);
    this.#gapLengths = new Int32Array(market.symbols.length);
  }

  get isEmpty(): boolean {
    return this.#standing.length === 0;
  }

  /** Counts a bar on which a position has no price. Returns its write-off, once that is due. */
  countGap(asset: number, bar: number, value: number): WriteOff | undefined {
    this.#gapLengths[asset] = this.#lastGapBars[asset] === bar - 1 ? this.#gapLengths[asset] + 1 : 1;
    this.#lastGapBars[asset] = bar;
    if (this.#gapLengths[asset] < this.#rules.delistAfter || value === 0) return undefined;
    const writeOff = { asset, value, credit: value * (1 + this.#rules.delistingReturn) };
    this.#standing.push(writeOff);
    return writeOff;
  }

  has(asset: number): boolean {
    return this.#standing.some((writeOff) => writeOff.asset === asset);
  }

  /** A flow scales the written-off positions like the others, in case they come back. */
  scale(factor: number): void {
    if (this.isEmpty) return;
    this.#standing = this.#standing.map(({ asset, value, credit }) => ({
      asset,
      value: factor * value,
      credit: factor * credit,
    }));
  }

  /** Removes and returns those whose assets have a price on this bar. */
  takeRelisted(bar: number): WriteOff[] {
    const relisted = this.#standing.filter(({ asset }) => hasPrice(this.#market, bar, asset));
    if (relisted.length > 0) this.#standing = this.#standing.filter((one) => !relisted.includes(one));
    return relisted;
  }
}
