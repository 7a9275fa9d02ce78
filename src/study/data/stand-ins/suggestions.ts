// Proxies for the funds of the shipped policies. They are offered, and never applied unasked.

import type { Remedy } from "../../../common/errors.js";
import { listSome } from "../../../common/text.js";
import type { Warning } from "../../../common/warning.js";
import type { Market } from "../../../engine/market.js";

/** Long-lived mutual funds of the same kind of asset. Bills have only a short bond fund, and gold has none. */
const SUGGESTED_PROXIES = new Map(
  Object.entries({
    SPY: "VFINX",
    VTI: "VTSMX",
    IWM: "NAESX",
    VBR: "VISVX",
    VXUS: "VGTSX",
    ACWX: "VGTSX",
    EFA: "VTMGX",
    VEA: "VTMGX",
    VWO: "VEIEX",
    VNQ: "VGSIX",
    DBC: "PCRIX",
    AGG: "VBMFX",
    BND: "VBMFX",
    LQD: "VFICX",
    TIP: "VIPSX",
    TLT: "VUSTX",
    IEF: "VFITX",
    SHY: "VFISX",
    BIL: "VFISX",
  }),
);

/**
 * Warns if proxies would let the study start sooner. `awaited` are the assets that it waits for, and `given` is its own
 * `--backfill`.
 */
export function suggestBackfill(
  { dates, symbols, historyStarts }: Market,
  awaited: readonly string[],
  given: Readonly<Record<string, string>> = {},
): Warning[] {
  const startOf = (symbol: string) => historyStarts[symbols.indexOf(symbol)];
  const since = (symbol: string) => (dates[startOf(symbol)] ? `before ${dates[startOf(symbol)]}` : "in these dates");
  const hasProxy = (symbol: string) => SUGGESTED_PROXIES.has(symbol) && !Object.hasOwn(given, symbol);
  const late = [...new Set(awaited)].filter((symbol) => startOf(symbol) > 0).sort((a, b) => startOf(b) - startOf(a));
  const limit = late.find((symbol) => !hasProxy(symbol));
  const young = late.filter((symbol) => hasProxy(symbol) && (limit === undefined || startOf(symbol) > startOf(limit)));
  if (young.length === 0) return [];
  const flag = `--backfill ${backfillFor(young, given).value}`;
  const reach = limit === undefined ? "" : ` (${limit} still has none ${since(limit)})`;
  const message = `${young[0]} has no prices ${since(young[0])}, which cuts the period short. To let older mutual funds stand in for ${listSome(young)}${reach}, pass ${flag}`;
  return [{ code: "young-funds", message, symbols: young }];
}

/** The `given` backfill, with a proxy added for each of the `young` funds. */
export function backfillFor(young: readonly string[] = [], given: Readonly<Record<string, string>> = {}): Remedy {
  const pairs = [...Object.entries(given), ...young.map((symbol) => [symbol, SUGGESTED_PROXIES.get(symbol)])];
  return { key: "backfill", value: pairs.map((pair) => pair.join("=")).join(",") };
}
