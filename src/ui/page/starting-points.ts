// Policies to begin with, and how a portfolio's funds are found in the data at hand.
import { NO_ASSETS } from "../policy-drafts.js";
import type { Draft, PolicyDraft } from "../protocol.js";

/** For each asset class: the usual fund, then similar ones, then the demo market's. */
const FUNDS = [
  ["SPY", "VTI", "VOO", "IVV", "SIM-SHOP"],
  ["EFA", "VXUS", "VEA", "SIM-PILL"],
  ["AGG", "BND", "IEF", "SIM-BOND"],
  ["GLD", "IAU", "SIM-GOLD"],
];

const OPTIMISERS = { "Risk parity": "rp", "Minimum variance": "gmv", "Equal weights": "ew" };

export const tickersIn = ({ tickers }: Draft) => tickers.split(/[\s,;]+/).filter(Boolean);

export function startingPoints(symbols: readonly string[]): [string, PolicyDraft][] {
  const own: PolicyDraft = {
    name: "fixed",
    label: "",
    keys: { symbols: NO_ASSETS },
    weights: [[symbols[0] ?? "SPY", "100"]],
  };
  const optimisers = Object.entries(OPTIMISERS).map(([label, name]): [string, PolicyDraft] => [
    label,
    { name, label, keys: {}, weights: [] },
  ]);
  return [["Your own portfolio", own], ...optimisers];
}

/**
 * On a switch to or from the demo market, replaces the symbols in the weights by similar ones. `symbols` are the
 * data's.
 */
export function withOwnFunds(
  { policies, source }: Draft,
  symbols: readonly string[],
  isNewSource: boolean,
): PolicyDraft[] {
  const isLost = (symbol: string) =>
    symbol !== "" && !symbols.includes(symbol) && (source === "demo" ? isNewSource : symbol.startsWith("SIM-"));
  return policies.map((policy) => {
    const spare = symbols.filter((symbol) => !policy.weights.some(([held]) => held === symbol));
    const take = (wanted: readonly string[]) => {
      const found = wanted.find((symbol) => spare.includes(symbol));
      return found && spare.splice(spare.indexOf(found), 1)[0];
    };
    const alike = policy.weights.map(([symbol]) => {
      const funds = FUNDS.find((job) => job.includes(symbol)) ?? [];
      // With tickers, any fund can be had.
      return isLost(symbol) ? (take(funds) ?? (source === "tickers" ? funds[0] : undefined)) : symbol;
    });
    const weights = policy.weights.flatMap(([, share], row): PolicyDraft["weights"] => {
      const symbol = alike[row] ?? take(spare);
      return symbol === undefined ? [] : [[symbol, share]];
    });
    return { ...policy, weights };
  });
}
