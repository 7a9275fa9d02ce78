import type { PolicyDraft } from "./protocol.js";

const MOST_NAMED = 4;

/** Each policy's name in the results. One that was given none says what it holds, so that it cannot go stale. */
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
      : rows.map(([symbol, share]) => `${share}% ${symbol}`).join(", ");
  const settings = Object.entries(keys).flatMap(([key, text]) => (text.trim() ? [`${key}=${text.trim()}`] : []));
  return [name === "fixed" && holdings ? "" : name, holdings, ...settings].filter(Boolean).join(" ");
}
