import { formatDistanceStrict } from "date-fns/formatDistanceStrict";
import { count, listSome, withThousands } from "../common/text.js";
import type { FetchReport } from "../data/cache/fetch.js";
import type { Imported } from "../data/cache/import.js";
import type { Inventory } from "../data/cache/inventory.js";
import { renderTable, wrap } from "./table.js";

/** "2 new, 1 restated". */
function tally(items: readonly { status: string }[]): string {
  const counts = new Map<string, number>();
  for (const { status } of items) counts.set(status, (counts.get(status) ?? 0) + 1);
  return [...counts].map(([status, n]) => `${withThousands(n)} ${status}`).join(", ");
}

export function summariseFetch({ symbols, fundamentals }: FetchReport): string {
  const added = count(
    symbols.reduce((sum, { newBars }) => sum + newBars, 0),
    "price",
  );
  const periods = count(
    fundamentals.reduce((sum, { periods }) => sum + periods, 0),
    "period",
  );
  const parts = [];
  if (symbols.length > 0) parts.push(`${count(symbols.length, "symbol")}: ${tally(symbols)}; ${added} added.`);
  if (fundamentals.length > 0) parts.push(`Fundamentals of ${count(fundamentals.length, "symbol")}: ${periods}.`);
  return parts.join(" ") || "Nothing to fetch.";
}

export function summariseImport(imported: readonly Imported[]): string {
  const prices = count(
    imported.reduce((sum, { bars }) => sum + bars, 0),
    "price",
  );
  const names = listSome(imported.map(({ symbol }) => symbol));
  return `Imported ${prices} of ${count(imported.length, "symbol")} (${names}): ${tally(imported)}.`;
}

function describeAge(moment: string, now: Date): string {
  const age = formatDistanceStrict(Math.min(Date.parse(moment), now.getTime()), now, { roundingMethod: "floor" });
  return `${age.replace(/(sec|min)\w+/, "$1")} ago`;
}

export function renderInventory({ symbols, fundamentals }: Inventory, path: string, now: Date, width: number): string {
  const blocks = [`${wrap(`${count(symbols.length, "symbol")} in ${path}`, width)}`];
  if (symbols.length > 0) {
    const rows = symbols.map((info) => [
      info.symbol,
      info.source,
      info.currency ?? "",
      info.firstDate,
      info.lastDate,
      withThousands(info.bars),
      describeAge(info.refreshedAt, now),
      info.lastError !== null ? "failed" : info.old ? "old" : "",
    ]);
    const headers = ["Symbol", "Source", "Ccy", "From", "To", "Bars", "Updated", "Note"];
    blocks.push(renderTable(headers, rows, { textColumns: [0, 1, 2, 3, 4, 7], width }));
  }
  const errors = symbols.filter(({ lastError }) => lastError !== null);
  if (errors.length > 0) {
    blocks.push(errors.map(({ symbol, lastError }) => wrap(`${symbol}: ${lastError}.`, width, "  ")).join("\n"));
  }
  if (fundamentals.length > 0) {
    const rows = fundamentals.map(({ symbol, periods, lastPeriodEnd, refreshedAt }) => {
      return [symbol, String(periods), lastPeriodEnd ?? "", describeAge(refreshedAt, now)];
    });
    blocks.push(renderTable(["Fundamentals", "Periods", "Latest", "Updated"], rows, { width }));
  }
  return blocks.join("\n\n");
}
