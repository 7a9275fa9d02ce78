// A stand-in's returns may inform a decision, but only a real fund can be bought.
import { InputError } from "../../common/errors.js";
import type { OrdersConfig } from "../../config/schema.js";
import type { Panel } from "../../data/panel.js";
import type { PolicyPlan } from "../../engine/plan.js";

/**
 * Refuses a policy with an asset that cannot be bought, even if today's targets leave it out. A scheduled run should
 * fail when it is set up, and not on the day that it picks that asset.
 */
export function requireRealFunds(
  { policy, assets }: PolicyPlan,
  { backfill, synthetic }: Pick<OrdersConfig, "backfill" | "synthetic">,
  quoted: Panel,
): void {
  const symbol = (backfill || synthetic) && assets.find((asset) => !quoted.symbols.includes(asset));
  if (symbol === undefined) return;
  throw new InputError(
    Object.hasOwn(synthetic ?? {}, symbol)
      ? `${policy.spec.label} has the synthetic fund ${symbol}, which cannot be bought. Name a real fund in its place; --backfill FUND=${symbol} gives that the longer history.`
      : `${symbol} has only its proxy's prices in these dates, so it cannot be bought. Give a later --to.`,
  );
}
