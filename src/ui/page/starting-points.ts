// Well-known portfolios, and how their holdings are found in the data at hand.
import type { DataOverview, Draft, PolicyDraft } from "../protocol.js";

/** The usual fund first, then others that do its job, then the demo market's. */
const FUNDS = {
  stocks: ["SPY", "VTI", "VOO", "IVV", "SIM-SHOP"],
  abroad: ["EFA", "VXUS", "VEA", "SIM-PILL"],
  bonds: ["AGG", "BND", "IEF", "SIM-BOND"],
  middle: ["IEF"],
  long: ["TLT"],
  bills: ["SHY", "BIL"],
  gold: ["GLD", "IAU", "SIM-GOLD"],
  commodities: ["DBC", "GSG"],
};

const PORTFOLIOS: Record<string, Partial<Record<keyof typeof FUNDS, number>>> = {
  "60/40": { stocks: 60, bonds: 40 },
  "Three funds": { stocks: 50, abroad: 30, bonds: 20 },
  "Permanent portfolio": { stocks: 25, long: 25, bills: 25, gold: 25 },
  "All seasons": { stocks: 30, long: 40, middle: 15, gold: 7.5, commodities: 7.5 },
};

const OPTIMISERS = { "Risk parity": "rp", "Minimum variance": "gmv", "Equal weights": "ew" };

export const tickersIn = ({ tickers }: Draft) => tickers.split(/[\s,;]+/).filter(Boolean);
export const symbolsIn = ({ weights }: PolicyDraft) => weights.map(([symbol]) => symbol.trim()).filter(Boolean);

/** Those that the data allow. With tickers, any fund can be had. */
export function startingPoints(symbols: readonly string[], source: Draft["source"]): [string, PolicyDraft][] {
  const portfolios = Object.entries(PORTFOLIOS).flatMap(([title, shares]): [string, PolicyDraft][] => {
    const weights = Object.entries(shares).map(([role, share]): [string, string] => {
      const funds = FUNDS[role as keyof typeof FUNDS];
      return [funds.find((fund) => symbols.includes(fund)) ?? (source === "tickers" ? funds[0] : ""), String(share)];
    });
    return weights.every(([symbol]) => symbol) ? [[title, { name: "fixed", label: "", keys: {}, weights }]] : [];
  });
  const optimisers = Object.entries(OPTIMISERS).map(([label, name]): [string, PolicyDraft] => [
    label,
    { name, label, keys: {}, weights: [] },
  ]);
  return [...portfolios, ...optimisers];
}

/** Going to or from the demo market, a table's symbols give way to those that do their job. */
export function withStandIns(
  { policies, source }: Draft,
  { assets }: DataOverview,
  isNewSource: boolean,
): PolicyDraft[] {
  const symbols = assets.map(({ symbol }) => symbol);
  return policies.map((policy) => {
    const spare = symbols.filter((symbol) => !symbolsIn(policy).includes(symbol));
    const isLost = (symbol: string) =>
      symbol && !symbols.includes(symbol) && (source === "demo" ? isNewSource : symbol.startsWith("SIM-"));
    const take = (wanted: readonly string[]) => {
      const found = wanted.find((symbol) => spare.includes(symbol));
      return found && spare.splice(spare.indexOf(found), 1)[0];
    };
    const alike = policy.weights.map(([symbol]) =>
      isLost(symbol) ? take(Object.values(FUNDS).find((funds) => funds.includes(symbol)) ?? []) : symbol,
    );
    return {
      ...policy,
      weights: policy.weights.map(([symbol, share], row) => [alike[row] ?? take(spare) ?? symbol, share]),
    };
  });
}

/** The first date on which all of these have a price, if that is after the data's first. */
export function lateStart(symbols: readonly string[], { assets, from }: DataOverview): string | undefined {
  const last = assets
    .filter(({ symbol }) => symbols.includes(symbol))
    .map((asset) => asset.from)
    .sort()
    .at(-1);
  return last !== undefined && last > from ? last : undefined;
}
