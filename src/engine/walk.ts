// The walk forward: window by window, each policy decides from the same estimates.
import { InputError, messageOf } from "../common/errors.js";
import type { Warning } from "../common/warning.js";
import { type Assets, ObservedAssets } from "../estimate/assets.js";
import { gather, scatter } from "../numerics/vectors.js";
import { withWorkspace } from "../numerics/workspace.js";
import type { Account, TargetWeights } from "./account.js";
import { isListed } from "./asset-status.js";
import { type BacktestContext, windowContextOf } from "./context.js";
import { eligibleAssets } from "./eligibility.js";
import { type Forecast, forecastOf } from "./forecast.js";
import { historyIn } from "./market-history.js";
import type { Policy } from "./policy.js";
import type { RebalancePeriod, WindowRange } from "./schedule.js";

/** One policy's answer for one window. Arrays have a place for every asset of the market. */
export interface Decision extends TargetWeights {
  forecast?: Forecast;
  warnings: Warning[];
  failure?: Failure;
}

export interface Failure {
  message: string;
  isBadInput: boolean;
}

export function failureOf(error: unknown): Failure {
  return { message: messageOf(error), isBadInput: error instanceof InputError };
}

/** A policy, with what it needs to be walked forward. */
export interface Portfolio {
  policy: Policy;
  /** For a policy that needs its holdings. It must then be given every period. */
  account?: Account;
  /** Hears of a failure at once, with the period's position, and may throw to end the whole walk. */
  onFailure?(failure: Failure, period: number): void;
}

/** Yields after each period, and returns each portfolio's decisions, which end early at a failure or a bankruptcy. */
export function* walk(
  context: BacktestContext,
  periods: readonly RebalancePeriod[],
  portfolios: readonly Portfolio[],
): Generator<void, Decision[][]> {
  const decisions = portfolios.map((): Decision[] => []);
  for (const period of periods) {
    withWorkspace(() => {
      const window = openWindow(context, period);
      portfolios.forEach(({ policy, account, onFailure }, i) => {
        if (decisions[i].at(-1)?.failure) return;
        const holdings = account?.holdingsAt(period);
        if (account && !holdings) return;
        const decision = decide(context, window, policy, holdings, policy.estimates && account?.hasFinalTarget);
        if (decision.failure) onFailure?.(decision.failure, decisions[i].length);
        decisions[i].push(decision);
        account?.follow(period, decision);
      });
    });
    yield;
  }
  return decisions;
}

/** Some assets, and where each of them is in the market. */
interface Universe {
  assets: Assets;
  columns: number[];
}

/** One window's assets, each set made when first asked for. Valid within the enclosing workspace. */
export interface OpenWindow {
  range: WindowRange;
  eligible(): Universe;
  /** What a policy may choose from. */
  universeOf(policy: Policy): Universe;
}

export function openWindow(context: BacktestContext, range: WindowRange): OpenWindow {
  const { market, sharedRanges } = context;
  const made: { eligible?: Universe; listed?: Universe } = {};
  const universe = (columns: number[], shared?: WindowRange) => {
    const symbols =
      columns.length === market.symbols.length ? market.symbols : columns.map((column) => market.symbols[column]);
    return {
      assets: new ObservedAssets(symbols, historyIn(market, range, columns, shared), windowContextOf(context, range)),
      columns,
    };
  };
  const eligible = () => (made.eligible ??= universe(eligibleAssets(context, range), sharedRanges?.get(range.last)));
  const listed = () =>
    (made.listed ??= universe([...market.symbols.keys()].filter((asset) => isListed(market, range.last, asset))));
  return { range, eligible, universeOf: (policy) => (policy.estimates ? eligible() : listed()) };
}

/** With `holdsOn` the policy is not asked: it has made its one purchase. */
export function decide(
  context: BacktestContext,
  window: OpenWindow,
  policy: Policy,
  held?: Float64Array,
  holdsOn = false,
): Decision {
  const { assets, columns } = window.universeOf(policy);
  const warnings: Warning[] = [];
  const { market, seed, side } = context;
  const holdings = held && new Map(market.symbols.map((symbol, column) => [symbol, held[column]]));
  const warn = (code: string, message: string) => void warnings.push({ code, message });
  const chooseTarget = () => {
    const problem = policy.formulate(assets, { seed, fundamentals: side.fundamentals, holdings, warn });
    const { weights } = problem.solve(0);
    const places = problem.selection.kept?.map((i) => columns[i]) ?? columns;
    return weights === "hold" ? undefined : scatter(weights, places, market.symbols.length);
  };
  try {
    const target = holdsOn ? undefined : chooseTarget();
    const isFinal = policy.buysOnce;
    const portfolio = isFinal && held?.some(Boolean) ? held : (target ?? held);
    const forecast = context.forecasts && portfolio ? forecastIn(context, window, policy, portfolio) : undefined;
    return { target, isFinal, forecast, warnings };
  } catch (error) {
    return { warnings, failure: failureOf(error) };
  }
}

/** None for named holdings that lack a whole window. */
function forecastIn(context: BacktestContext, window: OpenWindow, policy: Policy, weights: Float64Array) {
  const { market, riskFree } = context;
  const { range } = window;
  const eligible = window.eligible();
  let { columns } = eligible;
  let history = eligible.assets.history("a forecast");
  if (!policy.estimates && columns.length < weights.length) {
    columns = [...weights.keys()].filter((asset) => weights[asset] !== 0);
    if (columns.some((asset) => market.historyStarts[asset] > range.first)) return undefined;
    history = historyIn(market, range, columns);
  }
  if (columns.length === 0) return undefined;
  const forecast = forecastOf(history.returns(), gather(weights, columns), riskFree[range.last]);
  return { ...forecast, riskShares: scatter(forecast.riskShares, columns, weights.length) };
}
