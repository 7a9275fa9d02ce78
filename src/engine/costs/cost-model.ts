// A kind of cost. To add one, write a file here and list it in index.ts.
import type * as z from "zod";
import type { Stage, ValuesOf } from "../../common/stage.js";
import type { BacktestContext } from "../context.js";

/**
 * Purchases (positive) and sales. Amounts and costs are multiples of `unit`, a sum of money. It is 0 in a study without
 * money.
 */
export interface Trades {
  assets: ArrayLike<number>;
  amounts: ArrayLike<number>;
  unit: number;
  /** The last bar that was known when they were decided. */
  decided: number;
}

export const COST_KINDS = ["trading", "impact", "borrowing", "fees"] as const;
export type CostKind = (typeof COST_KINDS)[number];
export type CostSplit = Record<CostKind, number>;

export function noCosts(): CostSplit {
  return { trading: 0, impact: 0, borrowing: 0, fees: 0 };
}

export function totalOf({ trading, impact, borrowing, fees }: CostSplit): number {
  return trading + impact + borrowing + fees;
}

export function addCosts(total: CostSplit, costs: CostSplit, scale: number): void {
  total.trading += scale * costs.trading;
  total.impact += scale * costs.impact;
  total.borrowing += scale * costs.borrowing;
  total.fees += scale * costs.fees;
}

export interface Charges {
  onTrades?(trades: Trades): number;
  /** For one bar, from the short positions and the borrowed cash at its start. It is paid from cash. */
  onDebts?(short: number, borrowed: number): number;
  /** The share of wealth that each bar takes, from all holdings alike. */
  onWealth?: number;
}

export interface CostModel<Keys extends z.ZodRawShape = z.ZodRawShape> extends Stage<Keys> {
  /** What results count it as. */
  kind: CostKind;
  /** Undefined when the keys make it free. */
  prepare(keys: ValuesOf<Keys>, context: BacktestContext): Charges | undefined;
}

export function defineCost<Keys extends z.ZodRawShape>(model: CostModel<Keys>) {
  return model;
}
