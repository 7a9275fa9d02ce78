// The walk forward: window by window, each policy decides from the same estimates.
import { InputError, messageOf } from "../common/errors.js";
import type { Warning } from "../common/warning.js";
import type { Assets } from "../estimate/assets.js";
import { gather, scatter } from "../numerics/vectors.js";
import { withWorkspace } from "../numerics/workspace.js";
import type { Account, TargetWeights } from "./account.js";
import { type BacktestContext, contextAt } from "./context.js";
import { eligibleAssets } from "./eligibility.js";
import { type Forecast, forecastOf } from "./forecast.js";
import { assetsIn } from "./market-history.js";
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
        const decision = decide(context, window, policy, holdings);
        if (decision.failure) onFailure?.(decision.failure, decisions[i].length);
        decisions[i].push(decision);
        account?.follow(period, decision);
      });
    });
    yield;
  }
  return decisions;
}

export interface OpenWindow {
  range: WindowRange;
  assets: Assets;
  /** Where each of the assets is in the market. */
  columns: number[];
}

/** The assets eligible in the range. Valid within the enclosing workspace. */
export function openWindow({ market, maxStale, sharedRanges }: BacktestContext, range: WindowRange): OpenWindow {
  const columns = eligibleAssets(market, range, maxStale);
  return { range, assets: assetsIn(market, range, columns, sharedRanges?.get(range.last)), columns };
}

export function decide(context: BacktestContext, window: OpenWindow, policy: Policy, held?: Float64Array): Decision {
  const { range, assets, columns } = window;
  const width = context.market.symbols.length;
  const warnings: Warning[] = [];
  const now = contextAt(context, range.last, (code, message) => void warnings.push({ code, message }), held);
  try {
    const problem = policy.formulate(assets, now);
    const { weights } = problem.solve(0);
    const places = problem.selection.kept?.map((i) => columns[i]) ?? columns;
    const target = weights === "hold" ? undefined : scatter(weights, places, width);
    const isFinal = policy.buysOnce;
    const portfolio = target ?? held;
    if (!context.forecasts || portfolio === undefined || columns.length === 0) return { target, isFinal, warnings };

    const forecast = forecastOf(assets.history("a forecast").returns(), gather(portfolio, columns), now.riskFree);
    const riskShares = scatter(forecast.riskShares, columns, width);
    return { target, isFinal, forecast: { ...forecast, riskShares }, warnings };
  } catch (error) {
    return { warnings, failure: failureOf(error) };
  }
}
