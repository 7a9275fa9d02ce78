// Exchange rates from Yahoo's currency pairs, as of the end of each day.
import { addDays } from "../../common/dates.js";
import { InputError, messageOf } from "../../common/errors.js";
import type { Warning } from "../../common/warning.js";
import { type Panel, sliceDates } from "../panel.js";
import { withDatabase } from "../store/database.js";
import { type PriceReader, priceReader, type Series } from "../store/history.js";
import { alignSeries } from "../store/snapshot.js";
import { isImported, readSymbols, type SymbolInfo } from "../store/symbols.js";
import { pickCached } from "./lookup.js";
import { type FetchRequest, fetchShortfall, NotFetched } from "./shortfall.js";
import { coverageWarnings } from "./warnings.js";

/** The next bar of a pair comes within this many days, even over Easter. */
const NEXT_BAR_DAYS = 5;

/** The rate that was asked for is the product of its legs, each a pair's rate to the power of 1 or -1. */
export interface Leg {
  panel: Panel;
  power: number;
  /** The date of the last bar, if the rate at its end is not known yet. */
  provisional?: string;
  warnings: Warning[];
}

/** The price of `currency` in `target`: by the direct pair, or if there is none, through the dollar. */
export async function loadExchangeRate(currency: string, target: string, request: FetchRequest): Promise<Leg[]> {
  const direct = `${currency}${target}=X`;
  try {
    return [await loadPair(direct, 1, request)];
  } catch (error) {
    if (!isLacking(error, request)) throw error;
    // While Yahoo is not serving, only the cache can have another way.
    const others = { ...request, offline: request.offline || (error instanceof NotFetched && error.isOutage) };
    const legs: Leg[] = [];
    for (const [code, power] of [[currency, 1] as const, [target, -1] as const]) {
      if (code === "USD") continue;
      const leg = await inDollars(code, power, direct, others);
      if (leg) legs.push(leg);
      else if (others.offline) throw error;
      else
        throw new NotFetched(
          `${messageOf(error)} Nor is there a way through the dollar. Give --fx ecb, or --fx FILE.`,
          false,
        );
    }
    request.onNote?.(
      `In place of ${direct}, the rate is from ${legs.map(({ panel }) => panel.symbols[0]).join(" and ")}.`,
    );
    return legs;
  }
}

function isLacking(error: unknown, { offline }: FetchRequest): boolean {
  return error instanceof NotFetched || (offline === true && error instanceof InputError);
}

async function inDollars(code: string, power: number, tried: string, request: FetchRequest): Promise<Leg | undefined> {
  // Yahoo rounds to a few decimals, so the pairs in units per dollar are more exact, and are tried first.
  const pairs = [[`USD${code}=X`, -power] as const, [`${code}=X`, -power] as const, [`${code}USD=X`, power] as const];
  for (const [symbol, own] of pairs.filter(([symbol]) => symbol !== tried)) {
    try {
      return await loadPair(symbol, own, request);
    } catch (error) {
      if (!isLacking(error, request) || (error instanceof NotFetched && error.isOutage)) throw error;
    }
  }
  return undefined;
}

async function loadPair(symbol: string, power: number, request: FetchRequest): Promise<Leg> {
  const { db, to } = request;
  const fetched = await fetchShortfall(() => [symbol], request, { betterTo: to && addDays(to, NEXT_BAR_DAYS) });
  return withDatabase(db, { create: false }, (store) =>
    store.read((open) => {
      const [info] = pickCached(readSymbols(open), [symbol], store.path);
      const panel = sliceDates(alignSeries([symbol], [ratesAtDayEnd(priceReader(open), info)], []), undefined, to);
      const warnings = [...fetched.warnings, ...coverageWarnings([info], request)];
      return { panel, power, provisional: isImported(info) ? undefined : info.lastDate, warnings };
    }),
  );
}

/**
 * Yahoo's close of a pair is mostly the rate at the start of its day. The next bar's open is the rate at the end of
 * that day either way. Without a next bar, the close has to do.
 */
function ratesAtDayEnd(read: PriceReader, info: SymbolInfo): Series {
  const series = read.series(info.symbol);
  if (isImported(info)) return series;
  const { days, prices: closes } = series;
  const opens = read.quotes(info.symbol, "open");
  const prices = closes.map((close, row) => {
    if (!(days[row + 1] - days[row] <= NEXT_BAR_DAYS)) return close;
    return opens[row + 1] > 0 ? opens[row + 1] : closes[row + 1];
  });
  return { days, prices };
}
