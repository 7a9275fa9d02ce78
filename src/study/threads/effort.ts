import type { Policy } from "../../engine/policy.js";

/** Roughly how many seconds one decision takes. It only sizes threads and tasks, and never changes a result. */
export function secondsPerDecision({ keys, solver }: Policy, assets: number, bars: number): number {
  const { common, own } = keys;
  const fits =
    common.distribution !== undefined || common.select.includes("anderson-darling") ? 3e-6 * assets * bars : 0;
  const preparation = 1e-5 + 3e-10 * assets * bars + fits + (common.select.includes("cluster") ? 1e-3 * assets : 0);
  if (solver === undefined) return preparation;
  const readsTail = "confidence" in own && own.var !== "normal";
  if (solver === "exact")
    return preparation + (readsTail ? 2e-6 * assets * bars : 3e-11 * assets * assets * (bars + 200));
  const perCandidate = 8e-9 * assets + (readsTail ? 1e-9 * bars : 8e-11 * assets * assets);
  return preparation + perCandidate * Number(own.population) * Number(own.iterations) * (own.patience === 0 ? 1 : 0.6);
}
