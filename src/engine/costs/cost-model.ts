// A kind of cost. To add one, write a file here and list it in index.ts.
import type * as z from "zod";
import type { Stage, ValuesOf } from "../../common/stage.js";
import type { BacktestContext } from "../context.js";

/** Purchases (positive) and sales. They and their cost are counted in multiples of `unit`, a sum of money. */
export interface Trades {
  assets: ArrayLike<number>;
  amounts: ArrayLike<number>;
  unit: number;
  /** The last bar that was known when they were decided. */
  decided: number;
}

export interface Charges {
  onTrades?(trades: Trades): number;
  /** For one bar, from the value of the short positions at its start. It is paid from cash. */
  onShorts?(value: number): number;
}

export interface CostModel<Keys extends z.ZodRawShape = z.ZodRawShape> extends Stage<Keys> {
  /** Undefined when the keys make it free. */
  prepare(keys: ValuesOf<Keys>, context: BacktestContext): Charges | undefined;
}

export function defineCost<Keys extends z.ZodRawShape>(model: CostModel<Keys>) {
  return model;
}
