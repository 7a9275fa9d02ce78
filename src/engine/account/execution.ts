// From targets to orders. Backtests, horizons and `orders` all size them here.
import { sum } from "../../numerics/vectors.js";

export interface TradePlan {
  /** The assets that are held or wanted but have no price, in ascending order. They stay as they are. */
  untradable: number[];
  /** The value of the untradable holdings. */
  stuck: number;
  /** Each other asset gets its target x `scale` x (wealth - `reserved`), and cash what is left. */
  reserved: number;
  scale: number;
}

export const ALL_TRADABLE: TradePlan = { untradable: [], stuck: 0, reserved: 0, scale: 1 };

/**
 * Where some assets cannot be traded, the other targets and cash share the remaining wealth in proportion. With shorts
 * or borrowing, such scaling could undo a hedge or multiply the leverage. The other assets then keep their own targets,
 * and cash takes the difference.
 */
export function planTrade(
  target: Float64Array,
  values: Float64Array,
  isTradable: (asset: number) => boolean,
): TradePlan {
  const untradable: number[] = [];
  let stuck = 0;
  let blocked = 0;
  let total = 0;
  let hasShorts = false;
  for (let i = 0; i < target.length; i++) {
    total += target[i];
    hasShorts ||= target[i] < 0;
    if ((target[i] === 0 && values[i] === 0) || isTradable(i)) continue;
    untradable.push(i);
    stuck += values[i];
    blocked += target[i];
  }
  if (hasShorts || total > 1 + 1e-6) return { untradable, stuck, reserved: 0, scale: 1 };
  const unblocked = blocked === 0 ? 1 : Math.max(1, total) - blocked;
  const scale = unblocked > 1e-9 ? 1 / unblocked : 0;
  return { untradable, stuck, reserved: stuck, scale };
}

/** Each asset's order as a share of `wealth`: target - holding / wealth, for those that can be traded. */
export function sizeOrders(
  target: Float64Array,
  values: Float64Array,
  wealth: number,
  { untradable, scale, reserved }: TradePlan,
  orders: Float64Array = new Float64Array(target.length),
): Float64Array {
  const share = scale * Math.max(0, 1 - reserved / wealth);
  for (let i = 0; i < target.length; i++) orders[i] = target[i] * share - values[i] / wealth;
  for (const asset of untradable) orders[asset] = 0;
  return orders;
}

/**
 * Shares out a flow so that it moves the holdings towards the target. `orders` would reach the target, and cash counts
 * as one more holding with the order flow - sum of orders. Each holding gets flow x gap / sum of gaps, where the gap is
 * its shortfall for a contribution and its excess for a withdrawal.
 */
export function shareFlow(orders: Float64Array, flow: number): Float64Array {
  const gapOf = (order: number) => Math.max(0, Math.sign(flow) * order);
  const total = orders.reduce((gaps, order) => gaps + gapOf(order), gapOf(flow - sum(orders)));
  return orders.map((order) => (total > 0 ? (flow * gapOf(order)) / total : 0));
}
