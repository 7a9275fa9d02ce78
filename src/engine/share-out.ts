export interface ShareOut {
  /** The assets that are held or wanted but have no price. They stay as they are. */
  untradable: number[];
  /** What those are worth. */
  frozen: number;
  /** By how much the other targets, cash among them, grow so as to share the remaining wealth. */
  stretch: number;
}

/** `prices[row + asset]` is NaN for an asset that cannot be traded. The stretch never adds leverage to the target's. */
export function shareOut(target: Float64Array, values: Float64Array, prices: Float64Array, row: number): ShareOut {
  const untradable: number[] = [];
  let frozen = 0;
  let blocked = 0;
  let blockedGross = 0;
  let gross = 0;
  for (let i = 0; i < target.length; i++) {
    gross += Math.abs(target[i]);
    if (!Number.isNaN(prices[row + i]) || (target[i] === 0 && values[i] === 0)) continue;
    untradable.push(i);
    frozen += values[i];
    blocked += target[i];
    blockedGross += Math.abs(target[i]);
  }
  if (blockedGross === 0) return { untradable, frozen, stretch: 1 };
  if (blocked > 1 - 1e-9 || gross - blockedGross < 1e-9) return { untradable, frozen, stretch: 0 };
  return { untradable, frozen, stretch: Math.min(1 / (1 - blocked), Math.max(1, gross) / (gross - blockedGross)) };
}
