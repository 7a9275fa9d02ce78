import { listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { Store } from "../store/database.js";
import { addFundamentals } from "../store/fundamentals.js";
import { writeLastError } from "../store/symbols.js";
import type { Yahoo } from "../yahoo/client.js";
import { FetchFailure } from "../yahoo/reply.js";
import { type Update, type UpdateRequest, updateSymbol } from "./update-symbol.js";

/** How one symbol fared. `error` is null unless it failed. */
interface Outcome {
  symbol: string;
  error: string | null;
}

interface PriceOutcome extends Outcome {
  status: Update["status"] | "failed";
  newBars: number;
}

interface FundamentalsOutcome extends Outcome {
  /** How many periods Yahoo sent. */
  periods: number;
}

export interface FetchReport {
  symbols: PriceOutcome[];
  fundamentals: FundamentalsOutcome[];
  warnings: Warning[];
}

const REQUESTS_AT_ONCE = 4;

/** Brings each symbol's prices into the cache. One that fails keeps what it had, and does not stop the rest. */
export async function fetchPrices(
  store: Store,
  yahoo: Yahoo,
  symbols: readonly string[],
  request: UpdateRequest,
): Promise<{ outcomes: PriceOutcome[]; warnings: Warning[] }> {
  const updates = await eachSymbol(
    symbols,
    (symbol) => updateSymbol(store, yahoo, symbol, request),
    (symbol, error) => store.write((db) => writeLastError(db, symbol, error)),
  );
  return {
    outcomes: updates.map(({ symbol, value, error }) => {
      return { symbol, status: value?.status ?? "failed", newBars: value?.newBars ?? 0, error };
    }),
    warnings: updates.flatMap(({ value }) => value?.warnings ?? []),
  };
}

export async function fetchFundamentals(
  store: Store,
  yahoo: Yahoo,
  symbols: readonly string[],
): Promise<FundamentalsOutcome[]> {
  const results = await eachSymbol(symbols, async (symbol) => {
    const records = await yahoo.fundamentals(symbol);
    store.write((db) => addFundamentals(db, symbol, records, new Date().toISOString()));
    return records.length;
  });
  return results.map(({ symbol, value = 0, error }) => ({ symbol, periods: value, error }));
}

/** "A, B: cause. C: another cause.", or nothing when all succeeded. */
export function describeFailures(outcomes: readonly Outcome[]): string {
  const byCause = new Map<string, string[]>();
  for (const { symbol, error } of outcomes) {
    if (error !== null) byCause.set(error, [...(byCause.get(error) ?? []), symbol]);
  }
  return [...byCause].map(([cause, symbols]) => `${listSome(symbols, 20)}: ${cause}.`).join(" ");
}

/** Works on a few symbols at a time. Any error but a FetchFailure, such as a full disk, ends the run. */
async function eachSymbol<T>(
  symbols: readonly string[],
  work: (symbol: string) => Promise<T>,
  onFailure?: (symbol: string, error: string) => void,
): Promise<(Outcome & { value?: T })[]> {
  const results: (Outcome & { value?: T })[] = [];
  const faults: unknown[] = [];
  let next = 0;
  const takeTurns = async () => {
    while (next < symbols.length && faults.length === 0) {
      const index = next++;
      const symbol = symbols[index];
      try {
        results[index] = { symbol, value: await work(symbol), error: null };
      } catch (error) {
        if (!(error instanceof FetchFailure)) throw error;
        results[index] = { symbol, error: error.message };
        onFailure?.(symbol, error.message);
      }
    }
  };
  // Every turn ends before a fault is thrown, so that none writes to a database that has been closed.
  await Promise.all(Array.from({ length: REQUESTS_AT_ONCE }, () => takeTurns().catch((fault) => faults.push(fault))));
  if (faults.length > 0) throw faults[0];
  return results;
}
