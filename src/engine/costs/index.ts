import { keysOfStages, pickKeys, type ValuesOf } from "../../common/stage.js";
import type { BacktestContext } from "../context.js";
import type { Charges, CostKind, CostModel, Trades } from "./cost-model.js";
import { borrowing, fee } from "./holding.js";
import { impact } from "./impact.js";
import { commission, proportional } from "./trading.js";

const TRADING_COSTS = { proportional, commission, impact };
const HOLDING_COSTS = { borrowing, fee };

export const tradingCostKeys = keysOfStages(TRADING_COSTS);
export const holdingCostKeys = keysOfStages(HOLDING_COSTS);

export type CostKeys = ValuesOf<typeof tradingCostKeys> & Partial<ValuesOf<typeof holdingCostKeys>>;

/** All that a study pays. The ledger and `orders` ask the same object. */
export class Costs {
  readonly #charges: (Charges & { kind: CostKind })[];
  /** Whether any is charged for holding. */
  readonly accrues: boolean;

  constructor(keys: CostKeys, context: BacktestContext) {
    const models: CostModel[] = Object.values({ ...TRADING_COSTS, ...HOLDING_COSTS });
    this.#charges = models
      .filter((model) => Object.keys(model.keys).some((key) => key in keys))
      .flatMap(({ kind, keys: own, prepare }) => {
        const charges = prepare(pickKeys(own, keys), context);
        return charges ? [{ ...charges, kind }] : [];
      });
    this.accrues = this.#charges.some(({ onShorts, onWealth }) => onShorts ?? onWealth);
  }

  ofTrades(trades: Trades, itemize?: Itemize): number {
    return this.#total(({ onTrades }) => onTrades?.(trades), itemize);
  }

  ofShorts(value: number, itemize: Itemize): number {
    return this.#total(({ onShorts }) => onShorts?.(value), itemize);
  }

  ofWealth(wealth: number, itemize: Itemize): number {
    return this.#total(({ onWealth }) => onWealth && onWealth * wealth, itemize);
  }

  #total(amountOf: (charges: Charges) => number | undefined, itemize?: Itemize): number {
    let total = 0;
    for (const charges of this.#charges) {
      const amount = amountOf(charges) ?? 0;
      if (amount !== 0) itemize?.(charges.kind, amount);
      total += amount;
    }
    return total;
  }
}

/** Hears each part of a total. */
type Itemize = (kind: CostKind, amount: number) => void;
