// The walk forward: window by window, each policy decides from the same estimates.
import { InputError, messageOf } from "../common/errors.js";
import type { Warning } from "../common/warning.js";
import type { Assets } from "../estimate/assets.js";
import { withWorkspace } from "../numerics/workspace.js";
import type { Account, Order } from "./account.js";
import { eligibleAssets } from "./eligibility.js";
import { type Forecast, forecastOf } from "./forecast.js";
import type { Market } from "./market.js";
import { assetsIn } from "./market-history.js";
import type { Occasion, Policy } from "./policy.js";
import type { Round, Span } from "./schedule.js";

/** What is the same for every decision of a study. */
export interface Course extends Pick<Occasion, "seed" | "riskFree" | "periodsPerYear" | "fundamentals"> {
  market: Market;
  maxStale: number;
  /** Whether each decision records what its window promised. */
  forecasts: boolean;
}

/** One policy's answer for one window. Arrays have a place for every asset of the market. */
export interface Decision extends Order {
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

export interface Walker {
  policy: Policy;
  /** For a policy that needs its holdings. It must then walk every round. */
  account?: Account;
  /** Hears of a failure at once, with the round's position, and may throw to end the whole walk. */
  onFailure?(failure: Failure, round: number): void;
}

/** Yields after each round, and returns each walker's decisions, which end early at a failure or a bankruptcy. */
export function* walk(
  course: Course,
  rounds: readonly Round[],
  walkers: readonly Walker[],
): Generator<void, Decision[][]> {
  const decisions = walkers.map((): Decision[] => []);
  for (const round of rounds) {
    withWorkspace(() => {
      const window = openWindow(course, round);
      walkers.forEach(({ policy, account, onFailure }, i) => {
        if (decisions[i].at(-1)?.failure) return;
        const holdings = account?.holdingsAt(round);
        if (account && !holdings) return;
        const decision = decide(course, window, policy, holdings);
        if (decision.failure) onFailure?.(decision.failure, decisions[i].length);
        decisions[i].push(decision);
        account?.follow(round, decision);
      });
    });
    yield;
  }
  return decisions;
}

export interface OpenWindow {
  date: string;
  assets: Assets;
  /** Where each of the assets is in the market. */
  columns: number[];
}

/** The assets eligible in the span. Valid within the enclosing workspace. */
export function openWindow({ market, maxStale }: Course, span: Span): OpenWindow {
  const columns = eligibleAssets(market, span, maxStale);
  return { date: market.dates[span.last], assets: assetsIn(market, span, columns), columns };
}

export function decide(course: Course, window: OpenWindow, policy: Policy, held?: Float64Array): Decision {
  const { market, seed, riskFree, periodsPerYear, fundamentals } = course;
  const { date, assets, columns } = window;
  const warnings: Warning[] = [];
  const warn = (code: string, message: string) => void warnings.push({ code, message });
  const spread = (values: Float64Array, places: readonly number[]) => {
    if (values.length === market.symbols.length) return values;
    const wide = new Float64Array(market.symbols.length);
    for (let i = 0; i < values.length; i++) wide[places[i]] = values[i];
    return wide;
  };
  try {
    const holdings = held && new Map(market.symbols.map((symbol, column) => [symbol, held[column]]));
    const posed = policy.pose(assets, { date, seed, riskFree, periodsPerYear, fundamentals, holdings, warn });
    const { weights } = posed.solve(0);
    const target =
      weights === "hold" ? undefined : spread(weights, posed.selection.kept?.map((i) => columns[i]) ?? columns);
    const isFinal = policy.buysOnce;
    const portfolio = target ?? held;
    if (!course.forecasts || portfolio === undefined || columns.length === 0) return { target, isFinal, warnings };

    const inWindow =
      columns.length === portfolio.length ? portfolio : Float64Array.from(columns, (column) => portfolio[column]);
    const forecast = forecastOf(assets.history("a forecast").returns(), inWindow, riskFree);
    return { target, isFinal, forecast: { ...forecast, riskShares: spread(forecast.riskShares, columns) }, warnings };
  } catch (error) {
    return { warnings, failure: failureOf(error) };
  }
}
