export interface TradePlan {
  /** The assets that are held or wanted but have no price. They stay as they are. */
  untradable: number[];
  /** What those are worth. */
  frozen: number;
  /** Each other asset gets its target x `scale` x (wealth - `reserved`), and cash what is left. */
  reserved: number;
  scale: number;
}

/**
 * `prices[row + asset]` is NaN for an asset that cannot be traded. The other targets, cash among them, share the
 * remaining wealth. Shorts and borrowing leave no such remainder, and scaling them could undo a hedge or multiply the
 * leverage, so there the others keep their own targets and cash takes the difference.
 */
export function planTrade(target: Float64Array, values: Float64Array, prices: Float64Array, row: number): TradePlan {
  const untradable: number[] = [];
  let frozen = 0;
  let blocked = 0;
  let total = 0;
  let hasShorts = false;
  for (let i = 0; i < target.length; i++) {
    total += target[i];
    hasShorts ||= target[i] < 0;
    if (!Number.isNaN(prices[row + i]) || (target[i] === 0 && values[i] === 0)) continue;
    untradable.push(i);
    frozen += values[i];
    blocked += target[i];
  }
  if (hasShorts || total > 1 + 1e-6) return { untradable, frozen, reserved: 0, scale: 1 };
  const unblocked = blocked === 0 ? 1 : Math.max(1, total) - blocked;
  const scale = unblocked > 1e-9 ? 1 / unblocked : 0;
  return { untradable, frozen, reserved: frozen, scale };
}
