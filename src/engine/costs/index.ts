import { keysOfStages, pickKeys, type ValuesOf } from "../../common/stage.js";
import type { BacktestContext } from "../context.js";
import type { Charges, CostModel, Trades } from "./cost-model.js";
import { borrowing } from "./holding.js";
import { proportional } from "./trading.js";

const TRADING_COSTS = { proportional };
const HOLDING_COSTS = { borrowing };

export const tradingCostKeys = keysOfStages(TRADING_COSTS);
export const holdingCostKeys = keysOfStages(HOLDING_COSTS);

export type CostKeys = ValuesOf<typeof tradingCostKeys> & Partial<ValuesOf<typeof holdingCostKeys>>;

/** All that a study pays. The ledger and `orders` ask the same object. */
export class Costs {
  readonly #charges: Charges[];

  constructor(keys: CostKeys, context: BacktestContext) {
    const models: CostModel[] = Object.values({ ...TRADING_COSTS, ...HOLDING_COSTS });
    this.#charges = models
      .filter((model) => Object.keys(model.keys).some((key) => key in keys))
      .flatMap((model) => model.prepare(pickKeys(model.keys, keys), context) ?? []);
  }

  ofTrades(trades: Trades): number {
    let total = 0;
    for (const { onTrades } of this.#charges) total += onTrades?.(trades) ?? 0;
    return total;
  }

  ofShorts(value: number): number {
    let total = 0;
    for (const { onShorts } of this.#charges) total += onShorts?.(value) ?? 0;
    return total;
  }
}
