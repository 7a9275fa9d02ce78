import { InputError, RunError } from "../../common/errors.js";
import { count, didYouMean, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { Panel } from "../panel.js";
import { withDatabase } from "../store/database.js";
import { type DateRange, type LatestClose, readSnapshot } from "../store/snapshot.js";
import { readSymbols, type SymbolInfo } from "../store/symbols.js";
import { findShortfall, type Shortfall } from "./coverage.js";
import { describeRange, pickCached, requireOrdered } from "./lookup.js";
import { expandSymbols } from "./symbol-lists.js";
import { describeCached, mixedCurrencies, oldPrices, partlyCached } from "./warnings.js";

export interface CachedPricesRequest extends DateRange {
  db?: string;
  /** Symbols and `@lists`. Without any, all that are cached, and nothing is fetched. */
  symbols?: readonly string[];
  offline?: boolean;
  /** Hears what is being fetched. */
  onNote?: (text: string) => void;
}

export interface CachedPrices {
  panel: Panel;
  warnings: Warning[];
  latestCloses: Map<string, LatestClose>;
}

/** Fetches what the cache lacks, then reads one snapshot of adjusted closes with a column for every symbol asked for. */
export async function loadCachedPrices(request: CachedPricesRequest): Promise<CachedPrices> {
  requireOrdered(request);
  const symbols = expandSymbols(request.symbols ?? []);
  const cached = await withDatabase(request.db, { create: false }, (store) => store.read(readSymbols));
  const shortfall = findShortfall(symbols, cached, request, new Date());
  if (request.offline && shortfall.missing.length > 0) throw notCached(shortfall.missing, cached, request);
  const fetched = request.offline || shortfall.wanted.length === 0 ? [] : await fetchShortfall(shortfall, request);
  const { panel, warnings, latestCloses } = await readCachedPrices(symbols, request);
  return { panel, warnings: [...fetched, ...warnings], latestCloses };
}

function notCached(missing: readonly string[], cached: ReadonlyMap<string, SymbolInfo>, range: DateRange): InputError {
  const named = missing.map((symbol) => {
    const info = cached.get(symbol);
    return info ? describeCached(info) : symbol;
  });
  const hint = cached.has(missing[0]) ? "" : didYouMean(missing[0], [...cached.keys()]);
  return new InputError(
    `The cache lacks prices${describeRange(range)} for ${listSome(named, 20)}. ` +
      `Leave out --offline to fetch them.${hint}`,
  );
}

async function fetchShortfall(
  { missing, wanted }: Shortfall,
  { db, from, to, onNote }: CachedPricesRequest,
): Promise<Warning[]> {
  const { describeFailures, fetchPrices } = await import("./fetch.js");
  const yahoo = await (await import("../yahoo/client.js")).connectToYahoo();
  onNote?.(`Fetching ${count(wanted.length, "symbol")} from Yahoo: ${listSome(wanted)}.`);
  const { outcomes, warnings } = await withDatabase(db, { verify: true }, (store) =>
    fetchPrices(store, yahoo, wanted, { from, to }),
  );
  const failures = describeFailures(outcomes.filter(({ symbol }) => missing.includes(symbol)));
  if (failures) throw new RunError(`Could not fetch ${failures}`);
  return warnings;
}

/** Reads what is cached of the range. Dates that are not get a warning. */
export function readCachedPrices(
  symbols: readonly string[],
  request: DateRange & { db?: string },
): Promise<CachedPrices> {
  requireOrdered(request);
  return withDatabase(request.db, { create: false }, (store) =>
    store.read((db) => {
      const cached = readSymbols(db);
      const infos = pickCached(cached, symbols, store.path);
      const { panel, latestCloses, empty } = readSnapshot(db, infos, request);
      if (empty.length > 0 && (symbols.length > 0 || panel.dates.length === 0)) {
        throw new InputError(
          `There are no prices${describeRange(request)} for ${listSome(empty, 20)}. ` +
            'Change the dates or the symbols; "walkfolio data list" shows what is cached.',
        );
      }
      const now = new Date();
      const { partial } = findShortfall(panel.symbols, cached, request, now);
      const open = infos.filter(({ completeTo }) => request.to === undefined || completeTo < request.to);
      const warnings = [...mixedCurrencies(infos), ...partlyCached(partial), ...oldPrices(open, now)];
      return { panel, warnings, latestCloses };
    }),
  );
}
