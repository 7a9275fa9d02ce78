// All that happened in an account, in order. statement.ts reads the results from it.
import type { CostSplit } from "../costs/cost-model.js";

/** The orders at one close or open. */
export interface TradeEntry {
  kind: "trade";
  bar: number;
  /** False while the account has no money, and its positions are notional. */
  isFunded: boolean;
  /** The wealth that was traded, with any flow. The costs are shares of it. */
  wealth: number;
  costs: CostSplit;
  /** The costs less what the flow alone would have cost. Only this part lowers the returns. */
  costInReturns: number;
  /** Missing when only a flow was traded. */
  rebalance?: Rebalance;
  /**
   * For a sale that paid a tax: the tax, and how much it and the sale's costs each took from the bar's closing wealth.
   */
  tax?: { paid: number; inReturns: number; costsInReturns: number };
  /** By asset, in money, if the journal is itemised: what was bought (positive) and sold, and what that cost. */
  fills?: { amounts: Float64Array; costs: Float64Array };
}

export interface Rebalance {
  decided: number;
  target: Float64Array;
  /**
   * By asset, the target less the weight that it had drifted to. Unless the journal is itemised, the next trade
   * overwrites this array.
   */
  changes: Float64Array;
  /** sum of |changes| */
  traded: number;
}

/** What the positions earned and cost since the last such entry. One is written before each flow, and at the end. */
export interface AccrualEntry {
  kind: "accrual";
  /** The last bar whose return it is part of. */
  bar: number;
  isFunded: boolean;
  gains: number;
  /** Only in an itemised journal. */
  gainsByAsset?: Float64Array;
  interest: number;
  /** Holding costs in money, and as the sum over bars of cost / wealth. */
  costs: CostSplit;
  costShares: CostSplit;
}

/** Paid in is positive. A withdrawal is less than was `wanted` once the money has run out. */
export interface FlowEntry {
  kind: "flow";
  bar: number;
  wanted: number;
  paid: number;
}

export interface AssetEvent {
  kind: "untradable" | "frozen" | "delisted" | "relisted" | "long-wait";
  bar: number;
  asset: number;
}

export interface TaxByKind {
  income: number;
  short: number;
  long: number;
}

/** What was received and realised in a calendar year, before any loss carried forward, and the tax on it. */
export interface TaxYear {
  year: number;
  distributions: number;
  interest: number;
  shortGains: number;
  longGains: number;
  taxes: TaxByKind;
}

/** What is unsettled at the last close. */
interface TaxPosition {
  kind: "tax-position";
  bar: number;
  /** The unfinished year, and what the owner took out in it. */
  year?: TaxYear;
  withdrawn: number;
  unrealised: number;
  /** The tax if everything were sold, the unfinished year's included. */
  owedOnSale: number;
}

/** A lot, or part of one. `bar` and `bought` are those of its sale and its purchase. */
export interface Sale {
  bar: number;
  asset: number;
  bought: number;
  proceeds: number;
  basis: number;
  isLongTerm: boolean;
}

export type Entry =
  | { kind: "tax-year"; bar: number; year: TaxYear }
  | TaxPosition
  | TradeEntry
  | AccrualEntry
  | FlowEntry
  | AssetEvent
  /** The policy's latest target, whether or not it is traded to. */
  | { kind: "target"; bar: number; target: Float64Array }
  /** The weights after a close from which a horizon starts. */
  | { kind: "holdings"; bar: number; weights: Float64Array }
  /** A trade took a larger share of a bar's volume than any before. */
  | { kind: "volume"; bar: number; asset: number; share: number }
  | { kind: "depleted"; bar: number }
  /** Wealth reached zero or less. `debt` is what the owner does not have to pay. */
  | { kind: "bankrupt"; bar: number; debt: number };

export type EntryOf<Kind extends Entry["kind"]> = Entry & { kind: Kind };

const NUMBERS_AT_ONCE = 1024;

export class Journal {
  readonly entries: Entry[] = [];
  /** Only in an itemised journal. They are too many to stand among the entries. */
  readonly sales: Sale[] = [];
  /** For each bar after the first: the wealth that its return is earned on, and the wealth at its close. */
  readonly opening: Float64Array;
  readonly closing: Float64Array;
  /** For each bar from the first: the money after all that happened at its close. Empty in a study without money. */
  readonly values: Float64Array;
  /** How many returns it has. They end early with a bankruptcy. */
  bars = 0;
  #rows = new ArrayBuffer(0);
  #rowsLeft = 0;

  constructor(
    readonly firstBar: number,
    lastBar: number,
    readonly initial: number | undefined,
    readonly isItemised: boolean,
  ) {
    this.opening = new Float64Array(lastBar - firstBar);
    this.closing = new Float64Array(lastBar - firstBar);
    this.values = new Float64Array(initial === undefined ? 0 : lastBar - firstBar + 1);
  }

  add(entry: Entry): void {
    this.entries.push(entry);
  }

  addBar(opening: number, closing: number): void {
    this.opening[this.bars] = opening;
    this.closing[this.bars++] = closing;
  }

  /**
   * Charges a tax to the bar that has just ended, and returns how far that lowered its closing wealth: closing x min(1,
   * amount / max(closing, withdrawn)).
   * Dividing by the year's withdrawals, where they are larger, keeps the tax of a nearly empty account from showing as
   * a deep drawdown.
   */
  takeFromLastBar(amount: number, withdrawn: number): number {
    const closing = this.closing[this.bars - 1];
    const taken = closing * Math.min(1, amount / Math.max(closing, withdrawn));
    this.closing[this.bars - 1] -= taken;
    return taken;
  }

  /**
   * An array for an entry to keep. It is cut from a larger one, since allocating each would take longer than a trade.
   */
  newRow(length: number): Float64Array {
    if (this.#rowsLeft === 0) {
      this.#rowsLeft = Math.ceil(NUMBERS_AT_ONCE / length);
      this.#rows = new ArrayBuffer(8 * length * this.#rowsLeft);
    }
    return new Float64Array(this.#rows, 8 * length * --this.#rowsLeft, length);
  }

  all<Kind extends Entry["kind"]>(kind: Kind): EntryOf<Kind>[] {
    return this.entries.filter((entry): entry is EntryOf<Kind> => entry.kind === kind);
  }
}
