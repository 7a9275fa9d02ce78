// The walk forward: window by window, each policy decides from the same estimates.
import { InputError, messageOf } from "../common/errors.js";
import type { Warn, Warning } from "../common/warning.js";
import { type Assets, ObservedAssets } from "../estimate/assets.js";
import { gather, scatter } from "../numerics/vectors.js";
import { withWorkspace } from "../numerics/workspace.js";
import type { TargetWeights, Trader } from "./account/trader.js";
import { isListed } from "./asset-status.js";
import { type BacktestContext, windowContextOf } from "./context.js";
import { eligibleAssets } from "./eligibility.js";
import { type Forecast, forecastOf } from "./forecast.js";
import { historyIn } from "./market-history.js";
import { type Policy, picksParts } from "./policy.js";
import { isSpanRule } from "./policy-assets.js";
import type { Schedule, WindowRange } from "./schedule.js";

/** One policy's answer for one window. Arrays have a place for every asset of its market. */
export interface Decision extends TargetWeights {
  forecast?: Forecast;
  warnings: Warning[];
  failure?: Failure;
  pick?: PartPick;
  /** What the strategy said that it rested on, where that was asked for. */
  scores?: Record<string, number>;
}

/** The parts that `choose` follows from a decision on, and every part's score, best first. */
export interface PartPick {
  parts: string[];
  scores: Record<string, number | null>;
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
  /** Its windows are those of the walk, but it may rebalance on other bars in between. */
  schedule: Schedule;
  /** For a policy that needs its holdings. It must then be given every period. */
  trader?: Trader;
  /** For a policy with separate parts: what they decided in a period, by its position. */
  partsIn?(period: number): PartDecisions;
  /** Hears of a failure at once, with the period's position, and may throw to end the whole walk. */
  onFailure?(failure: Failure, period: number): void;
}

export interface PartDecisions extends Omit<Decision, "target"> {
  /** Missing when the policy has nothing to decide. */
  targets?: ReadonlyMap<string, number>[];
}

/**
 * Walks portfolios that have the same assets and windows, over the periods from `start` up to `end`. Yields after each,
 * and returns each portfolio's decisions, which end early at a failure or a bankruptcy.
 */
export function* walk(
  context: BacktestContext,
  portfolios: readonly Portfolio[],
  start = 0,
  end = portfolios[0].schedule.periods.length,
): Generator<void, Decision[][]> {
  const decisions = portfolios.map((): Decision[] => []);
  for (let index = start; index < end; index++) {
    withWorkspace(() => {
      const window = openWindow(context, portfolios[0].schedule.periods[index]);
      portfolios.forEach(({ policy, schedule, trader, partsIn, onFailure }, i) => {
        if (decisions[i].at(-1)?.failure) return;
        const period = schedule.periods[index];
        const held = trader?.holdingsAt(period);
        if (trader && !held) return;
        const decision = decide(context, window, policy, {
          held: held && byAsset(context.market.symbols, held),
          holdsOn: policy.estimates && trader?.hasFinalTarget,
          parts: partsIn?.(index),
        });
        if (decision.failure) onFailure?.(decision.failure, index);
        decisions[i].push(decision);
        trader?.follow(period, decision);
      });
    });
    yield;
  }
  return decisions;
}

export function byAsset(symbols: readonly string[], weights: ArrayLike<number>): Map<string, number> {
  return new Map(symbols.map((symbol, column) => [symbol, weights[column]]));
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
  candidatesOf(policy: Policy): ReadonlySet<string>;
}

export function openWindow(context: BacktestContext, range: WindowRange): OpenWindow {
  const { market } = context;
  const made: { eligible?: Universe; listed?: Universe } = {};
  const universe = (columns: number[], shared?: WindowRange) => {
    const symbols =
      columns.length === market.symbols.length ? market.symbols : columns.map((column) => market.symbols[column]);
    return {
      assets: new ObservedAssets(symbols, historyIn(market, range, columns, shared), windowContextOf(context, range)),
      columns,
    };
  };
  const eligible = () => (made.eligible ??= universe(eligibleAssets(context, range), range.core));
  const listed = () =>
    (made.listed ??= universe([...market.symbols.keys()].filter((asset) => isListed(market, range.last, asset))));
  const candidatesOf = (policy: Policy) => {
    const { symbols } = (policy.estimates || isSpanRule(policy) ? eligible() : listed()).assets;
    return new Set(symbols.filter((symbol) => context.candidates?.includes(symbol) ?? true));
  };
  return { range, eligible, candidatesOf, universeOf: (policy) => (policy.estimates ? eligible() : listed()) };
}

interface Circumstances {
  /** The weights now held, for a policy that needs them. */
  held?: ReadonlyMap<string, number>;
  /** The policy is not asked: it has made its one purchase. */
  holdsOn?: boolean;
  parts?: PartDecisions;
  explains?: boolean;
}

export function decide(
  context: BacktestContext,
  window: OpenWindow,
  policy: Policy,
  { held: holdings, holdsOn, parts, explains }: Circumstances,
): Decision {
  const { assets, columns } = window.universeOf(policy);
  const warnings: Warning[] = [...(parts?.warnings ?? [])];
  const { targets, pick, isForced } = parts ?? {};
  if (parts && (parts.failure || !targets)) return { warnings, failure: parts.failure };
  const { market, seed, side } = context;
  const held = holdings && Float64Array.from(market.symbols, (symbol) => holdings.get(symbol) ?? 0);
  const warn: Warn = (code, message) => void warnings.push({ code, message });
  let scores: Decision["scores"];
  const chooseTarget = () => {
    const problem = policy.formulate(assets, {
      seed,
      fundamentals: side.fundamentals,
      holdings,
      targetsOf: targets && ((part) => targets[part]),
      candidates: () => window.candidatesOf(policy),
      explain: explains
        ? (given) => {
            scores = given;
          }
        : undefined,
      warn,
    });
    const { weights } = problem.solve(0);
    const places = problem.selection.kept?.map((i) => columns[i]) ?? columns;
    return weights === "hold" ? undefined : scatter(weights, places, market.symbols.length);
  };
  try {
    const target = holdsOn ? undefined : chooseTarget();
    const isFinal = policy.buysOnce;
    const portfolio = isFinal && held?.some(Boolean) ? held : (target ?? held);
    const forecast =
      context.forecasts && portfolio && policy.spec.inherited === undefined && !picksParts(policy)
        ? forecastIn(context, window, policy, portfolio)
        : undefined;
    return { target, isFinal, isForced, forecast, warnings, pick, scores };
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
