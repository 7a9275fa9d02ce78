// One asset's tax lots.

export const LOT_METHODS = ["fifo", "highest-cost", "average"] as const;
export type LotMethod = (typeof LOT_METHODS)[number];

interface Lot {
  bought: number;
  units: number;
  basis: number;
}

/** Told of each lot, or part of one, with the bar on which it was bought and its share of all the units concerned. */
export type LotVisitor = (bought: number, share: number, basis: number) => void;

/** A remainder below this share of the position is a rounding error, and is sold too. */
const CRUMB = 1e-12;

/**
 * A lot holds units, and one unit is worth the position's value / the number of units. Units play the part of shares,
 * but a split does not change them.
 */
export class Lots {
  /** From `#next` on, in the order in which they would be sold. */
  #lots: Lot[] = [];
  #next = 0;
  #units = 0;
  #basis = 0;
  readonly #method: LotMethod;

  constructor(method: LotMethod) {
    this.#method = method;
  }

  /** Adds `amount` to a position that was worth `value`. The basis is the amount with its costs. */
  buy(bar: number, value: number, amount: number, basis: number): void {
    if (value <= 0) this.#clear();
    const lot = { bought: bar, units: this.#units > 0 ? (this.#units * amount) / value : amount, basis };
    this.#units += lot.units;
    this.#basis += basis;
    let at = this.#lots.push(lot) - 1;
    if (this.#method !== "highest-cost") return;
    for (; at > this.#next && costsMore(lot, this.#lots[at - 1]); at--) this.#lots[at] = this.#lots[at - 1];
    this.#lots[at] = lot;
  }

  /** Sells this share of the position. Under `average` the oldest lots go first, each at the mean cost of all. */
  sell(share: number, visit: LotVisitor): void {
    if (share >= 1 - CRUMB) {
      this.visitAll(visit);
      this.#clear();
      return;
    }
    const wanted = share * this.#units;
    const [crumb, meanCost] = [CRUMB * this.#units, this.#basis / this.#units];
    for (let left = wanted; left > crumb && this.#next < this.#lots.length; ) {
      const lot = this.#lots[this.#next];
      const isWhole = lot.units <= left + crumb;
      const units = isWhole ? lot.units : left;
      const basis =
        this.#method === "average" ? units * meanCost : isWhole ? lot.basis : (lot.basis * units) / lot.units;
      visit(lot.bought, units / wanted, basis);
      if (isWhole) this.#next++;
      lot.units -= units;
      lot.basis -= basis;
      this.#units -= units;
      this.#basis -= basis;
      left -= units;
    }
  }

  /** Visits every lot as if the whole position were sold, but changes nothing. */
  visitAll(visit: LotVisitor): void {
    for (let i = this.#next; i < this.#lots.length; i++) {
      const { bought, units, basis } = this.#lots[i];
      const share = units / this.#units;
      visit(bought, share, this.#method === "average" ? share * this.#basis : basis);
    }
  }

  #clear(): void {
    this.#lots = [];
    this.#next = 0;
    this.#units = 0;
    this.#basis = 0;
  }
}

/** Whether a's basis per unit is above b's. */
function costsMore(a: Lot, b: Lot): boolean {
  return a.basis * b.units > b.basis * a.units;
}
