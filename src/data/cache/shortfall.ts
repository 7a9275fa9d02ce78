// Fetching what a study needs and the cache lacks.
import { InputError, RunError } from "../../common/errors.js";
import { count, didYouMean, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { providersOf } from "../providers/names.js";
import { withDatabase } from "../store/database.js";
import type { DateRange } from "../store/snapshot.js";
import { readSymbols, type SymbolInfo } from "../store/symbols.js";
import { findShortfall } from "./coverage.js";
import { DROPPED_CLOSE } from "./dropped-closes.js";
import { describeRange, requireOrdered } from "./lookup.js";
import { describeCached } from "./warnings.js";

export interface FetchRequest extends DateRange {
  db?: string;
  offline?: boolean;
  /** Hears what is being fetched. */
  onNote?: (text: string) => void;
}

export class NotFetched extends RunError {
  constructor(
    message: string,
    /** The provider was not serving, so nothing is known about the symbol. */
    readonly isOutage: boolean,
  ) {
    super(message);
  }
}

interface Needs {
  presentFormat?: boolean;
  isRate?: boolean;
  /** A date after `to` to fetch up to if possible. Failing to is no error. */
  betterTo?: string;
}

/** `keysIn` gives the keys that are needed, which can depend on what is cached. */
export async function fetchShortfall(
  keysIn: (cached: ReadonlyMap<string, SymbolInfo>) => string[],
  request: FetchRequest,
  { presentFormat = false, isRate = false, betterTo }: Needs = {},
): Promise<{ keys: string[]; warnings: Warning[] }> {
  requireOrdered(request);
  const { db, from, offline, onNote } = request;
  const cached = await withDatabase(db, { create: false }, (store) => store.read(readSymbols));
  const keys = [...new Set(keysIn(cached))];
  // Offline, it is the reader that says what an older format lacks.
  const shortfallTo = (to?: string) =>
    findShortfall(keys, cached, { from, to, presentFormat: presentFormat && !offline }, new Date());
  const { missing } = shortfallTo(request.to);
  const to = betterTo ?? request.to;
  const { wanted } = shortfallTo(to);
  if (offline && missing.length > 0) throw notCached(missing, cached, request);
  if (offline || wanted.length === 0) return { keys, warnings: [] };

  const [{ describeFailures, fetchPrices }, { openClients }, { checkSettings }] = await Promise.all([
    import("./fetch.js"),
    import("../providers/clients.js"),
    import("../net/address.js"),
  ]);
  for (const provider of providersOf(missing)) checkSettings(provider);
  const titles = providersOf(wanted).map(({ title }) => title);
  onNote?.(`Fetching ${count(wanted.length, "symbol")} from ${titles.join(" and ")}: ${listSome(wanted)}.`);
  const { outcomes, warnings, hasOutage } = await withDatabase(db, { verify: true }, (store) =>
    fetchPrices(store, openClients(), wanted, { from, to, isRate }),
  );
  const failures = describeFailures(outcomes.filter(({ symbol }) => missing.includes(symbol)));
  if (failures) throw new NotFetched(`Could not fetch ${failures}`, hasOutage);
  // Reading prices warns of these closes anyway, and a rate may rightly be zero or negative.
  return { keys, warnings: warnings.filter(({ code }) => code !== DROPPED_CLOSE) };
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
