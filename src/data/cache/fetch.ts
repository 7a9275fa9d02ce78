import { listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { FetchFailure, Outage } from "../net/failure.js";
import type { Clients } from "../providers/clients.js";
import { splitKey } from "../providers/names.js";
import type { Store } from "../store/database.js";
import { addFundamentals } from "../store/fundamentals.js";
import { readSymbols, writeLastError } from "../store/symbols.js";
import type { Update } from "./update.js";
import { type UpdateRequest, updateSymbol } from "./update-symbol.js";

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
  clients: Clients,
  symbols: readonly string[],
  request: UpdateRequest,
): Promise<{ outcomes: PriceOutcome[]; warnings: Warning[]; hasOutage: boolean }> {
  // A quota may end the run early, so those that have waited longest go first.
  const cached = store.read(readSymbols);
  const waiting = (symbol: string) => Date.parse(cached.get(symbol)?.answeredAt ?? "") || 0;
  let hasOutage = false;
  const results = await eachSymbol(
    symbols.toSorted((a, b) => waiting(a) - waiting(b)),
    (symbol) => updateSymbol(store, clients, symbol, request),
    (symbol, failure) => {
      hasOutage ||= failure instanceof Outage;
      const answeredAt = failure instanceof Outage ? null : new Date().toISOString();
      store.write((db) => writeLastError(db, symbol, failure.message, answeredAt));
    },
  );
  const resultOf = new Map(results.map((result) => [result.symbol, result]));
  const updates = symbols.flatMap((symbol) => resultOf.get(symbol) ?? []);
  return {
    outcomes: updates.map(({ symbol, value, error }) => {
      return { symbol, status: value?.status ?? "failed", newBars: value?.newBars ?? 0, error };
    }),
    warnings: updates.flatMap(({ value }) => value?.warnings ?? []),
    hasOutage,
  };
}

export async function fetchFundamentals(
  store: Store,
  clients: Clients,
  symbols: readonly string[],
): Promise<FundamentalsOutcome[]> {
  const results = await eachSymbol(symbols, async (symbol) => {
    const { provider, ticker } = splitKey(symbol);
    const records = provider.gives === "prices" ? await (await clients(provider)).fundamentals?.(ticker) : undefined;
    if (records === undefined) throw new FetchFailure(`there are none from ${provider.title}; Yahoo has them`);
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
  onFailure?: (symbol: string, failure: FetchFailure) => void,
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
        onFailure?.(symbol, error);
      }
    }
  };
  // All requests finish before an error is thrown, so that none writes to a database that has been closed.
  await Promise.all(Array.from({ length: REQUESTS_AT_ONCE }, () => takeTurns().catch((fault) => faults.push(fault))));
  if (faults.length > 0) throw faults[0];
  return results;
}
