// What an account holds: the value of each asset, and cash. It moves with prices, and knows nothing of policies or costs.
import { completeBarsOf } from "../asset-status.js";
import type { Market } from "../market.js";
import type { Journal } from "./journal.js";
import type { TaxAccount } from "./taxes.js";
import { type WriteOffRules, WriteOffs } from "./write-offs.js";

export class Positions {
  readonly values: Float64Array;
  cash: number;
  wealth: number;
  /** The first `#heldCount` are the assets with a position, so that a bar costs nothing for the others. */
  readonly #held: Int32Array;
  #heldCount = 0;
  /**
   * By asset: its value at the last `takeGains`, plus purchases and less sales since. Its gain is its value less this.
   */
  readonly #invested: Float64Array;
  readonly writeOffs: WriteOffs;
  readonly #isComplete: Uint8Array;
  /** They are valued at an open, and the next move is from there to that bar's close. */
  #isAtOpen = false;
  readonly #market: Market;
  readonly #journal: Journal;
  readonly #taxes: TaxAccount | undefined;

  constructor(market: Market, rules: WriteOffRules, journal: Journal, cash: number, taxes?: TaxAccount) {
    this.#market = market;
    this.#journal = journal;
    this.#taxes = taxes;
    const width = market.symbols.length;
    this.values = new Float64Array(width);
    this.#held = new Int32Array(width);
    this.#invested = new Float64Array(width);
    this.writeOffs = new WriteOffs(market, rules);
    this.#isComplete = completeBarsOf(market);
    this.cash = cash;
    this.wealth = cash;
  }

  weights(into: Float64Array = new Float64Array(this.values.length)): Float64Array {
    for (let i = 0; i < into.length; i++) into[i] = this.values[i] / this.wealth;
    return into;
  }

  /** The value of the short positions. */
  short(): number {
    let short = 0;
    for (let k = 0; k < this.#heldCount; k++) short -= Math.min(0, this.values[this.#held[k]]);
    return short;
  }

  moveToOpen(bar: number): void {
    const { returns, prices, opens = prices } = this.#market;
    const { values } = this;
    const row = bar * values.length;
    this.#restoreWriteOffs(bar);
    this.wealth = this.cash;
    for (const asset of this.#held.subarray(0, this.#heldCount)) {
      values[asset] *= (1 + returns[row + asset]) * (opens[row + asset] / prices[row + asset] || 1);
      this.wealth += values[asset];
    }
    this.#isAtOpen = true;
    this.#taxes?.distribute(bar, values, true);
  }

  /** Cash earns `rate` on the way. Returns that interest. */
  moveToClose(bar: number, rate: number): number {
    const interest = this.cash * rate;
    this.cash += interest;
    if (!this.writeOffs.isEmpty) this.#restoreWriteOffs(bar);
    const invested = this.#isComplete[bar] && !this.#isAtOpen ? this.#grow(bar) : this.#growWithGaps(bar);
    this.#taxes?.addInterest(interest);
    if (!this.#isAtOpen) this.#taxes?.distribute(bar, this.values);
    this.#isAtOpen = false;
    this.wealth = this.cash + invested;
    return interest;
  }

  /** From close to close, when every asset has a price. Returns what they are then worth. */
  #grow(bar: number): number {
    const { values } = this;
    const { returns } = this.#market;
    const held = this.#held;
    const row = bar * values.length;
    let total = 0;
    for (let k = 0, count = this.#heldCount; k < count; k++) {
      const asset = held[k];
      const value = values[asset] * (1 + returns[row + asset]);
      values[asset] = value;
      total += value;
    }
    return total;
  }

  /** The same from an open, or where a price may be missing. */
  #growWithGaps(bar: number): number {
    const { returns, prices, opens = prices } = this.#market;
    const { values } = this;
    const row = bar * values.length;
    let total = 0;
    for (let k = 0; k < this.#heldCount; k++) {
      const asset = this.#held[k];
      const change = this.#isAtOpen ? prices[row + asset] / opens[row + asset] - 1 || 0 : returns[row + asset];
      if (change !== 0) values[asset] *= 1 + change;
      else if (Number.isNaN(prices[row + asset])) this.#passWithoutPrice(asset, bar);
      total += values[asset];
    }
    return total;
  }

  /** Gives each asset `weights` x `amount`, except those that are `kept`, in ascending order. The rest of `wealth` is cash. */
  reallocate(weights: Float64Array, amount: number, kept: readonly number[], wealth: number): void {
    const { values } = this;
    const held = this.#held;
    const invested = this.#invested;
    let cash = wealth;
    let count = 0;
    for (let i = 0, next = 0; i < values.length; i++) {
      if (next < kept.length && kept[next] === i) next++;
      else {
        const value = weights[i] * amount;
        invested[i] += value - values[i];
        values[i] = value;
      }
      cash -= values[i];
      if (values[i] !== 0) held[count++] = i;
    }
    this.#heldCount = count;
    this.cash = cash;
    this.wealth = wealth;
  }

  payFromCash(amount: number): void {
    this.cash -= amount;
    this.wealth -= amount;
  }

  /** Takes a share of all holdings alike. */
  shrink(share: number): void {
    for (let k = 0; k < this.#heldCount; k++) {
      const asset = this.#held[k];
      const taken = share * this.values[asset];
      this.values[asset] -= taken;
      this.#invested[asset] -= taken;
    }
    this.cash *= 1 - share;
    this.wealth *= 1 - share;
  }

  /** What prices have added since the last call: in all, and by asset into `byAsset`. */
  takeGains(byAsset?: Float64Array): number {
    const { values } = this;
    let total = 0;
    for (let i = 0; i < values.length; i++) {
      const gain = values[i] - this.#invested[i];
      if (byAsset) byAsset[i] = gain;
      total += gain;
    }
    this.#invested.set(values);
    return total;
  }

  #passWithoutPrice(asset: number, bar: number): void {
    const writeOff = this.writeOffs.countGap(asset, bar, this.values[asset]);
    if (writeOff === undefined) return;
    this.#taxes?.trade(bar, asset, writeOff.value, 0, writeOff.value - writeOff.credit);
    this.cash += writeOff.credit;
    this.#invested[asset] -= writeOff.credit;
    this.values[asset] = 0;
    this.#journal.add({ kind: "delisted", bar, asset });
  }

  /**
   * Puts written-off assets that have a price again back at their old value. This bar's return then takes them to the
   * new price.
   */
  #restoreWriteOffs(bar: number): void {
    for (const { asset, value, credit } of this.writeOffs.takeRelisted(bar)) {
      this.#taxes?.trade(bar, asset, 0, value, credit - value);
      this.cash -= credit;
      this.#invested[asset] += credit;
      this.values[asset] = value;
      if (!this.#held.subarray(0, this.#heldCount).includes(asset)) this.#held[this.#heldCount++] = asset;
      this.#journal.add({ kind: "relisted", bar, asset });
    }
  }
}
