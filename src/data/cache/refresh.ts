import { MS_PER_DAY } from "../../common/dates.js";
import type { Warning } from "../../common/warning.js";
import { openClients } from "../providers/clients.js";
import { cachedKeys } from "../providers/names.js";
import { withDatabase } from "../store/database.js";
import { readFundamentalsRefreshes } from "../store/fundamentals.js";
import { IMPORTED, readAllNames, readSymbols } from "../store/symbols.js";
import { type FetchReport, fetchFundamentals, fetchPrices } from "./fetch.js";
import { requireCached } from "./lookup.js";
import { stalledProviders } from "./warnings.js";

/** Annual accounts seldom change, so a nightly refresh need not ask for them every time. */
const FUNDAMENTALS_KEEP_MS = 7 * MS_PER_DAY;

/** Brings the named symbols, or all from providers, up to the last finished day. */
export async function refreshCache(
  db: string | undefined,
  named: readonly string[],
  full: boolean,
): Promise<FetchReport> {
  const { prices, accounts, warnings } = await withDatabase(db, { create: false }, (store) =>
    store.read((db) => {
      const [cached, refreshes] = [readSymbols(db), readFundamentalsRefreshes(db)];
      const known = readAllNames(db);
      const symbols = named.length > 0 ? cachedKeys(named, known) : known;
      requireCached(symbols, known, store.path);
      const keptSince = new Date(full ? Date.now() : Date.now() - FUNDAMENTALS_KEEP_MS).toISOString();
      const prices = symbols.filter((symbol) => (cached.get(symbol)?.source ?? IMPORTED) !== IMPORTED);
      const refreshedAt = (symbol: string) => refreshes.get(symbol) ?? keptSince;
      const accounts = symbols.filter((symbol) => refreshedAt(symbol) < keptSince);
      accounts.sort((a, b) => Date.parse(refreshedAt(a)) - Date.parse(refreshedAt(b)));
      const warnings: Warning[] = [];
      // A scheduled job that looks at the wrong database would otherwise succeed in silence for ever.
      if (prices.length === 0 && refreshes.size === 0) {
        const which = named.length > 0 ? "None of these symbols" : `Nothing in ${store.path}`;
        warnings.push({
          code: "nothing-to-refresh",
          message: `${which} is from Yahoo or another provider, so nothing was refreshed.`,
        });
      }
      return { prices, accounts, warnings };
    }),
  );
  if (prices.length + accounts.length === 0) return { symbols: [], fundamentals: [], warnings };

  const clients = openClients();
  return withDatabase(db, { verify: true }, async (store) => {
    const { outcomes, warnings } = await fetchPrices(store, clients, prices, { refresh: true, full });
    warnings.push(...stalledProviders(outcomes, store.read(readSymbols), new Date()));
    return { symbols: outcomes, fundamentals: await fetchFundamentals(store, clients, accounts), warnings };
  });
}
