// What the page and the server both know of a policy in the form.
import type { PolicyDraft } from "./protocol.js";

const MOST_NAMED = 4;

/**
 * The `symbols` of a fixed portfolio. It then has none of the study's assets, and waits only for those that it holds.
 */
export const NO_ASSETS = "[]";

export function hasFrontier(name: string): boolean {
  return /^(mean-var|markowitz|min-risk)/.test(name);
}

/** 0.6 and 0.4 would be taken for percentages, and leave 99% in cash. */
export function isInFractions(weights: PolicyDraft["weights"]): boolean {
  const shares = weights.flatMap(([symbol, text]) => (symbol.trim() ? Number(text) : []));
  const total = shares.reduce((sum, share) => sum + share, 0);
  return total > 0 && total <= 1.5 && shares.every((share) => Math.abs(share) <= 1.5);
}

/** Each policy's name in the results. One without a label is named after what it holds. */
export function labelsOf(policies: readonly PolicyDraft[]): string[] {
  const labels: string[] = [];
  for (const policy of policies) {
    const wanted = policy.label.trim() || describe(policy);
    let label = wanted;
    for (let copy = 2; labels.includes(label); copy++) label = `${wanted} (${copy})`;
    labels.push(label);
  }
  return labels;
}

function describe({ name, keys, weights }: PolicyDraft): string {
  const rows = weights.filter(([symbol]) => symbol.trim());
  const holdings =
    rows.length > MOST_NAMED
      ? `${rows.length} holdings`
      : rows.map(([symbol, share]) => `${share.replace(/\s*%$/, "")}% ${symbol}`).join(", ");
  const settings = Object.entries(keys).flatMap(([key, text]) =>
    text.trim() && text !== NO_ASSETS ? [`${key}=${text.trim()}`] : [],
  );
  return [name === "fixed" && holdings ? "" : name, holdings, ...settings].filter(Boolean).join(" ");
}
