// The money behind a ledger. The ledger follows one unit of wealth, so that its returns are time-weighted; this is how
// much money each of those units stands for, and where that money came from and went.
import { type CostKind, type CostSplit, noCosts } from "./costs/cost-model.js";

export class Capital {
  /** 0 before any money is paid in, and once it has run out. */
  perUnit: number;
  contributed = 0;
  withdrawn = 0;
  /** From prices and interest. */
  gains = 0;
  readonly costs: CostSplit = noCosts();
  /** The first bar on which the money ran out. */
  depletedAt: number | undefined;
  /** By bar from the first trade: the money at its close after its flow, and that flow as it was really paid. */
  readonly values: Float64Array;
  readonly paid: Float64Array;

  constructor(
    readonly initial: number,
    readonly firstBar: number,
    bars: number,
  ) {
    this.perUnit = initial;
    this.values = new Float64Array(bars);
    this.paid = new Float64Array(bars);
  }

  /** `amount` is in the ledger's units. */
  charge(kind: CostKind, amount: number): void {
    this.costs[kind] += amount * this.perUnit;
  }

  pay(bar: number, amount: number): void {
    if (amount > 0) this.contributed += amount;
    else this.withdrawn -= amount;
    this.paid[bar - this.firstBar] += amount;
  }

  runOut(bar: number): void {
    this.perUnit = 0;
    this.depletedAt ??= bar;
  }

  record(bar: number, wealth: number): void {
    this.values[bar - this.firstBar] = wealth * this.perUnit;
  }
}
