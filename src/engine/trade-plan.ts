export interface TradePlan {
  /** The assets that are held or wanted but have no price, in ascending order. They stay as they are. */
  untradable: number[];
  /** What those are worth. */
  stuck: number;
  /** Each other asset gets its target x `scale` x (wealth - `reserved`), and cash what is left. */
  reserved: number;
  scale: number;
}

export const ALL_TRADABLE: TradePlan = { untradable: [], stuck: 0, reserved: 0, scale: 1 };

/**
 * Where some assets cannot be traded, the other targets, cash among them, share the remaining wealth. Shorts and
 * borrowing leave no such remainder, and scaling them could undo a hedge or multiply the leverage, so there the others
 * keep their own targets and cash takes the difference.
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
